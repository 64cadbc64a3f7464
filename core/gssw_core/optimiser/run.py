"""The way in to the searches for a design."""

from collections.abc import Callable, Sequence

from gssw_core.design.design import Randomisation
from gssw_core.design.scenario import Scenario
from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.progress import DEFAULT_TIME_LIMIT, ProgressTracker
from gssw_core.optimiser.cross_entropy import CrossEntropy, CrossEntropySearch
from gssw_core.optimiser.result import SearchResult
from gssw_core.optimiser.starting import space_for, start_search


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
    """Finds the m, switch times and boundaries of least objective that meet both error rates.

    Given `switch_times`, it keeps them and chooses the rest; with a `randomisation` too, they are those
    of the clusters in their rows. The search is exact where it can be, unless `method` asks for the
    paper's. After `time_limit` seconds, or once `should_cancel` returns true, it returns the best
    design so far. Both callbacks run on this thread.
    """
    tracker = ProgressTracker(time_limit, on_progress, should_cancel)
    search = start_search(scenario, tracker, switch_times, randomisation)
    if method is None:
        return tracker.run(search.run, search.incumbent.result)
    sampler = CrossEntropySearch(search.incumbent, space_for(scenario, switch_times), method, tracker)
    return tracker.run(sampler.run, sampler.result)
