"""The naive and adjusted results of many stopped trials, from tables in place of root searches."""

from functools import cache

import numpy as np
from scipy.special import ndtri

from gssw_core.design.calibrated_boundaries import binding_boundaries, inflation
from gssw_core.design.design import Design
from gssw_core.design.scenario import Scenario
from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.sequential.after_stopping import stagewise_quantile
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
        self._alpha, self._inflation = scenario.alpha, inflation(scenario, design)
        nominal = binding_boundaries(scenario, design).divided_by(self._inflation)

        @cache
        def quantile(kind: int, index: int, probability: float) -> Curve:
            return stagewise_quantile(self.information[kind, : index + 1], nominal, probability, checkpoint)

        self._quantile = quantile

    def results(self, kind: int, index: int, z: Floats) -> Floats:
        """By naive or adjusted analysis, the estimate and the lower limit, in standard errors."""
        nominal = z / self._inflation
        adjusted = [self._inflation * self._quantile(kind, index, chance)(nominal) for chance in (0.5, self._alpha)]
        return np.array([[z, z + ndtri(self._alpha)], adjusted])


def _kinds(points: Floats) -> Wholes:
    """Each point goes with the nearest of a few that are spread as widely as can be."""
    kinds, distances = np.zeros(len(points), dtype=np.int64), np.full(len(points), np.inf)
    for kind in range(_MOST_KINDS):
        if distances.max() < 1e-9:
            break
        to_new = np.abs(points - points[distances.argmax()]).max(axis=1)
        kinds[to_new < distances] = kind
        distances = np.minimum(distances, to_new)
    return kinds
