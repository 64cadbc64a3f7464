"""What follows a stop at one analysis, as functions of its Z that are quick to apply to many trials.

The last of the information levels given is that analysis's. Effects are in its standard errors.
"""

import numpy as np
from scipy.optimize.elementwise import find_root
from scipy.special import ndtri

from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.sequential.boundaries import Boundaries
from gssw_core.sequential.crossing import FULL, crossings
from gssw_core.sequential.tabulated import Curve, tabulated


def stagewise_quantile(
    information: Floats, boundaries: Boundaries, probability: float, checkpoint: Checkpoint
) -> Curve:
    """Return the effect at which a more extreme result has this chance: ½ for the estimate, α for a lower limit."""
    if len(information) == 1:
        return lambda z: z + ndtri(probability)
    fractions, futility, efficacy = _earlier(information, boundaries)
    nodes = _nodes(fractions, futility, efficacy)

    def excess(effects: Floats, z: Floats) -> Floats:
        lower, upper = (np.column_stack([np.tile(side, (len(z), 1)), z]) for side in (futility, efficacy))
        chances = crossings(np.append(fractions, 1), lower, upper, effects, FULL, checkpoint)[1].sum(axis=1)
        # On the probit scale the function is nearly straight.
        return np.asarray(ndtri(np.clip(chances, 1e-12, 1 - 1e-12)) - ndtri(probability))

    def solve(z: Floats) -> Floats:
        reach = np.full_like(z, 2 * nodes[-1])
        return np.asarray(find_root(excess, (-reach, reach), args=(z,), tolerances={"xatol": 1e-7}).x)

    return tabulated(solve, nodes, 1e-4)


def chance_of_reaching(information: Floats, boundaries: Boundaries, checkpoint: Checkpoint) -> Curve:
    """Return the chance that no earlier analysis stopped the trial, given Z here. It is the same for any effect."""
    if len(information) == 1:
        return np.ones_like
    fractions, futility, efficacy = _earlier(information, boundaries)
    # Given this estimate, the earlier ones are a sequential test about it, with more information.
    gain = 1 / np.maximum(1 - fractions, 1e-12)
    lower, upper = futility * np.sqrt(gain), efficacy * np.sqrt(gain)
    return tabulated(
        lambda z: 1 - np.sum(crossings(fractions * gain, lower, upper, z, FULL, checkpoint), axis=(0, 2)),
        _nodes(fractions, futility, efficacy),
        1e-6,
    )


def _earlier(information: Floats, boundaries: Boundaries) -> tuple[Floats, Floats, Floats]:
    count = len(information) - 1
    fractions = information[:-1] / information[-1]
    return fractions, np.array(boundaries.futility[:count]), np.array(boundaries.efficacy[:count])


def _nodes(fractions: Floats, futility: Floats, efficacy: Floats) -> Floats:
    """Return values of Z that are close together near 0, and run out to where no earlier boundary can matter."""
    edges = np.abs(np.nan_to_num([futility, efficacy], posinf=0, neginf=0))
    reach = np.arcsinh(((edges + 9) / np.sqrt(fractions)).max() / 3)
    return np.asarray(3 * np.sinh(np.linspace(-reach, reach, 2 * int(4 * reach) + 1)))
