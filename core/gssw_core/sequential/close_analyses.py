"""Crossing probabilities where analyses are too close for a single quadrature rule.

The density of the trials still running is carried from one analysis to the next on panels of
Gauss-Legendre nodes, which are graded wherever a boundary leaves a sharp edge.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre
from scipy.special import ndtr

from gssw_core.foundation.arrays import Floats
from gssw_core.sequential.quadrature import normal_density, rule_on, unit_rule

# 16 nodes on panels at most 3 standard deviations wide give probabilities to about 1e-13.
_NODES = 16
_PANEL_SDS = 3.0
_REACH = 9.0  # a normal has 2e-19 of its mass further out than this
_GRADING = np.arange(-_REACH, _REACH + 1, _PANEL_SDS)
# A step with a smaller standard deviation is integrated locally, so the cost stays bounded.
_NARROW = 0.12
# Stands in for no new information at all, at an error of the same size.
_SMALLEST_SD = 1e-13


def graded_crossing(levels: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """Return the chances of stopping below and above boundaries that are centred on the statistics' means."""
    futility, efficacy = np.zeros(len(levels)), np.zeros(len(levels))
    futility[0], efficacy[0] = ndtr(lower[0]), ndtr(-upper[0])
    running: _Density | None = None
    for k in range(len(levels) - 1):
        if min(upper[k], _REACH) <= max(lower[k], -_REACH):
            break
        edges = _panel_edges(levels, lower, upper, k)
        nodes, weights = rule_on(edges[:-1], edges[1:], _NODES)
        if running is None:
            values = normal_density(nodes)
        else:
            values = running.after_step(nodes.ravel(), *_step(levels[k - 1], levels[k])).reshape(nodes.shape)
        running = _Density(edges, nodes.ravel(), values, (values * weights).ravel())
        correlation, sd = _step(levels[k], levels[k + 1])
        futility[k + 1] = running.masses @ ndtr((lower[k + 1] - correlation * running.nodes) / sd)
        efficacy[k + 1] = running.masses @ ndtr((correlation * running.nodes - upper[k + 1]) / sd)
    return np.maximum(futility, 0), np.maximum(efficacy, 0)


def _step(earlier: float, later: float) -> tuple[float, float]:
    """Return the correlation of two statistics, and the standard deviation of one given the other."""
    return math.sqrt(earlier / later), max(math.sqrt((later - earlier) / later), _SMALLEST_SD)


def _panel_edges(levels: Floats, lower: Floats, upper: Floats, k: int) -> Floats:
    """Return even panels on a continuation region, graded wherever a close analysis leaves a sharp edge."""
    start, end = max(lower[k], -_REACH), min(upper[k], _REACH)
    scale = 1.0
    graded = []
    for other in range(k + 2):
        if other == k:
            continue
        correlation, sd = _step(*sorted((levels[other], levels[k])))
        if sd >= _NARROW:
            scale = min(scale, sd)
        else:
            graded += [(edge + sd * _GRADING) / correlation for edge in (lower[other], upper[other])]
    if graded:
        scale /= 2  # interpolating needs finer panels than integrating
    edges = np.linspace(start, end, math.ceil((end - start) / (_PANEL_SDS * scale)) + 1)
    return np.unique(np.clip(np.concatenate([edges, *graded]), start, end)) if graded else edges


@dataclass(frozen=True)
class _Density:
    """The density of the statistic among trials that continue, with a row of values for each panel."""

    edges: Floats
    nodes: Floats
    values: Floats
    masses: Floats

    def after_step(self, targets: Floats, correlation: float, sd: float) -> Floats:
        """Return the density of the next statistic at `targets`."""
        if sd >= _NARROW:
            return normal_density((targets[:, None] - correlation * self.nodes) / sd) @ self.masses / sd
        # Integrate over the step itself, cut wherever it meets the edge of a panel.
        reached = np.clip((correlation * self.edges - targets[:, None]) / sd, -_REACH, _REACH)
        target, panel = np.nonzero(reached[:, 1:] > reached[:, :-1])
        cuts = np.clip(_GRADING, reached[target, panel, None], reached[target, panel + 1, None])
        pair, piece = np.nonzero(cuts[:, 1:] > cuts[:, :-1])
        target, panel = target[pair], panel[pair]
        steps, weights = rule_on(cuts[pair, piece], cuts[pair, piece + 1], _NODES)
        values = self._interpolate(panel, (targets[target, None] + sd * steps) / correlation)
        pieces = (values * normal_density(steps) * weights).sum(axis=1)
        return np.bincount(target, pieces, len(targets)) / correlation

    def _interpolate(self, panel: np.ndarray, points: Floats) -> Floats:
        basis = legendre.legvander(unit_rule(_NODES)[0], _NODES - 1)
        coefficients = np.linalg.solve(basis, self.values.T)
        start, end = self.edges[panel, None], self.edges[panel + 1, None]
        local = np.clip(2 * (points - start) / (end - start) - 1, -1, 1)
        return np.asarray(legendre.legval(local, coefficients[:, panel, None], tensor=False))
