"""Probabilities of crossing each boundary, by recursive quadrature, for many tests at once.

The statistics are centred on their means, so the effect only shifts the boundaries. The density of
the trials still running is held at Gauss-Legendre nodes on each continuation region.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.cancelling import Checkpoint, carry_on
from gssw_core.sequential.boundaries import Boundaries
from gssw_core.sequential.close_analyses import graded_crossing
from gssw_core.sequential.quadrature import ROOT_TWO_PI, rule_size, unit_rule

_MOST_NODES = 320  # beyond this, graded panels are quicker
_KERNEL_CELLS = 400_000  # keeps a batch in the cache, and the time between checkpoints short
_SMALLEST_VARIANCE = 1e-26


@dataclass(frozen=True)
class Accuracy:
    """How far from the mean to integrate, in standard deviations, and how many nodes that takes."""

    reach: float
    least_nodes: int
    nodes_per_sd: float


FULL = Accuracy(9.0, 11, 1.9)  # probabilities to about 1e-13
ROUGH = Accuracy(5.5, 4, 1.25)  # to about 1e-6, several times faster


@dataclass(frozen=True)
class Crossing:
    """The probability of stopping at each analysis, by reason."""

    futility: Floats
    efficacy: Floats

    @property
    def rejection(self) -> float:
        return min(1.0, float(self.efficacy.sum()))


def crossing_probabilities(information: Sequence[float] | Floats, boundaries: Boundaries, effect: float) -> Crossing:
    """Return one test's chance of each kind of stop at each analysis, given the true effect."""
    futility, efficacy = crossings(information, boundaries.futility, boundaries.efficacy, [effect])
    return Crossing(futility[0], efficacy[0])


def crossings(
    information: ArrayLike,
    futility: ArrayLike,
    efficacy: ArrayLike,
    effects: ArrayLike,
    accuracy: Accuracy = FULL,
    checkpoint: Checkpoint = carry_on,
) -> tuple[Floats, Floats]:
    """Return the chances of a futility stop and of an efficacy stop, with a row for each effect.

    The other arrays have one row or as many. Information must be positive and must not fall.
    """
    levels = np.asarray(information, dtype=float)
    means = np.asarray(effects, dtype=float)[:, None] * np.sqrt(levels)
    # By reason, test and analysis. Negating the futility side makes both chances upper tails.
    edges = np.array([means - futility, efficacy - means])
    chances = ndtr(-edges)
    if levels.shape[-1] == 1 or not len(means):
        return chances[0], chances[1]
    # An interim analysis with no boundary in any test can be left out.
    if not (acts := np.append(edges[:, :, :-1].min(axis=(0, 1)) < np.inf, True)).all():
        sides = (np.broadcast_to(side, means.shape)[:, acts] for side in (futility, efficacy))
        chances[:, :, acts] = crossings(levels[..., acts], next(sides), next(sides), effects, accuracy, checkpoint)
        return chances[0], chances[1]
    steps, middles, halves, sizes = _regions(levels, edges[:, :, :-1], accuracy)
    for rows, size in _batches(sizes, levels.shape[-1]):
        checkpoint()
        if size > _MOST_NODES:
            own = np.broadcast_to(levels, means.shape)[rows][0]
            chances[:, rows] = np.array(graded_crossing(own, -edges[0, rows][0], edges[1, rows][0]))[:, None]
        else:
            chances[:, rows, 1:] = _later_stops(edges[:, rows, 1:], steps[rows, 1:], middles[rows], halves[rows], size)
    return chances[0], chances[1]


def last_crossing(
    information: Floats, earlier: Boundaries, effect: float, *, for_efficacy: bool, checkpoint: Checkpoint = carry_on
) -> Callable[[float], float]:
    """Return a function from the last boundary to the chance of crossing it, as a mean over rows of information.

    The trials that pass the `earlier` boundaries are followed once, however often it is called.
    """

    def in_full(value: float) -> float:
        test, effects = earlier.followed_by(value, value), np.full(len(information), effect)
        return float(
            crossings(information, test.futility, test.efficacy, effects, FULL, checkpoint)[for_efficacy][:, -1].mean()
        )

    lower, upper = np.array(earlier.futility), np.array(earlier.efficacy)
    if not (acts := np.isfinite(lower) | np.isfinite(upper)).any():
        return in_full
    levels = information[:, np.append(acts, True)]
    means, sign = effect * np.sqrt(levels), 1 if for_efficacy else -1
    edges = np.array([means[:, :-1] - lower[acts], upper[acts] - means[:, :-1]])
    steps, middles, halves, sizes = _regions(levels, edges, FULL)
    if rule_size(sizes.max()) > _MOST_NODES:
        return in_full
    parts = []
    for rows, size in _batches(sizes, levels.shape[1]):
        checkpoint()
        sds, carried, masses = (each[:, -1] for each in _running(steps[rows, 1:], middles[rows], halves[rows], size))
        parts.append((sds, carried + means[rows, -1:] / sds, masses))

    def chance(value: float) -> float:
        tails = (np.vecdot(ndtr(sign * (centres - value / sds)), masses).sum() for sds, centres, masses in parts)
        return float(sum(tails) / len(levels))

    return chance


