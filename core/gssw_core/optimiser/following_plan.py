"""Carries a search for known variances on to a design for the scenario's analysis plan."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Generic, TypeVar

from gssw_core.design.characteristics import evaluate
from gssw_core.design.design import Design, Randomisation
from gssw_core.design.information import least_passing
from gssw_core.design.scenario import Scenario, estimates_variances
from gssw_core.foundation.cancelling import Cancelled, Checkpoint
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_CLUSTERS
from gssw_core.foundation.progress import DEFAULT_TIME_LIMIT, ProgressTracker
from gssw_core.optimiser.result import SearchResult
from gssw_core.optimiser.schedules import ScheduleRanking
from gssw_core.optimiser.sizing import OutOfReach, Redesign, Sizer
from gssw_core.optimiser.starting import start_search
from gssw_core.simulation.monte_carlo import rate_error

Result = TypeVar("Result")

STEP_TIME = DEFAULT_TIME_LIMIT  # for each further search: ample, so that a busy machine finds the same design
_TRIAL_TIME = 0.3  # for each search while counting clusters
_ROUGH_REPLICATES = 2_000
_REPORT_INTERVAL = 0.2


class Watcher(Generic[Result]):
    """While a design is sized, it reports the result `so_far`, and raises Cancelled when asked to."""

    def __init__(self, on_progress: Callable[[Result], None] | None, should_cancel: Callable[[], bool] | None) -> None:
        self._on_progress, self.should_cancel, self._report_due = on_progress, should_cancel, 0.0
        self.so_far: Result | None = None

    def checkpoint(self) -> None:
        """Report if that is due, and raise if the work is to end."""
        if self._on_progress is not None and self.so_far is not None and time.monotonic() >= self._report_due:
            self._on_progress(self.so_far)
            self._report_due = time.monotonic() + _REPORT_INTERVAL
        if self.should_cancel is not None and self.should_cancel():
            raise Cancelled("the sizing was cancelled")


def stopping_at(checkpoint: Checkpoint) -> Callable[[], bool]:
    """Return a `should_cancel` for an inner search, which lets the checkpoint's exception end it."""

    def should_cancel() -> bool:
        checkpoint()
        return False

    return should_cancel


def being_sized(known: SearchResult) -> SearchResult:
    """Return a finished search's result as it is shown while its design is sized."""
    return replace(known, status="running", is_sizing=True)


def with_rollout_of(design: Design, checkpoint: Checkpoint, time_limit: float = STEP_TIME) -> Redesign:
    """Return the search that keeps a design's switch times."""
    return lambda scenario: (
        scenario,
        _search(scenario, design.switch_times, design.randomisation, time_limit, checkpoint),
    )


def sized_design(
    scenario: Scenario, known: Design, redesign: Redesign, checkpoint: Checkpoint
) -> tuple[Scenario, Design]:
    """Return the design for the plan, or raise an InputError that says how many clusters it needs."""
    try:
        return Sizer(scenario, known, redesign, checkpoint).confirmed()
    except OutOfReach as error:
        reason = str(error)
    except InputError as error:
        if error.field != "scenario.plan":
            raise
        reason = error.reason
    raise InputError("scenario.plan", f"{reason}; {_clusters_needed(scenario, checkpoint)}")


def sized_result(
    scenario: Scenario, known: SearchResult, redesign: Redesign, checkpoint: Checkpoint
) -> tuple[Scenario, SearchResult]:
    """Return the result for the plan, or the one for known variances if the sizing is cancelled."""
    started = time.monotonic()
    try:
        scenario, design = sized_design(scenario, known.design, redesign, checkpoint)
    except Cancelled:
        return scenario, replace(known, status="cancelled")
    elapsed = known.elapsed + time.monotonic() - started
    return scenario, replace(
        known, design=design, characteristics=evaluate(scenario, design), elapsed=elapsed, known=known
    )


