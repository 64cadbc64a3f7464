"""An estimate of the effect, whether it was typed, fitted or simulated."""

from dataclasses import dataclass
from typing import Generic

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from gssw_core.foundation.arrays import Floats
from gssw_core.model.hypothesis import Number

_SMALLEST_TAIL = 1e-290


@dataclass(frozen=True)
class Estimate(Generic[Number]):
    """One estimate, or an array of them. With no `degrees_of_freedom`, value over standard error is normal."""

    value: Number
    standard_error: Number
    degrees_of_freedom: Number | None = None

    @property
    def z(self) -> Floats:
        """The normal value with the same tail probability as the value over its standard error."""
        return normal_score(np.divide(self.value, self.standard_error), self.degrees_of_freedom)

    def shifted_by(self, z: ArrayLike) -> Floats:
        """Return the value plus as many standard errors as have the tail probability of a normal `z`."""
        return np.asarray(self.value + self.standard_error * t_score(z, self.degrees_of_freedom))


def normal_score(t: ArrayLike, freedom: Floats | float | None) -> Floats:
    """Return the normal value with the tail probability of a t statistic."""
    t = np.asarray(t, dtype=float)
    if freedom is None:
        return t
    tails = stdtr(freedom, -np.abs(t))
    scores = -ndtri(np.maximum(tails, _SMALLEST_TAIL))
    if (is_beyond := tails < _SMALLEST_TAIL).any():
        # Where the tail underflows, its leading term is close enough.
        scores = np.where(is_beyond, np.maximum(np.sqrt(freedom * np.log1p(t * t / freedom)), scores), scores)
    return np.asarray(np.copysign(scores, t))


def t_score(z: ArrayLike, freedom: Floats | float | None) -> Floats:
    """Return the t value with the tail probability of a normal one."""
    z = np.asarray(z, dtype=float)
    if freedom is None:
        return z
    return np.asarray(np.copysign(stdtrit(freedom, np.maximum(ndtr(-np.abs(z)), 1e-100)), z))
