"""The course that the effect takes in simulated trials."""

import numpy as np

from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.foundation.errors import InputError
from gssw_core.model.estimand import ExposureWindow
from gssw_core.model.model import Model


def course_of_effect(kind: str, value: float, periods: int) -> tuple[float, ...]:
    """Return the share of the effect at each length of exposure.

    A "build_up" rises evenly over `value` periods. A "fading" effect keeps that share from each period to the next.
    """
    lengths = np.arange(1, periods + 1)
    return tuple((np.minimum(lengths / value, 1) if kind == "build_up" else value ** (lengths - 1.0)).tolist())


def true_shares(model: Model, switch_times: Wholes, build_up: tuple[float, ...]) -> Floats:
    """Return each cell's multiple of τ: as the scenario plans, or else by the true `build_up`, whose last share lasts.

    With an exposure window the shares are scaled so that τ is still their mean over it.
    """
    if not build_up:
        return np.asarray(model.cells.exposures[switch_times - 1])
    shares = np.array([0.0, *build_up])
    if isinstance(window := model.estimand, ExposureWindow):
        if not (mean := shares[np.minimum(np.arange(window.first, window.last + 1), len(build_up))].mean()):
            raise InputError("true_build_up", "must have some effect within the exposure window")
        shares /= mean
    return np.asarray(shares[np.clip(model.cells.lengths[switch_times - 1], 0, len(build_up))])