def sized_with_own_rollout(scenario: Scenario, known: SearchResult, checkpoint: Checkpoint) -> SearchResult:
    """Return the result for the plan that keeps the rollout of one for known variances, unless that is cancelled."""
    return sized_result(scenario, known, with_rollout_of(known.design, checkpoint), checkpoint)[1]


def with_leaders_sized(
    scenario: Scenario, ranking: ScheduleRanking, watcher: Watcher[ScheduleRanking]
) -> ScheduleRanking:
    """Return the ranking with the best schedule for each number of analyses sized, of those that can be."""
    for count, schedules in enumerate(ranking.ranked):
        for place, schedule in enumerate(schedules):
            watcher.so_far, known = replace(ranking, status="running", is_sizing=True), schedule.result
            own, redesign = (
                scenario.replace(analyses=schedule.analyses),
                with_rollout_of(known.design, watcher.checkpoint),
            )
            try:
                design = Sizer(own, known.design, redesign, watcher.checkpoint).confirmed()[1]
            except Cancelled:
                return replace(ranking, status="cancelled")
            except (OutOfReach, InputError):  # so it admits no design under the plan
                rest = schedules[place + 1 :]
            else:
                sized = replace(known, design=design, characteristics=evaluate(own, design), known=known)
                rest = (replace(schedule, result=sized), *schedules[place + 1 :])
            ranking = replace(ranking, ranked=(*ranking.ranked[:count], rest, *ranking.ranked[count + 1 :]))
            if not rest or rest[0].result.known:
                break
    if not any(ranking.ranked):
        raise InputError(
            "scenario.plan",
            f"no schedule has the power under the analysis plan; {_clusters_needed(scenario, watcher.checkpoint)}",
        )
    return ranking


@contextmanager
def counting_clusters(scenario: Scenario, checkpoint: Checkpoint) -> Iterator[None]:
    """If no m has the power even with known variances, add to the error how many clusters the plan needs."""
    try:
        yield
    except InputError as error:
        if error.field != "scenario.beta" or not estimates_variances(scenario):
            raise
        needed = _clusters_needed(scenario, checkpoint)
        raise InputError(
            error.field, f"with known variances, {error.reason}. Under the analysis plan, {needed}"
        ) from None


def _clusters_needed(scenario: Scenario, checkpoint: Checkpoint) -> str:
    """Return in words the fewest clusters for which a quick search and sizing succeed."""
    sizes: dict[int, int] = {}

    def is_enough(clusters: int) -> bool:
        try:
            larger = scenario.replace(clusters=clusters, cluster_sizes=())
            known = _search(larger, None, None, _TRIAL_TIME, checkpoint)
            sizer = Sizer(larger, known, with_rollout_of(known, checkpoint, _TRIAL_TIME), checkpoint, _ROUGH_REPLICATES)
            sizes[clusters] = sizer.least_with(
                1 - scenario.beta + rate_error(scenario.beta, _ROUGH_REPLICATES)
            ).design.m
        except (InputError, OutOfReach):
            return False
        return True

    most = MAX_CLUSTERS - scenario.clusters
    more = least_passing(lambda extra: is_enough(scenario.clusters + extra), 1, most) if most else None
    if more is None:
        return "more clusters alone would not be enough"
    clusters, kind = scenario.clusters + more, "equal clusters" if scenario.cluster_sizes else "clusters"
    return f"{clusters:,} {kind} would be enough, with an m of about {sizes[clusters]:,}"


def _search(
    scenario: Scenario,
    times: Sequence[int] | None,
    randomisation: Randomisation | None,
    time_limit: float,
    checkpoint: Checkpoint,
) -> Design:
    tracker: ProgressTracker[SearchResult] = ProgressTracker(time_limit, None, stopping_at(checkpoint))
    search = start_search(scenario, tracker, times, randomisation)
    return tracker.run(search.run, search.incumbent.result).design
