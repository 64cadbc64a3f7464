"""The public ways to find a design."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from gssw_core.design.design import Design, Randomisation, SpendingRecord
from gssw_core.design.scenario import Scenario, estimates_variances
from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.cancelling import Checkpoint, carry_on
from gssw_core.foundation.progress import DEFAULT_TIME_LIMIT, ProgressTracker
from gssw_core.optimiser.cluster_count import ClusterFinder, ClusterSearch, checked_m, checked_proportions
from gssw_core.optimiser.cross_entropy import CrossEntropy, CrossEntropySearch
from gssw_core.optimiser.error_spending import spending_design
from gssw_core.optimiser.following_plan import (
    Watcher,
    advising_for_plan,
    being_sized,
    keeping_rollout,
    sized_design,
    sized_result,
    with_leaders_sized,
)
from gssw_core.optimiser.result import SearchResult
from gssw_core.optimiser.schedules import ScheduleRanker, ScheduleRanking, checked_analyses
from gssw_core.optimiser.starting import STEP_TIME, space_for, start_search, stopping_at
from gssw_core.sequential.spending import Spending

_OBRIEN_FLEMING = Spending()


@checking_kinds
def optimise(
    scenario: Scenario,
    *,
    switch_times: Sequence[int] | None = None,
    randomisation: Randomisation | None = None,
    method: CrossEntropy | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    on_progress: Callable[[SearchResult], None] | None = None,
    should_cancel: Callable[[], bool] | None = None,
) -> SearchResult:
    """Find the m, switch times and boundaries of least objective that meet both error rates.

    With an analysis plan, the rollout that is best for known variances is kept, and m and the boundaries are then
    found again until simulated trials have the power under that plan. The rollout moves too if m reaches `max_m`.

    Parameters
    ----------
    scenario
        The trial, with the objective's weights and any limits.
    switch_times
        A rollout to keep, so that only m and the boundaries are chosen.
    randomisation
        Marks `switch_times` as those of the clusters in their rows, which matters if they are unequal.
    method
        Settings for the paper's cross-entropy search. By default the search is exact where it can be.
    time_limit
        The seconds after which the search settles for the best design so far, or None for no limit. Sizing for a
        plan follows that.
    on_progress, should_cancel
        Called often, on this thread. The first is given the result so far. Once the second returns true,
        that result is returned.

    Returns
    -------
    SearchResult
        The design, its characteristics, and a lower bound on the objective where one can be proven.

    Raises
    ------
    InputError
        If no design within the limits has the power. The message says what would be enough.
    """
    tracker, watcher = ProgressTracker(time_limit, on_progress, should_cancel), Watcher(on_progress, should_cancel)
    kept = None if switch_times is None else keeping_rollout(watcher.checkpoint, switch_times, randomisation)
    with advising_for_plan(scenario, kept, watcher.checkpoint):
        search = start_search(scenario, tracker, switch_times, randomisation)
    if method is None:
        known = tracker.run(search.run, search.incumbent.result)
    else:
        sampler = CrossEntropySearch(search.incumbent, space_for(scenario, switch_times), method, tracker)
        known = tracker.run(sampler.run, sampler.result)
    if not estimates_variances(scenario) or known.status == "cancelled":
        return known
    watcher.so_far = being_sized(known)
    return sized_result(scenario, known, kept, watcher.checkpoint)[1]


@checking_kinds
def error_spending(
    scenario: Scenario,
    switch_times: Sequence[int],
    *,
    alpha: Spending = _OBRIEN_FLEMING,
    beta: Spending = _OBRIEN_FLEMING,
    randomisation: Randomisation | None = None,
    checkpoint: Checkpoint = carry_on,
) -> Design:
    """Find the smallest m that has the power when each error rate is spent by information.

    Parameters
    ----------
    scenario
        The trial. It says which kinds of early stop there are, and whether futility is binding.
    switch_times
        Each cluster's first intervention period.
    alpha, beta
        The spending function for each error rate.
    randomisation
        Marks `switch_times` as those of the clusters in their rows, which matters if they are unequal.
    checkpoint
        Called often. It may raise to abandon the work.

    Returns
    -------
    Design
        That m with its boundaries and spending functions. With an analysis plan it has the power under that plan.

    Raises
    ------
    InputError
        If the rollout does not suit the scenario, or no m within the limits has the power.
    """

    def spending_for(target: Scenario) -> tuple[Scenario, Design]:
        design = spending_design(target, switch_times, (alpha, beta), randomisation, checkpoint)
        rates = {"type_i_error": target.hypothesis.alpha, "type_ii_error": target.beta}
        record = SpendingRecord(alpha=alpha, beta=beta, futility=design.futility, efficacy=design.efficacy, **rates)
        return target, design.replace(spending=record)

    with advising_for_plan(scenario, spending_for, checkpoint):
        known = spending_for(scenario)[1]
    return sized_design(scenario, known, spending_for, checkpoint)[1] if estimates_variances(scenario) else known


@checking_kinds
def find_clusters(
    scenario: Scenario,
    m: int,
    *,
    proportions: Sequence[float] | None = None,
    optimise_allocation: bool = False,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    on_progress: Callable[[ClusterSearch], None] | None = None,
    should_cancel: Callable[[], bool] | None = None,
) -> ClusterSearch:
    """Find the number of clusters and the boundaries of least objective, for a given m.

    Parameters
    ----------
    scenario
        The trial. Its own number of clusters is not used, and any cluster sizes stand for how sizes vary.
    m
        The measurements per cluster-period.
    proportions
        The share of clusters that switches in each period, and optionally one more for never. Only their
        ratios matter. The default is equal steps.
    optimise_allocation
        Whether to optimise the switch times once the number of clusters is found.
    time_limit, on_progress, should_cancel
        As for `optimise`.

    Returns
    -------
    ClusterSearch
        The scenario with that many clusters, and the search's result.

    Raises
    ------
    InputError
        If `m` or the proportions break a limit, or no number of clusters has the power.
    """
    tracker = ProgressTracker(time_limit, on_progress, should_cancel)
    finder = ClusterFinder(scenario, checked_m(scenario, m), checked_proportions(scenario, proportions), tracker)
    known = tracker.run(lambda: finder.run(optimise_allocation), finder.result)
    if not estimates_variances(scenario) or known.result.status == "cancelled":
        return known
    watcher, found = Watcher(on_progress, should_cancel), {known.result.design.switch_times: known}
    watcher.so_far = replace(known, result=being_sized(known.result))

    def clusters_for(target: Scenario) -> tuple[Scenario, Design]:
        options: dict[str, Any] = {"proportions": proportions, "optimise_allocation": optimise_allocation}
        search = find_clusters(
            target, m, **options, time_limit=STEP_TIME, should_cancel=stopping_at(watcher.checkpoint)
        )
        found[search.result.design.switch_times] = search
        return search.scenario, search.result.design

    suited, result = sized_result(known.scenario, known.result, clusters_for, watcher.checkpoint)
    return replace(found[result.design.switch_times], scenario=suited, result=result)


@checking_kinds
def rank_schedules(
    scenario: Scenario,
    max_analyses: int,
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    on_progress: Callable[[ScheduleRanking], None] | None = None,
    should_cancel: Callable[[], bool] | None = None,
) -> ScheduleRanking:
    """Optimise the design for each schedule of analyses, the most promising first.

    Parameters
    ----------
    scenario
        The trial. Its own analyses are not used.
    max_analyses
        The most analyses in a schedule, the final one included.
    time_limit, on_progress, should_cancel
        As for `optimise`.

    Returns
    -------
    ScheduleRanking
        For each number of analyses, the schedules that were tried, best first for known variances. With an
        analysis plan the first of each is sized for it.

    Raises
    ------
    InputError
        If the trial has too few periods for that many analyses, or no design has the power.
    """
    tracker = ProgressTracker(time_limit, on_progress, should_cancel)
    ranker = ScheduleRanker(scenario, checked_analyses(scenario, max_analyses), tracker)
    ranking = tracker.run(ranker.run, ranker.result)
    if not estimates_variances(scenario) or ranking.status == "cancelled":
        return ranking
    return with_leaders_sized(scenario, ranking, Watcher(on_progress, should_cancel))
