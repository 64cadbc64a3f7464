"""The naive and adjusted results of many stopped trials, from tables in place of root searches."""

from functools import cache

import numpy as np
from scipy.special import ndtri

from gssw_core.analysis.rule import StoppingRule
from gssw_core.design.design import Design
from gssw_core.design.scenario import Scenario
from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.sequential.after_stopping import stagewise_quantile
from gssw_core.sequential.boundaries import Boundaries
from gssw_core.sequential.tabulated import Curve

_MOST_KINDS = 24  # which covers every assignment of four unequal clusters


class Adjustment:
    """Assignments of unequal clusters with much the same information are of one kind, and share tables."""

    def __init__(self, scenario: Scenario, design: Design, information: Floats, checkpoint: Checkpoint) -> None:
        self.kind_of = _kinds(np.log(information))
        self.shares = np.bincount(self.kind_of) / len(information)
        self.information = np.array(
            [1 / (1 / information[self.kind_of == kind]).mean(axis=0) for kind in range(len(self.shares))]
        )
        self.rule = StoppingRule.of(scenario, design)

        @cache
        def quantile(kind: int, index: int, probability: float, ordering: Boundaries) -> Curve:
            return stagewise_quantile(self.information[kind, : index + 1], ordering, probability, checkpoint)

        self._quantile = quantile

    def results(self, kind: int, index: int, z: Floats, *, with_upper: bool = False) -> Floats:
        """Return, by naive or adjusted analysis, the estimate and the limits as drifts of the normal statistic.

        They are those of `conclusions`, for a trial that obeys its futility boundaries.
        """
        rule, alpha = self.rule, self.rule.hypothesis.alpha
        chances, deflated, is_harm = (
            (0.5, alpha, 1 - alpha)[: 2 + with_upper],
            z / rule.inflation,
            z <= rule.harm[index],
        )
        adjusted = [
            self._quantile(kind, index, chance, rule.ordering(obeying=chance > 0.5))(deflated) for chance in chances
        ]
        if is_harm.any():
            harmful = [
                self._quantile(kind, index, chance, rule.ordering(after_harm=True))(deflated) for chance in chances
            ]
            adjusted = list(np.where(is_harm, harmful, adjusted))
        return np.array([[z + ndtri(chance) for chance in chances], [rule.inflation * each for each in adjusted]])


def _kinds(points: Floats) -> Wholes:
    """Return, for each point, which is nearest among a few that are spread as widely as can be."""
    kinds, distances = np.zeros(len(points), dtype=np.int64), np.full(len(points), np.inf)
    for kind in range(_MOST_KINDS):
        if distances.max() < 1e-9:
            break
        to_new = np.abs(points - points[distances.argmax()]).max(axis=1)
        kinds[to_new < distances] = kind
        distances = np.minimum(distances, to_new)
    return kinds
