"""One assignment of many unequal clusters that can stand for them all, where a mean would take too long."""

import numpy as np

from gssw_core.design.assignments import possible_sizes
from gssw_core.design.characteristics import checked_accrual
from gssw_core.design.design import Design, Randomisation
from gssw_core.design.scenario import Scenario

_MANY_CLUSTERS = 100  # with so many, one assignment has much the same information as another


def typical_trial(scenario: Scenario, design: Design) -> tuple[Scenario, Design]:
    """Return the trial as if it had drawn the assignment whose information is nearest the mean.

    It is returned as it is, unless it has many unequal clusters that are yet to be assigned.
    """
    if scenario.clusters < _MANY_CLUSTERS or len(information := checked_accrual(scenario, design).information) == 1:
        return scenario, design
    distances = np.log(information / information.mean(axis=0)) ** 2
    # The power depends most on the last analysis.
    row = int((distances.mean(axis=1) + 10 * distances[:, -1]).argmin())
    sizes = possible_sizes(scenario.model.cells, design.switch_times, assigned=False)[row]
    return scenario.replace(cluster_sizes=sizes.tolist()), design.replace(randomisation=Randomisation())
