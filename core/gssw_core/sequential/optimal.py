"""Boundaries of least cost that are checked to meet both error rates."""

from dataclasses import replace

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri

from gssw_core.foundation.arrays import Floats
from gssw_core.sequential.boundaries import Boundaries
from gssw_core.sequential.direct_search import FAR, DirectSearch, Solution
from gssw_core.sequential.dual import Dual
from gssw_core.sequential.problem import ERROR_MARGIN, BoundaryProblem, critical_value, exceeds


def optimal_boundaries(
    problem: BoundaryProblem, information: Floats, dual: Dual, start: Boundaries | None = None
) -> Solution | None:
    """Return the Bayes rule if it is valid and attains its bound, or else the result of a direct search.

    The search covers non-binding and fixed futility, averages over variants, analyses with almost equal
    information, and ties. It is quicker from the `start` that solved a similar problem. There is no result
    only where fixed boundaries or the variants leave too little power.
    """
    if not problem.has_fixed_futility and (problem.variants is None or dual.rule is None):
        performance = problem.performance(information, dual.boundaries)
        if problem.is_met_by(performance) and performance.cost <= dual.bound * (1 + 1e-6):
            return Solution(dual.boundaries, performance.cost)
    safest = most_powerful(problem, information)
    if safest is None:
        return None
    search = DirectSearch(problem, information, safest)
    found = search.run(start or dual.boundaries)
    if found.cost > dual.bound * (1 + 1e-6 if problem.can_attain_bound else 1.05):
        # With a multiplier of zero, the Bayes rule can sit where there is no slope to follow.
        found = search.run(_plain_boundaries(problem, information))
    return replace(found, boundaries=_spending_all_alpha(problem, information, found.boundaries))


def most_powerful(problem: BoundaryProblem, information: Floats) -> Solution | None:
    """Return the test that stops early only where it must, or None if even that is short of power."""
    boundaries = fewest_stops(problem, information)
    if not problem.has_fixed_futility and problem.variants is None:
        return Solution(boundaries, 1.0)
    performance = problem.performance(information, boundaries)
    return None if exceeds(performance.type_ii_error, problem.beta) else Solution(boundaries, performance.cost)


def fewest_stops(problem: BoundaryProblem, information: Floats) -> Boundaries:
    """Return the test that has only the fixed futility boundaries, and spends all of α at the end."""
    boundaries = problem.deciding_at(len(information))
    if not problem.has_fixed_futility:
        return boundaries
    fixed = Boundaries((*problem.fixed_boundaries.tolist(), boundaries.futility[-1]), boundaries.efficacy)
    return _spending_all_alpha(problem, information, fixed)


def _plain_boundaries(problem: BoundaryProblem, information: Floats) -> Boundaries:
    """Return a starting point at which every boundary spends a fair part of its error rate."""
    efficacy = critical_value(problem.alpha) + 0.3
    futility = np.minimum(np.sqrt(information) + ndtri(problem.beta), efficacy) - 0.5
    return Boundaries((*futility[:-1].tolist(), efficacy), (efficacy,) * len(information))


def _spending_all_alpha(problem: BoundaryProblem, information: Floats, boundaries: Boundaries) -> Boundaries:
    """Lower the last boundary while α allows, which adds power at no cost."""
    last = len(information)

    def excess(value: float) -> float:
        spent = problem.type_i_error(information, boundaries.ending_at(last, value))
        return spent - problem.alpha * (1 - ERROR_MARGIN)

    lowest, current = critical_value(problem.alpha) - FAR, boundaries.efficacy[-1]
    # A mean over variants is slow, and a direct search leaves only its margin unspent.
    if excess(current) >= (0 if problem.variants is None else -20 * ERROR_MARGIN * problem.alpha):
        return boundaries
    # Mostly next to nothing is left to spend.
    lower = next((value for value in (current - 1e-4, lowest) if excess(value) > 0), None)
    return (
        boundaries if lower is None else boundaries.ending_at(last, float(brentq(excess, lower, current, xtol=1e-12)))
    )
