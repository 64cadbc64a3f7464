"""The public ways to find a design."""

from collections.abc import Callable, Sequence

from gssw_core.design.design import Design, Randomisation
from gssw_core.design.scenario import Scenario
from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.cancelling import Checkpoint, carry_on
from gssw_core.foundation.progress import DEFAULT_TIME_LIMIT, ProgressTracker
from gssw_core.optimiser.cluster_count import ClusterFinder, ClusterSearch, checked_m, checked_proportions
from gssw_core.optimiser.cross_entropy import CrossEntropy, CrossEntropySearch
from gssw_core.optimiser.error_spending import spending_design
from gssw_core.optimiser.result import SearchResult
from gssw_core.optimiser.schedules import ScheduleRanker, ScheduleRanking, checked_analyses
from gssw_core.optimiser.starting import space_for, start_search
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
        The seconds after which the best design so far is returned, or None for no limit.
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
    tracker = ProgressTracker(time_limit, on_progress, should_cancel)
    search = start_search(scenario, tracker, switch_times, randomisation)
    if method is None:
        return tracker.run(search.run, search.incumbent.result)
    sampler = CrossEntropySearch(search.incumbent, space_for(scenario, switch_times), method, tracker)
    return tracker.run(sampler.run, sampler.result)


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
        That m with its boundaries.

    Raises
    ------
    InputError
        If the rollout does not suit the scenario, or no m within the limits has the power.
    """
    return spending_design(scenario, switch_times, (alpha, beta), randomisation, checkpoint)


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
        The trial. Its own number of clusters is not used.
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
    return tracker.run(lambda: finder.run(optimise_allocation), finder.result)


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
        For each number of analyses, the schedules that were tried, best first.

    Raises
    ------
    InputError
        If the trial has too few periods for that many analyses, or no design has the power.
    """
    tracker = ProgressTracker(time_limit, on_progress, should_cancel)
    ranker = ScheduleRanker(scenario, checked_analyses(scenario, max_analyses), tracker)
    return tracker.run(ranker.run, ranker.result)
