"""Scores how far clusters' characteristics go with their switch times, in exact arithmetic."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from gssw_core.design.even_tables import Integers
from gssw_core.foundation.arrays import Wholes
from gssw_core.model.restriction import ClusterCharacteristic


class BalanceScore:
    """The mean over the characteristics of R² (C - 1) / df, for a regression of the switch times on each alone.

    It is 0 for perfect balance, and 1 on average under a simple draw. Scores are whole multiples of `unit`, so that
    ties are ties on every machine. A characteristic that is the same for all clusters is left out.
    """

    def __init__(self, characteristics: Sequence[ClusterCharacteristic], switch_times: Sequence[int]) -> None:
        clusters = len(switch_times)
        varied = [terms for each in characteristics if len(set(each.values)) > 1 and (terms := _terms(each))]
        terms = [term for each in varied for term in each]
        common = math.lcm(*(weight.denominator for _, weight in terms))
        spread = clusters * sum(time**2 for time in switch_times) - sum(switch_times) ** 2
        self._terms = [(column, int(weight * common)) for column, weight in terms]
        self.unit = Fraction(clusters * (clusters - 1), max(common * spread * len(varied), 1))

    def __call__(self, allocations: Wholes) -> Integers:
        """Return the score of each row of switch times, in units."""
        scores, largest = np.zeros(len(allocations), object), int(allocations[0].sum())
        for column, weight in self._terms:
            kind = np.int64 if largest * max(map(abs, column)) < 2**63 else object
            sums, which = np.unique(allocations @ np.array(column, kind), return_inverse=True)
            scores += (weight * sums.astype(object) ** 2)[which]
        return scores


def _terms(characteristic: ClusterCharacteristic) -> list[tuple[list[int], Fraction]]:
    """Return centred columns and weights. The weighted squares of their sums with the times add to those explained."""
    values, clusters = characteristic.values, len(characteristic.values)
    if characteristic.is_categorical:
        levels = {level: values.count(level) for level in values}
        return [
            (
                [clusters * (value == level) - count for value in values],
                Fraction(1, clusters**2 * count * (len(levels) - 1)),
            )
            for level, count in levels.items()
        ]
    exact = [Fraction(repr(value)) for value in values]  # as written, so that 0.1 + 0.2 ties with 0.3
    mean = sum(exact, Fraction()) / clusters
    scale = math.lcm(*((value - mean).denominator for value in exact))
    column = [int((value - mean) * scale) for value in exact]
    return [(column, Fraction(1, sum(each**2 for each in column)))]
