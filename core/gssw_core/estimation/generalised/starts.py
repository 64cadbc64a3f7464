"""Where the searches start, which parameters they hold, and the choice among their maxima."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from gssw_core.estimation.generalised.curvature import Position, gradient_near
from gssw_core.estimation.generalised.laplace import Trials, damped
from gssw_core.estimation.generalised.matrices import is_positive, solved_for
from gssw_core.estimation.generalised.search import correlation_places, maximise
from gssw_core.foundation.arrays import Flags, Floats, Wholes
from gssw_core.model.structure import value_if_absent
from gssw_core.model.terms import CORRELATION_KEYS

_USUAL_VARIANCE = 0.1
_LEAST_START = 0.01
_CORRELATION_STARTS = (0.9, 0.3)  # the likelihood can have more than one maximum in a decay
_CORRELATIONS_AT_ZERO = (0.0, 0.2, 0.6, 1.0)
_LEAST_GAIN = 1e-6  # in the log likelihood; less is rounding
_MOST_PLAIN_STEPS = 12
_LEAST_INFORMATION = 1e-9  # about a standard column, as a share of the rows' total weight


@dataclass(frozen=True, eq=False)
class PlainFit:
    """Rough fixed effects by trial, with no random effects. `is_finite` is true where their maximum surely exists."""

    coefficients: Floats
    is_finite: Flags


def plain_fit(trials: Trials) -> PlainFit:
    """Return a rough fit without random effects. Every period that has rows must have events, and non-events.

    The residuals that a Newton step predicts are orthogonal to every column. If it changes no predictor by 1,
    they keep their signs, which proves that no combination of the columns separates the outcomes.
    """
    family, layout, columns = trials.family, trials.layout, trials.layout.columns

    def by_period(values: Floats) -> Floats:
        return layout.by_period(layout.by_cell(values))

    totals, count = by_period(trials.totals), trials.events.shape[1]
    coefficients = np.zeros((count, layout.fixed_effects))
    coefficients[:, : layout.periods] = np.where(totals > 0, family.link(by_period(trials.events) / totals), 0).T
    is_finite, pending, predictors = np.zeros(count, dtype=bool), np.arange(count), layout.fixed_part(coefficients)
    for _ in range(_MOST_PLAIN_STEPS):
        means, variances = family.moments(predictors)
        weights = trials.totals * variances
        working = trials.events - trials.totals * means + weights * predictors
        period_weights = by_period(weights)
        inverses = np.where(period_weights > 0, 1 / period_weights, 0)
        sums, products = [], []
        for column in columns.T:
            trials.checkpoint()
            weighted = weights * column[:, None]
            sums.append(by_period(weighted))
            products.append(columns.T @ weighted)
        centres, levels = np.array(sums) * inverses, by_period(working) * inverses
        information = np.array(products).T - np.einsum("jtn,ktn->njk", centres, sums)
        slopes = solved_for(information, (columns.T @ working - np.einsum("jtn,tn->jn", sums, levels)).T)
        found = np.column_stack([levels.T - np.einsum("jtn,nj->nt", centres, slopes), slopes])
        changes = np.where(trials.totals > 0, layout.fixed_part(found) - predictors, 0)
        floor = _LEAST_INFORMATION * period_weights.sum(axis=0)[:, None, None] * np.eye(columns.shape[1])
        is_regular = is_positive(information - floor)
        coefficients[pending[is_regular]] = found[is_regular]
        is_finite[pending] = is_regular & (np.abs(changes).max(axis=0) < 0.5)
        if not len(rest := np.flatnonzero(is_regular & ~is_finite[pending])):
            break
        pending, trials = pending[rest], trials.among(rest)
        predictors = (predictors + damped(changes, weights)).take(rest, axis=1)
    return PlainFit(coefficients, is_finite)


def unidentified(trials: Trials) -> Flags:
    """Return, by trial, which of the structure's parameters the pattern of measurements says nothing about."""
    layout, keys = trials.layout, trials.structure.parameters
    sizes = layout.by_effect(trials.totals)
    if trials.pool_sizes is not None:
        sizes[layout.cells :] /= trials.pool_sizes
    cells = sizes[: layout.cells].reshape(layout.periods, layout.clusters, -1)
    is_seen_once = (cells > 0).sum(axis=0).max(axis=0) <= 1
    # One binary measurement cannot vary more than its mean implies, but one count can.
    is_single = trials.family.is_bounded & (sizes <= 1)
    reasons = dict.fromkeys(CORRELATION_KEYS, is_seen_once) | {
        "cluster_period": is_seen_once | is_single[: layout.cells].all(axis=0),
        "individual": is_single[layout.cells :].all(axis=0),
    }
    return np.column_stack([reasons.get(key, np.zeros_like(is_seen_once)) for key in keys])


