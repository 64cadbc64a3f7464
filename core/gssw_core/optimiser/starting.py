"""Sets a search up, over the allocations that a scenario allows or for one rollout."""

from collections.abc import Callable, Sequence
from typing import Any

from gssw_core.design.design import Design, Randomisation, checked_switch_times
from gssw_core.design.scenario import Scenario
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.progress import DEFAULT_TIME_LIMIT, ProgressTracker
from gssw_core.optimiser.allocations import AllocationSpace
from gssw_core.optimiser.result import SearchResult
from gssw_core.optimiser.search import Search

STEP_TIME = DEFAULT_TIME_LIMIT  # for a search within other work: ample, so that a busy machine finds the same design


def space_for(scenario: Scenario, switch_times: Sequence[int] | None) -> AllocationSpace:
    """Return the allocations that the limits allow, or only the one that is given."""
    if switch_times is None:
        return AllocationSpace.allowed_by(scenario)
    return AllocationSpace.holding_only(scenario, checked_switch_times(scenario, switch_times))


def start_search(
    scenario: Scenario,
    tracker: ProgressTracker[Any],
    switch_times: Sequence[int] | None = None,
    randomisation: Randomisation | None = None,
) -> Search:
    """Return a search whose `incumbent` already has a valid design, or raise to say why there is none."""
    if randomisation is not None and switch_times is None:
        raise InputError("randomisation", "applies only to given switch times")
    return Search(space_for(scenario, switch_times), randomisation, tracker)


def best_design(
    scenario: Scenario,
    checkpoint: Checkpoint,
    switch_times: Sequence[int] | None = None,
    randomisation: Randomisation | None = None,
) -> Design:
    """Return the design that a search finds for known variances, without the time that a bound can take."""
    tracker: ProgressTracker[SearchResult] = ProgressTracker(STEP_TIME, None, stopping_at(checkpoint))
    search = start_search(scenario, tracker, switch_times, randomisation)
    return tracker.run(lambda: search.run(quick=True), search.incumbent.result).design


def stopping_at(checkpoint: Checkpoint) -> Callable[[], bool]:
    """Return a `should_cancel` for an inner search, which lets the checkpoint's exception end it."""

    def should_cancel() -> bool:
        checkpoint()
        return False

    return should_cancel
