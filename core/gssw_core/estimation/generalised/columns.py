"""Puts the fixed effects' columns on a footing that does not depend on their units or origins."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from gssw_core.foundation.arrays import Flags, Floats, Wholes
from gssw_core.foundation.cancelling import Checkpoint

_LEAST_SPREAD = 1e-9  # of a column within periods, relative to its size; less is rounding
_LEAST_NEW_SHARE = 1e-11  # of a column's variance, which those before it must leave unexplained
_NEGLIGIBLE = 1e-6


@dataclass(frozen=True, eq=False)
class StandardColumns:
    """Columns that are uncorrelated with each other and with the periods, and have a variance of 1.

    `to_given` turns the period effects and the coefficients of these `values` into the period effects and the
    coefficients of the given columns. `is_estimable` says which of the latter the rows determine.
    """

    values: Floats
    to_given: Floats
    is_estimable: Flags

    @classmethod
    def of(cls, columns: Floats, period: Wholes, periods: int, checkpoint: Checkpoint) -> Self:
        """Return the standard form of the columns, without any that adds nothing to those before it."""
        rows, count = columns.shape
        sizes = np.bincount(period, minlength=periods)
        means, centred = np.empty((periods, count)), np.empty((rows, count), order="F")
        magnitudes = np.empty(count)
        for place in range(count):
            checkpoint()
            column = np.array(columns[:, place], dtype=float)
            magnitudes[place] = np.abs(column).max(initial=0) or 1
            column /= magnitudes[place]
            means[:, place] = np.bincount(period, column, periods) / np.maximum(sizes, 1)
            centred[:, place] = column - means[period, place]
        products = centred.T @ centred / max(rows, 1)
        checkpoint()
        basis, is_estimable = np.zeros((count, 0)), np.concatenate([sizes > 0, np.ones(count, dtype=bool)])
        spreads = np.sqrt(products.diagonal())
        for place, unit in enumerate(np.eye(count)):
            rest = unit - basis @ (basis.T @ products[place])
            variance = rest @ products @ rest
            if variance > max(_LEAST_NEW_SHARE * products[place, place], _LEAST_SPREAD**2):
                basis = np.column_stack([basis, rest / np.sqrt(variance)])
                continue
            # This combination of the columns is constant within each period, so none in it can be estimated.
            is_involved = np.abs(rest) * spreads > _NEGLIGIBLE * max(spreads[place], _LEAST_SPREAD**0.5)
            is_estimable &= ~np.concatenate([np.abs(means @ rest) > _NEGLIGIBLE, is_involved | (unit > 0)])
        to_given = np.block(
            [[np.eye(periods), -means @ basis], [np.zeros((count, periods)), basis / magnitudes[:, None]]]
        )
        return cls((basis.T @ centred.T).T, to_given, is_estimable)
