"""Sets a search up, over the allocations that a scenario allows or for one rollout."""

from collections.abc import Sequence
from typing import Any

from gssw_core.design.design import Randomisation, checked_switch_times
from gssw_core.design.scenario import Scenario
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.progress import ProgressTracker
from gssw_core.optimiser.allocations import AllocationSpace
from gssw_core.optimiser.search import Search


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
