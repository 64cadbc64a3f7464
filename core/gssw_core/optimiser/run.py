"""The way in to the searches for a design."""

from collections.abc import Callable, Sequence

from gssw_core.optimiser.allocations import AllocationSpace
from gssw_core.optimiser.cross_entropy import CrossEntropy, CrossEntropySearch
from gssw_core.optimiser.incumbent import Incumbent
from gssw_core.optimiser.result import SearchResult
from gssw_core.optimiser.search import search
from gssw_core.optimiser.supervision import DEFAULT_TIME_LIMIT, Supervisor
from gssw_core.trial.design import checked_switch_times
from gssw_core.trial.scenario import Scenario


def optimise(
    scenario: Scenario,
    *,
    switch_times: Sequence[int] | None = None,
    method: CrossEntropy | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    on_progress: Callable[[SearchResult], None] | None = None,
    should_cancel: Callable[[], bool] | None = None,
) -> SearchResult:
    """Finds the m, switch times and boundaries of least objective that meet both error rates.

    Given `switch_times`, it keeps them and chooses the rest. The search is exact, unless `method`
    asks for the paper's. After `time_limit` seconds, or once `should_cancel` returns true, it returns
    the best design so far. Both callbacks run on this thread.
    """
    supervisor = Supervisor(time_limit, on_progress, should_cancel)
    if switch_times is None:
        space = AllocationSpace.allowed_by(scenario)
    else:
        space = AllocationSpace.holding_only(scenario, checked_switch_times(scenario, switch_times))
    if method is not None:
        sampler = CrossEntropySearch(scenario, space, method, supervisor)
        return supervisor.run(sampler.run, sampler.result)
    incumbent = Incumbent(scenario, space, supervisor)
    return supervisor.run(lambda: search(incumbent), incumbent.result)