def best_maximum(
    trials: Trials, coefficients: Floats, values: Mapping[str, float], *, known: bool, thorough: bool = True
) -> Position:
    """Return each trial's highest maximum. The variance parameters start from `values`, or stay there if `known`.

    Unless it is `thorough`, a first maximum with no parameter at the end of its range is taken, as it is seldom beaten.
    """
    layout, keys, count = trials.layout, trials.structure.parameters, len(coefficients)
    absent = [value_if_absent(key) for key in keys]
    if known:
        is_held = np.ones((count, len(keys)), dtype=bool)
        starts = [np.tile([values.get(key, value_if_absent(key)) for key in keys], (count, 1))]
    else:
        is_held = unidentified(trials)
        variances = [max(values.get(key, _USUAL_VARIANCE), _LEAST_START) for key in keys]
        is_correlation = [key in CORRELATION_KEYS for key in keys]
        correlations = _CORRELATION_STARTS if any(is_correlation) else (1.0,)
        starts = [np.where(is_held, absent, np.where(is_correlation, each, variances)) for each in correlations]
    is_empty = layout.by_period(layout.by_cell(trials.totals)).T == 0
    is_held = np.column_stack([is_empty, np.zeros((count, layout.columns.shape[1]), dtype=bool), is_held])

    def best_from(chosen: Wholes, some_starts: list[Floats]) -> Position:
        trial = np.tile(chosen, len(some_starts))
        points = np.column_stack([coefficients[trial], np.concatenate([start[chosen] for start in some_starts])])
        found = maximise(trials.among(trial), points, layout.fixed_part(coefficients[trial]), is_held[trial])
        return found.among(found.value.reshape(-1, len(chosen)).argmin(axis=0) * len(chosen) + np.arange(len(chosen)))

    first, later = (starts, []) if thorough else (starts[:1], starts[1:])
    best = best_from(np.arange(count), first)
    if later and len(doubtful := np.flatnonzero(np.isinf(best.value) | ~(best.is_free | is_held).all(axis=1))):
        _improve(best, doubtful, best_from(doubtful, later))
    for variance, correlation in correlation_places(trials):
        _revive(trials, best, is_held, variance, correlation)
    return best


def _revive(trials: Trials, best: Position, is_held: Flags, variance: int, correlation: int) -> None:
    """Go on from each maximum whose variance is 0 but would rise at another correlation, as a search cannot see."""
    if not len(idle := np.flatnonzero((best.points[:, variance] == 0) & ~is_held[:, correlation])):
        return
    tried = np.repeat(idle, len(_CORRELATIONS_AT_ZERO))
    points = best.points[tried]
    points[:, correlation] = np.tile(_CORRELATIONS_AT_ZERO, len(idle))
    slopes = gradient_near(trials, best, tried, points)[:, variance].reshape(len(idle), -1)
    steepest = np.arange(len(idle)) * slopes.shape[1] + slopes.argmin(axis=1)
    if len(steepest := steepest[slopes.min(axis=1) < 0]):
        chosen = tried[steepest]
        found = maximise(trials.among(chosen), points[steepest], best.predictors[chosen].T, is_held[chosen])
        _improve(best, chosen, found)


def _improve(best: Position, chosen: Wholes, found: Position) -> None:
    better = np.flatnonzero(found.value < best.value[chosen] - _LEAST_GAIN)
    best.put(chosen[better], found.among(better))
