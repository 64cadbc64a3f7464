"""A bound for unequal clusters that are yet to be assigned, whose objective and error rates are means.

Take any multipliers and any plane. Each assignment's risk plus its score is at least the least on one grid that
covers every assignment. Information is concave in the clusters' shares, so the mean score is at most that of the
blend, and so at most the plane's height. One grid must serve them all and cannot be divided, so the bound is loose.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from gssw_core.design.scenario import Scenario, scaled_weights
from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.model.variance import Variance
from gssw_core.optimiser.ceiling import most_information, those_powered
from gssw_core.optimiser.climbing import Summit
from gssw_core.optimiser.enumeration import bounds_per_m
from gssw_core.optimiser.grids import Grids, paid_for
from gssw_core.optimiser.incumbent import Incumbent
from gssw_core.optimiser.landscape import Landscape
from gssw_core.optimiser.objective import with_measurements
from gssw_core.optimiser.planes import heights, planes_for
from gssw_core.sequential.dual import solve_dual
from gssw_core.sequential.quadrature import normal_density

_MOST_ANALYSES = 3  # with more, the grid is too coarse to be of use
_ROWS, _MOST_POINTS = 8_000, 32
_AMPLE = 1_000.0  # more information than this lowers a risk by less than rounding does
_MOST_SIZES = 4  # values of m at which multipliers and planes are chosen
_RANGES = 200  # of m
_DIFFERENCE = 1e-4


def can_bound_means(scenario: Scenario) -> bool:
    """Return whether there is a bound while unequal clusters are yet to be assigned.

    A restricted draw does not give every cluster the same chance of each sequence, as the blend does.
    """
    model = scenario.model
    is_plain = model.cells.restriction is None and isinstance(model.variation, Variance)
    return is_plain and _needs_mean(model.hypothesis.alpha, scenario.beta)


def bound_on_means(incumbent: Incumbent, landscape: Landscape, summit_at: Callable[[int], Summit | None]) -> float:
    """Return a bound on the objective, given a way to find a good blended design at any m."""
    problem, m = incumbent.problem, incumbent.best_offer[0]
    useful = those_powered(most_information(landscape, problem, m), problem, m, incumbent.useful_m)
    edges = np.unique(np.geomspace(useful.start, useful.stop, _RANGES).round().astype(np.int64))
    sizes = np.column_stack([edges[:-1], edges[1:] - 1])
    bounds = sizes[:, 0] * incumbent.least_rate
    tried: set[int] = set()
    while len(problem.costs) <= _MOST_ANALYSES and m not in tried and len(tried) < _MOST_SIZES:
        tried.add(m)
        if (summit := summit_at(m)) is not None:
            bounds = np.maximum(bounds, _from_one_design(incumbent, landscape, m, summit, sizes))
        m = int(sizes[bounds.argmin(), 0])
    return float(bounds.min())


def _from_one_design(incumbent: Incumbent, landscape: Landscape, m: int, summit: Summit, sizes: Wholes) -> Floats:
    """Return a bound for each range in `sizes`, from the multipliers and slopes of a good blended design at one m."""
    problem, weight = incumbent.problem, scaled_weights(incumbent.scenario)[2]
    information, measurements = landscape.information(m, summit.counts[None])[0], landscape.measurements(summit.counts)
    dual = solve_dual(with_measurements(problem, measurements), information, None, 1e-3)
    if dual is None or dual.rule is None:
        return np.zeros(len(sizes))
    analyses, unit, point = len(information), measurements[-1], np.append(information, measurements)
    steps = _DIFFERENCE * point[[analyses - 1, -1]].repeat(analyses)
    levels, costs = np.hsplit(np.vstack([point, point + np.diag(steps)]), 2)
    rates = bounds_per_m(incumbent, levels, costs, dual.rule) / unit
    weights, prices = np.hsplit(np.maximum((rates[1:] - rates[0]) / steps * np.repeat([-1, 1], analyses), 0)[None], 2)
    rule = replace(dual.rule, **{name: values[:1] for name, values in vars(dual.rule).items()})
    grids = _covering(landscape, problem.sufficient_information, unit).filled(problem, rule, 0.1, 1 - weight)
    # An assignment with no early information looks cheap if that is priced in full, so lower prices are tried too.
    cuts = np.linspace(0, 0.9, 7)[:, None]
    so_far, interim = np.tri(analyses), weights * (np.arange(analyses) < analyses - 1)
    weights = weights + np.vstack(
        [cuts * (moved * interim.sum() * so_far[:, -1] - interim) for moved in (0.2, 0.5, 0.8)]
    )
    prices = prices.repeat(len(weights), axis=0)
    tolls = np.hstack([weights @ so_far, np.append(1, np.full(analyses - 1, weight)) - unit * prices @ so_far])
    lowest = [grids.faces([toll * paid for toll, paid in zip(row, grids.paid, strict=True)])[0].min() for row in tolls]
    planes = planes_for(landscape, m, weights, prices, 1e-3)
    tops = heights(landscape, planes, np.tile(sizes.ravel(), (len(weights), 1)))
    # Each plane's bound is concave in m.
    bounds = unit * sizes.ravel() * (np.array(lowest)[:, None] - tops)
    return np.asarray(bounds.reshape(len(weights), -1, 2).min(axis=2).max(axis=0))


def _covering(landscape: Landscape, sufficient: float, unit: float) -> Grids:
    """Return one grid that holds any information, and the costs of every assignment of every allocation."""
    space, model = landscape.space, landscape.space.scenario.model
    cells, analyses = model.cells, len(model.analyses)
    observed = cells.measured[np.append(space.times, space.decided[space.decided > 0]) - 1, None] & cells.patterns
    each = np.diff((observed * cells.period_sizes).cumsum(axis=2)[..., np.array(model.analyses) - 1], prepend=0)
    costs = np.column_stack([each.min(axis=(0, 1)), each.max(axis=(0, 1))]) * cells.cluster_sizes.sum() / unit
    corners = [1] + [1 + int(low < high) for low, high in costs[1:]]
    length = int(min((_ROWS / math.prod(corners)) ** (1 / max(analyses - 1, 1)), _MOST_POINTS))
    steps = sufficient * np.append(np.linspace(0, 1.9, length - 1) ** 2, 4 + _AMPLE / sufficient)[None]
    points, paid = ([*[own] * analyses, *costs[:, None]] for own in (steps, paid_for(steps)))
    return Grids(np.zeros((1, 1, 1)), [length] * analyses + corners, points, paid)


def _needs_mean(alpha: float, beta: float) -> bool:
    """Return whether tests with these mean error rates need, on average, the information of one that has them.

    The least risk is concave and then convex in the information, so its tangent there lies below it if it does at 0.
    """
    z = -ndtri([alpha, beta])
    multipliers = 1 / normal_density(z)
    return bool(z.min() >= 0 and multipliers.min() >= multipliers @ [alpha, beta] + z.sum() / 2)