def beyond_recovery(information: Floats, efficacy: Floats) -> Floats:
    """Return futility boundaries that leave the type-I error as it is with none, but narrow what must be integrated.

    With no effect, to pass one and then a later efficacy boundary is 8 standard deviations out.
    """
    correlations = np.sqrt(information / information[:, -1:])
    later = np.minimum(np.minimum.accumulate(efficacy[:, ::-1], axis=1)[:, ::-1], 8)
    lowest = correlations * later - np.sqrt((1 - correlations**2) * np.maximum(64 - later**2, 0))
    futility = np.where(later < 0, -np.inf, np.minimum(lowest, 0))
    futility[:, -1] = efficacy[:, -1]
    return futility


def false_rejections(information: Floats, boundaries: Boundaries, checkpoint: Checkpoint = carry_on) -> Floats:
    """Return the chance of an efficacy stop with no effect, for each row of information and each analysis."""
    futility: ArrayLike = boundaries.futility
    if len(information) > 1 and max(boundaries.futility[:-1], default=0) == -np.inf:
        futility = beyond_recovery(information, np.broadcast_to(boundaries.efficacy, information.shape))
    return crossings(information, futility, boundaries.efficacy, np.zeros(len(information)), FULL, checkpoint)[1]


def _regions(levels: Floats, edges: Floats, accuracy: Accuracy) -> tuple[Floats, Floats, Floats, Floats]:
    """Return each analysis's share of new information, each interim's middle and half-width, and the nodes needed."""
    steps = np.ones((edges.shape[1], levels.shape[-1]))
    steps[:, 1:] = np.maximum((levels[..., 1:] - levels[..., :-1]) / levels[..., 1:], _SMALLEST_VARIANCE)
    reached = np.maximum(np.minimum(edges, accuracy.reach), -accuracy.reach)
    halves = np.maximum(reached[0] + reached[1], 0) / 2
    # The nodes must resolve the product of the steps in and out.
    sharpness = (halves * np.sqrt(1 / steps[:, :-1] + 1 / steps[:, 1:] - 1)).max(axis=1)
    return steps, reached[1] - halves, halves, accuracy.least_nodes + 2 * accuracy.nodes_per_sd * sharpness


def _batches(sizes: Floats, analyses: int) -> list[tuple[slice | np.ndarray, int]]:
    """Group the tests that need about as many nodes, and give that number. The hardest tests come singly."""

    def capacity(size: int) -> int:
        cells = size * (size * (analyses - 2) + 8)
        return 1 if size > _MOST_NODES else max(1, _KERNEL_CELLS // cells)

    size = rule_size(sizes.max())
    if len(sizes) <= capacity(size):
        return [(slice(None), size)]
    order = np.argsort(-sizes, kind="stable")
    batches: list[tuple[slice | np.ndarray, int]] = []
    while len(order):
        size = rule_size(sizes[order[0]])
        batches.append((order[: capacity(size)], size))
        order = order[capacity(size) :]
    return batches


def _later_stops(edges: Floats, steps: Floats, middles: Floats, halves: Floats, size: int) -> Floats:
    """Return the chances of each kind of stop at every analysis but the first."""
    sds, carried, masses = _running(steps, middles, halves, size)
    tails = np.array([-carried, carried])
    tails -= edges[..., None] / sds
    return np.asarray(np.vecdot(ndtr(tails, out=tails), masses))


def _running(steps: Floats, middles: Floats, halves: Floats, size: int) -> tuple[Floats, Floats, Floats]:
    """Return each later step's SD, the next statistic's mean from each node in that unit, and the mass there."""
    points, weights = unit_rule(size)
    sds = np.sqrt(steps)[:, :, None]
    nodes = middles[:, :, None] + halves[:, :, None] * points
    masses = halves[:, :, None] * (weights / ROOT_TWO_PI)
    masses[:, 0] *= np.exp(-0.5 * nodes[:, 0] ** 2)
    carried = nodes * (np.sqrt(1 - steps)[:, :, None] / sds)
    if steps.shape[1] > 1:
        kernels = (nodes[:, 1:] / sds[:, :-1])[..., None] - carried[:, :-1, None]
        kernels *= kernels
        np.maximum(np.multiply(kernels, -0.5, out=kernels), -600, out=kernels)  # underflow is slow
        np.exp(kernels, out=kernels)
        masses[:, 1:] /= sds[:, :-1]
        for k in range(1, steps.shape[1]):
            masses[:, k] *= (kernels[:, k - 1] @ masses[:, k - 1, :, None])[..., 0]
    return sds, carried, masses
