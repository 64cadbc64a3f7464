"""Works out the curves of power and expected size for a report's figures."""

import numpy as np

from gssw_core import Behaviour, Design, Scenario, behaviour
from gssw_core.design import effects_to_plot, typical_trial
from gssw_core.foundation import Checkpoint


def behaviour_curve(scenario: Scenario, design: Design, checkpoint: Checkpoint) -> list[Behaviour]:
    """Return the design's behaviour over a range of effects, a few at a time so that the work can be cancelled."""
    is_averaged = scenario.model.cells.has_random_sizes and design.randomisation is None
    curve: list[Behaviour] = []
    trial = typical_trial(scenario, design)  # which no plot can tell from the mean
    for effects in np.array_split(effects_to_plot(scenario, is_averaged=is_averaged), 8):
        checkpoint()
        curve += behaviour(*trial, effects.tolist())
    return curve
