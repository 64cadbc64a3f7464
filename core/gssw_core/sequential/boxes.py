"""Bounds on the least cost throughout a box of information steps and their costs, from a grid of points in it.

Take any multipliers. The least risk is a minimum of functions that are linear in the costs, so it is concave in
them. It is also concave in each step t of information separately, once that is measured as Φ(√t / 2). For the
risk that follows a step is concave in the posterior probability, and so a mixture of single kinks; against that
measure, a kink at a distance y lowers the risk at a rate in proportion to exp(-y² / 2t), which rises with t.

So interpolating between the points of a grid gives a lower bound, whose error falls with the square of their
spacing. The risk at those points is itself bounded by interpolation, in the likelihood ratio.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import log_ndtr, ndtr, ndtri_exp, wrightomega

from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.sequential.bayes import BayesRules
from gssw_core.sequential.problem import BoundaryProblem

_REACHES = 2.0, 8.0  # of the knots from the last boundary, in the log likelihood ratio; any reach gives a true bound
_ROUNDING = 1e-9
_SMALL_GRID = 2_000  # points; such grids are quicker together than each with the knots that it needs
_CELLS = 150_000  # in a batch, which then stays in the cache


@dataclass(frozen=True)
class Sides:
    """For each analysis, arrays with a row for each grid: the `steps` of information that it can add, and `costs`.

    A cost is what the analysis adds. But if there are `step_prices`, which go with the steps one for one, those are
    what it adds, and a cost is what a trial that stops there pays besides. The risk is concave in a step and its
    price together.
    """

    steps: list[Floats]
    costs: list[Floats]
    step_prices: list[Floats]

    def taking(self, rows: Wholes) -> Self:
        return type(self)(*([side[rows] for side in sides] for sides in vars(self).values()))


def grid_bounds(problem: BoundaryProblem, sides: Sides, rules: BayesRules, spacings: Floats | float) -> Floats:
    """Return a bound on the cost at each point of some grids, using the multipliers in each grid's row of `rules`.

    The result has an axis for the grid, then for each analysis's costs, and then for each one's steps. The `spacings`
    of the knots lower it as much as would a sixth of their square, added to each step.
    """
    centres = np.log(rules.multipliers[:, :1] / rules.multipliers[:, 1:])
    # Coarse knots gain little from reaching far. Large or unlike multipliers put the boundaries further out.
    furthest = 0.5 - 1.9 * np.log(spacings) + np.log(np.maximum(rules.multipliers.min(axis=1) / 8, 1))
    furthest += np.maximum(np.abs(centres[:, 0]) - 1.5, 0)
    reaches = np.minimum(np.abs(np.hstack([rules.futility, rules.efficacy]) - centres).max(axis=1) + 0.75, furthest)
    reaches = np.clip(reaches, *_REACHES)
    # Backward induction meets the sides in pairs.
    lengths, is_net = [side.shape[1] for side in sides.costs + sides.steps], bool(sides.step_prices)
    met = np.arange(len(lengths)).reshape(2, -1)[:: -1 if is_net else 1].T.ravel()
    places = np.arange(math.prod(lengths)).reshape(np.take(lengths, met)).transpose(np.argsort(met)).ravel()
    halves = np.ceil(reaches / spacings).astype(np.int64)
    bounds, order = np.empty((len(centres), len(places))), np.argsort(-halves)
    while len(order):
        half = int(halves[order[0]])
        alike = int((halves[order] > 0.85 * half).sum()) if len(places) > _SMALL_GRID else len(order)
        rows, order = np.split(order, [min(alike, max(1, _CELLS // (4 * half**2)))])
        knots = centres[rows] + reaches[rows, None] * np.linspace(-1, 1, 2 * half + 1)
        bounds[rows] = _least_risks(problem, sides.taking(rows), rules.multipliers[rows], knots).take(places, axis=1)
    bounds -= (rules.multipliers @ [problem.alpha + _ROUNDING, problem.beta + _ROUNDING])[:, None]
    return bounds.reshape(-1, *lengths)


def _least_risks(problem: BoundaryProblem, sides: Sides, multipliers: Floats, knots: Floats) -> Floats:
    """Return bounds on the least risks, with the last analysis's sides changing fastest.

    A risk is held as a function of the likelihood ratio: its value at 0, at each knot, and its slope at infinity.
    """
    grids, size = knots.shape
    null, alternative = np.append(np.ones(size + 1), 0), np.ones((grids, 1, size + 2))
    alternative[:, 0, 0], alternative[:, 0, 1:-1] = 0, np.exp(knots)
    rejecting, accepting = multipliers[:, :1, None] * null, multipliers[:, 1:, None] * alternative
    price = problem.null_share * null + (1 - problem.null_share) * alternative
    stops = [
        np.minimum(np.where(for_futility, accepting, np.inf), np.where(for_efficacy, rejecting, np.inf))
        for for_futility, for_efficacy in [*zip(problem.futility_stops, problem.efficacy_stops, strict=True), (1, 1)]
    ]
    if sides.step_prices:
        stops = [stop + cost[..., None] * price for stop, cost in zip(stops, sides.costs, strict=True)]
        added = [each[:, None] for each in sides.step_prices]
    else:
        added = [each[..., None] for each in sides.costs]
    fees = [(each[..., None] * price[:, None])[..., None] for each in added]
    moves = [_first_moves(knots, sides.steps[0]), *(_transitions(knots, each).mT for each in sides.steps[1:])]
    later = math.prod(side.shape[1] for side in sides.steps[1:] + sides.costs)
    found, batch = [], max(1, _CELLS // (later * size))
    for first in range(0, grids, batch):
        problem.checkpoint()
        rows = slice(first, first + batch)
        risks = stops[-1][rows].mT
        for k in range(len(moves) - 1, 0, -1):
            ahead = (moves[k][rows] @ risks).reshape(len(risks), 1, -1, size + 2, risks.shape[2]) + fees[k][rows]
            risks = np.minimum(ahead.transpose(0, 3, 1, 2, 4), stops[k - 1][rows].mT[..., None, None], order="C")
            risks = risks.reshape(len(risks), size + 2, -1)
        found.append(((moves[0][rows] @ risks)[:, None] + added[0][rows, ..., None]).reshape(len(risks), -1))
    return np.concatenate(found)


def _first_moves(knots: Floats, steps: Floats) -> Floats:
    """Return the weights that take a risk to the mean of its interpolant after each first step."""
    calls = _calls(knots[:, None], steps)
    survivals = np.concatenate(
        [(1 - calls[..., :1]) / np.exp(knots[:, None, :1]), _survivals(calls, knots[:, None])], -1
    )
    return np.concatenate([-np.diff(survivals, prepend=1, append=0), calls[..., -1:]], axis=-1)


def _transitions(knots: Floats, steps: Floats) -> Floats:
    """Return the matrices, side by side, that take a risk to the mean of its interpolant after each step."""
    grids, size = knots.shape
    offsets = (knots[:, 1:2] - knots[:, :1])[:, None] * np.arange(size - 1, -size, -1)
    calls = _calls(offsets, steps)
    survivals = _survivals(calls, offsets)
    first = (1 - calls[..., size - 1 :]) * np.exp(-offsets[..., size - 1 :])
    matrices = np.zeros((grids, size + 2, steps.shape[1], size + 2))
    matrices[:, 0, :, 0] = matrices[:, -1, :, -1] = 1
    # The rows are where a step ends, and the columns where it starts.
    inner = matrices[..., 1:-1]
    inner[:, 0], inner[:, 1] = 1 - first, first - survivals[..., size - 2 :]
    inner[:, 2:-2] = sliding_window_view(np.diff(survivals), size, axis=-1)[:, :, ::-1].transpose(0, 2, 1, 3)
    inner[:, -2], inner[:, -1] = survivals[..., :size], calls[..., :size] * np.exp(knots)[:, None]
    return matrices.reshape(grids, size + 2, -1)


def _calls(logs: Floats, steps: Floats) -> Floats:
    """Return the mean excess of a step's likelihood ratio over each exponential of `logs`, with no effect."""
    sds = np.sqrt(steps + 1e-24)[..., None]
    return np.asarray(ndtr(sds / 2 - logs / sds) - np.exp(logs) * ndtr(-sds / 2 - logs / sds))


