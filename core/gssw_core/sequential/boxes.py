"""Bounds on the least cost throughout a box of information steps and their costs, from its corners alone.

Take any multipliers. The least risk is a minimum of functions that are linear in the costs, so it is concave in
them. It is also concave in each step t of information separately, once that is measured as Φ(√t / 2). For the
risk that follows a step is concave in the posterior probability, and so a mixture of single kinks; against that
measure, a kink at a distance y lowers the risk at a rate in proportion to exp(-y² / 2t), which rises with t.

So interpolating between the corners gives a lower bound, whose error falls with the square of the box's size.
"""

import numpy as np
from scipy.special import log_ndtr, ndtri_exp, wrightomega

from gssw_core.foundation.arrays import Flags, Floats
from gssw_core.sequential.bayes import CLOSE, CLOSE_ERROR, BayesRules, backward_induction
from gssw_core.sequential.problem import BoundaryProblem

_LEAST_STEP, _LEAST_SHARE = 2e-3, 1 / 12  # smaller steps are slow to integrate, and are raised to these


def corner_bounds(
    problem: BoundaryProblem, lows: Floats, highs: Floats, has_two_costs: Flags, rules: BayesRules
) -> Floats:
    """Return a bound on the cost at each box's corners, using the multipliers in its row of `rules`.

    A box has the steps of information, and then their costs. The result has an axis for each of those, after
    the first. It has the low end and the high one or, for a cost that is not to have two, only the low end.
    """
    analyses, ends = len(has_two_costs), np.stack([lows, highs], axis=-1)
    steps = np.maximum(ends[:, :analyses], np.maximum(_LEAST_SHARE * highs[:, :analyses, None], _LEAST_STEP))
    sizes = 1 + has_two_costs
    bounds = backward_induction(
        problem,
        [steps[:, k].repeat(size, axis=1) for k, size in enumerate(sizes)],
        [np.tile(ends[:, analyses + k, :size], 2) for k, size in enumerate(sizes)],
        rules.multipliers,
        np.stack([rules.futility, rules.efficacy], axis=-1),
        CLOSE,
    )[1].reshape(len(lows), -1)
    bounds -= CLOSE_ERROR * (rules.multipliers.sum(axis=1) + highs[:, analyses:].sum(axis=1))[:, None]
    table = bounds.reshape(len(lows), *(length for size in sizes[::-1] for length in (2, size)))
    return table.transpose(0, *range(2 * analyses - 1, 0, -2), *range(2 * analyses, 0, -2))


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
