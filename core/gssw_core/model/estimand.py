"""The effect that a trial estimates, as columns of the design matrix."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_PERIODS
from gssw_core.foundation.values import checked_whole

_ALIASED = 1e-10


class Estimand(ABC):
    """Says which fixed effects describe the intervention, and which of them is tested."""

    @abstractmethod
    def columns(self, exposures: Floats, lengths: Wholes) -> Floats:
        """Return the cells' values in each column, on a new last axis. The last column's coefficient is τ.

        `exposures` are the cells' shares of the effect, and `lengths` their lengths of exposure.
        """


@dataclass(frozen=True)
class ConstantEffect(Estimand):
    """One effect, of which each cell has a known share."""

    def columns(self, exposures: Floats, lengths: Wholes) -> Floats:
        return exposures[..., None]


@dataclass(frozen=True)
class ExposureWindow(Estimand):
    """Each length of exposure has its own effect, and τ is their mean from length `first` to `last`."""

    first: int
    last: int

    def columns(self, exposures: Floats, lengths: Wholes) -> Floats:
        effects = self.effects_by_length(max(int(lengths.max()), self.last))
        return np.asarray((exposures * (lengths > 0))[..., None] * effects[np.maximum(lengths, 1) - 1])

    def effects_by_length(self, longest: int) -> Floats:
        """Return a row for each length from 1, which gives its effect as a combination of the coefficients.

        A length outside the window has its own coefficient. One inside it has τ plus a departure, and the
        departures sum to 0.
        """
        inside = slice(self.first - 1, self.last)
        effects = np.eye(longest)
        effects[self.last - 1, inside] = -1
        effects = np.column_stack([np.delete(effects, self.last - 1, axis=1), np.zeros(longest)])
        effects[inside, -1] = 1
        return effects


def checked_window(window: Sequence[int], field: str = "exposure_window") -> ExposureWindow:
    """Return the estimand for a first and a last length of exposure."""
    if len(window) != 2:
        raise InputError(field, "must be two lengths of exposure, the first and the last")
    first, last = (checked_whole(length, field, 1, MAX_PERIODS) for length in window)
    if first > last:
        raise InputError(field, f"the first length, {first}, must not be above the last, {last}")
    return ExposureWindow(first, last)


def left_for_last(matrices: Floats, scales: Floats) -> Floats:
    """Return the information that each matrix has on its last column once the others are fitted.

    A column that adds next to nothing, against its entry in `scales`, is passed over.
    """
    left = matrices.copy()
    for column in range(left.shape[-1] - 1):
        pivot = left[..., column, column]
        weights = np.divide(1, pivot, out=np.zeros_like(pivot), where=pivot > _ALIASED * scales[..., column])
        row = left[..., column, :]
        left = left - weights[..., None, None] * row[..., :, None] * row[..., None, :]
    last = left[..., -1, -1]
    return np.asarray(last * (last > _ALIASED * scales[..., -1]) if left.shape[-1] > 1 else last)