def _survivals(calls: Floats, logs: Floats) -> Floats:
    """Return the chance that the likelihood ratio exceeds a value, on average between each two neighbours."""
    return np.asarray(-np.diff(calls) / np.diff(np.exp(logs)))


def interpolation_slack(lows: Floats, highs: Floats) -> Floats:
    """Return what must be added to a step of information for linear interpolation to give a bound at that step."""
    widths = highs - lows
    low, high = _log_tail(lows), _log_tail(highs)
    share = np.maximum(-np.expm1(high - low), 1e-300)
    # The measure is furthest from its chord where their slopes are equal.
    log_slopes = low + np.log(share / np.maximum(widths, 1e-300))
    furthest = np.clip(4 * wrightomega(-np.log(128 * np.pi) - 2 * log_slopes), lows, highs)
    slack = lows - furthest - widths * np.expm1(_log_tail(furthest) - low) / share
    return np.where(widths > 1e-6 * highs, np.clip(slack, 0, widths), widths)


def step_between(lows: Floats, highs: Floats, shares: Floats) -> Floats:
    """Return the step that lies a share of the way from low to high, in the measure that makes the risk concave."""
    with np.errstate(divide="ignore"):
        tails = np.logaddexp(_log_tail(lows) + np.log1p(-shares), _log_tail(highs) + np.log(shares))
    return np.asarray(np.clip(4 * ndtri_exp(tails) ** 2, lows, highs))


def _log_tail(steps: Floats) -> Floats:
    return np.asarray(log_ndtr(-np.sqrt(steps) / 2))
