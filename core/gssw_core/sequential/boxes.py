"""Bounds on the least cost throughout a box of information steps and their costs, from a grid of points in it.

Take any multipliers. The least risk is a minimum of functions that are linear in the costs, so it is concave in
them. It is also concave in each step t of information separately, once that is measured as Φ(√t / 2). For the
risk that follows a step is concave in the posterior probability, and so a mixture of single kinks; against that
measure, a kink at a distance y lowers the risk at a rate in proportion to exp(-y² / 2t), which rises with t.

So interpolating between the points of a grid gives a lower bound, whose error falls with the square of their
spacing. The risk at those points is itself bounded by interpolation, in the likelihood ratio.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import log_ndtr, ndtr, ndtri_exp, wrightomega

from gssw_core.foundation.arrays import Floats
from gssw_core.sequential.bayes import BayesRules
from gssw_core.sequential.problem import BoundaryProblem

_REACHES = 2.0, 8.0  # of the knots from the last boundary, in the log likelihood ratio; any reach gives a true bound
_ROUNDING = 1e-9
_CELLS = 150_000  # in a batch, which then stays in the cache


def grid_bounds(
    problem: BoundaryProblem,
    steps: list[Floats],
    costs: list[Floats],
    rules: BayesRules,
    spacing: float,
    step_prices: list[Floats] | None = None,
) -> Floats:
    """Return a bound on the cost at each point of some grids, using the multipliers in each grid's row of `rules`.

    For each analysis, `steps` and `costs` have a row of the values that what it adds can take. The result has
    an axis for each of those, after the first. A `spacing` of the knots lowers it by about its square over 20.
    Any `step_prices` are further costs, one for each value of a step. The risk is concave in the two together.
    """
    centres = np.log(rules.multipliers[:, :1] / rules.multipliers[:, 1:])
    reaches = np.clip(np.abs(np.hstack([rules.futility, rules.efficacy]) - centres).max(axis=1) + 0.75, *_REACHES)
    shape = [side.shape[1] for pair in zip(costs[::-1], steps[::-1], strict=True) for side in pair]
    bounds, order = np.empty((len(centres), math.prod(shape))), np.argsort(-reaches)
    while len(order):
        half = math.ceil(reaches[order[0]] / spacing)
        count = max(1, _CELLS // (2 * half * (2 * half + math.prod(shape[:-2]))))
        rows, order = order[:count], order[count:]
        problem.checkpoint()
        knots = centres[rows] + reaches[rows, None] * np.linspace(-1, 1, 2 * half + 1)
        own_steps, own_costs, prices = ([side[rows] for side in sides] for sides in (steps, costs, step_prices or []))
        bounds[rows] = _least_risks(problem, own_steps, own_costs, prices, rules.multipliers[rows], knots)
    bounds -= (rules.multipliers @ [problem.alpha + _ROUNDING, problem.beta + _ROUNDING])[:, None]
    axes = len(shape)
    return bounds.reshape(-1, *shape).transpose(0, *range(axes, 0, -2), *range(axes - 1, 0, -2))


def _least_risks(
    problem: BoundaryProblem,
    steps: list[Floats],
    costs: list[Floats],
    step_prices: list[Floats],
    multipliers: Floats,
    knots: Floats,
) -> Floats:
    """Return bounds on the least risks, running through the last analysis's costs, its steps, and so back.

    A risk is held as a function of the likelihood ratio: its value at 0, at each knot, and its slope at infinity.
    """
    grids, size = knots.shape
    null, alternative = np.append(np.ones(size + 1), 0), np.ones((grids, 1, size + 2))
    alternative[:, 0, 0], alternative[:, 0, 1:-1] = 0, np.exp(knots)
    rejecting, accepting = multipliers[:, :1, None] * null, multipliers[:, 1:, None] * alternative
    price = problem.null_share * null + (1 - problem.null_share) * alternative
    risks = np.minimum(rejecting, accepting)
    for k in range(len(steps) - 1, 0, -1):
        ahead = (risks @ _transitions(knots, steps[k])).reshape(grids, -1, 1, steps[k].shape[1], size + 2)
        if step_prices:
            ahead += (step_prices[k][..., None] * price)[:, None, None]
        risks = (ahead + (costs[k][..., None] * price)[:, None, :, None]).reshape(grids, -1, size + 2)
        stopping = np.where(problem.futility_stops[k - 1], accepting, np.inf)
        np.minimum(risks, np.minimum(stopping, rejecting) if problem.efficacy_stops[k - 1] else stopping, out=risks)
    calls = _calls(knots[:, None], steps[0])
    survivals = _survivals(calls, knots[:, None])
    first = (1 - calls[..., :1]) / alternative[..., 1:2]
    weights = np.concatenate(
        [-np.diff(np.concatenate([first, survivals], axis=-1), prepend=1, append=0), calls[..., -1:]], axis=-1
    )
    at_start = risks @ weights.mT + (step_prices[0][:, None] if step_prices else 0)
    return np.asarray((at_start[:, :, None] + costs[0][:, None, :, None]).reshape(grids, -1))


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
