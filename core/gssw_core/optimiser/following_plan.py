"""Carries a search for known variances on to a design for the scenario's analysis plan."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Generic, TypeVar

from gssw_core.design.characteristics import evaluate
from gssw_core.design.design import Design, Randomisation
from gssw_core.design.scenario import Scenario, estimates_variances
from gssw_core.foundation.cancelling import Cancelled, Checkpoint
from gssw_core.foundation.errors import InputError
from gssw_core.optimiser.advice import what_would_do
from gssw_core.optimiser.result import SearchResult
from gssw_core.optimiser.schedules import ScheduleRanking
from gssw_core.optimiser.sizing import OutOfReach, Redesign, Sizer
from gssw_core.optimiser.starting import best_design
from gssw_core.optimiser.ways_out import way_out

Result = TypeVar("Result")

_REPORT_INTERVAL = 0.2


class Watcher(Generic[Result]):
    """While trials are simulated, it reports any result `so_far`, and raises Cancelled when asked to."""

    def __init__(
        self,
        on_progress: Callable[[Result], None] | None,
        should_cancel: Callable[[], bool] | None,
        message: str = "the sizing was cancelled",
    ) -> None:
        self._on_progress, self._should_cancel, self._message = on_progress, should_cancel, message
        self._report_due = 0.0
        self.so_far: Result | None = None

    def checkpoint(self) -> None:
        """Report if that is due, and raise if the work is to end."""
        if self._on_progress is not None and self.so_far is not None and time.monotonic() >= self._report_due:
            self._on_progress(self.so_far)
            self._report_due = time.monotonic() + _REPORT_INTERVAL
        if self._should_cancel is not None and self._should_cancel():
            raise Cancelled(self._message)


def being_sized(known: SearchResult) -> SearchResult:
    """Return a finished search's result as it is shown while its design is sized."""
    return replace(known, status="running", is_sizing=True)


def keeping_rollout(
    checkpoint: Checkpoint, switch_times: Sequence[int], randomisation: Randomisation | None = None
) -> Redesign:
    """Return the search that keeps these switch times."""
    return lambda scenario: (scenario, best_design(scenario, checkpoint, switch_times, randomisation))


def _preferring_rollout(design: Design, limit: int | None, checkpoint: Checkpoint) -> Redesign:
    """Return the search that keeps a design's switch times until m reaches a `limit`, and then moves them too."""
    kept = keeping_rollout(checkpoint, design.switch_times)

    def redesign(scenario: Scenario) -> tuple[Scenario, Design]:
        if limit is None or scenario.max_m != limit:
            return kept(scenario)
        with suppress(InputError):
            if (found := kept(scenario))[1].m < limit:
                return found
        return scenario, best_design(scenario, checkpoint)

    return redesign


def sized_design(
    scenario: Scenario, known: Design, redesign: Redesign, checkpoint: Checkpoint
) -> tuple[Scenario, Design]:
    """Return the design for the plan, or raise an InputError that says what would be enough."""
    with _advising(scenario, redesign, checkpoint):
        return Sizer(scenario, known, redesign, checkpoint).confirmed()


def sized_result(
    scenario: Scenario, known: SearchResult, redesign: Redesign | None, checkpoint: Checkpoint
) -> tuple[Scenario, SearchResult]:
    """Return the result for the plan, or the one for known variances if the sizing is cancelled.

    With no `redesign`, the search is free to choose the rollout.
    """
    try:
        with _advising(scenario, redesign, checkpoint):
            return _sized(scenario, known, redesign, checkpoint)
    except Cancelled:
        return scenario, replace(known, status="cancelled")


def sized_with_own_rollout(scenario: Scenario, known: SearchResult, checkpoint: Checkpoint) -> SearchResult:
    """Return the result for the plan that keeps the rollout of one for known variances, unless that is cancelled."""
    redesign = keeping_rollout(checkpoint, known.design.switch_times, known.design.randomisation)
    return sized_result(scenario, known, redesign, checkpoint)[1]


def with_leaders_sized(
    scenario: Scenario, ranking: ScheduleRanking, watcher: Watcher[ScheduleRanking]
) -> ScheduleRanking:
    """Return the ranking with the best schedule for each number of analyses sized, of those that can be."""
    checkpoint = watcher.checkpoint
    try:
        for count, schedules in enumerate(ranking.ranked):
            for place, schedule in enumerate(schedules):
                watcher.so_far, rest = replace(ranking, status="running", is_sizing=True), schedules[place + 1 :]
                with suppress(OutOfReach, InputError):  # it then admits no design under the plan
                    own = scenario.replace(analyses=schedule.analyses)
                    rest = (replace(schedule, result=_sized(own, schedule.result, None, checkpoint)[1]), *rest)
                ranking = replace(ranking, ranked=(*ranking.ranked[:count], rest, *ranking.ranked[count + 1 :]))
                if not rest or rest[0].result.known:
                    break
    except Cancelled:
        return replace(ranking, status="cancelled")
    if not any(ranking.ranked):
        advice = _advice(scenario.replace(analyses=[scenario.periods]), None, checkpoint)
        raise InputError("scenario.plan", f"no schedule has the power under the analysis plan; {advice}")
    return ranking


@contextmanager
def advising_for_plan(scenario: Scenario, redesign: Redesign | None, checkpoint: Checkpoint) -> Iterator[None]:
    """If no m has the power even with known variances, add to the error what the plan needs."""
    try:
        yield
    except InputError as error:
        if error.field not in ("scenario.beta", "scenario.max_m") or not estimates_variances(scenario):
            raise
        advice = _advice(scenario, redesign, checkpoint)
        raise InputError(
            error.field, f"with known variances, {error.reason}. Under the analysis plan, {advice}"
        ) from None


def _sized(
    scenario: Scenario, known: SearchResult, redesign: Redesign | None, checkpoint: Checkpoint
) -> tuple[Scenario, SearchResult]:
    started, redesign = time.monotonic(), redesign or _preferring_rollout(known.design, scenario.max_m, checkpoint)
    scenario, design = Sizer(scenario, known.design, redesign, checkpoint).confirmed()
    elapsed = known.elapsed + time.monotonic() - started
    return scenario, replace(
        known, design=design, characteristics=evaluate(scenario, design), elapsed=elapsed, known=known
    )


@contextmanager
def _advising(scenario: Scenario, redesign: Redesign | None, checkpoint: Checkpoint) -> Iterator[None]:
    """If no design has the power under the plan, raise an InputError that says what would."""
    try:
        yield
    except OutOfReach as error:
        raise InputError("scenario.plan", f"{error}; {_advice(scenario, redesign, checkpoint)}") from None
    except InputError as error:
        if error.field != "scenario.plan":
            raise
        raise InputError(error.field, f"{error.reason}; {_advice(scenario, redesign, checkpoint)}") from None


def _advice(scenario: Scenario, redesign: Redesign | None, checkpoint: Checkpoint) -> str:
    """Return what would be enough for a way to redesign or, with none, for a search that is free to choose all."""
    m = None
    if scenario.max_m is not None and redesign is None:
        m = found.scenario.max_m if (found := way_out(scenario, "max_m", checkpoint)) else None
    elif scenario.max_m is not None and redesign is not None:
        with suppress(InputError, OutOfReach):
            suited, known = redesign(scenario.replace(plan=None, max_m=None))
            m = Sizer(suited.replace(plan=scenario.plan), known, redesign, checkpoint).confirmed()[1].m
    return what_would_do(scenario, m, way_out(scenario, "clusters", checkpoint))
