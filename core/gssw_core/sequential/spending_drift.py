"""The information that an error-spending test needs for its power."""

from scipy.optimize import brentq

from gssw_core.foundation.arrays import Floats
from gssw_core.sequential.boundaries import Boundaries
from gssw_core.sequential.problem import BoundaryProblem
from gssw_core.sequential.spending import Spending, spending_boundaries


def spending_test_with_power(
    problem: BoundaryProblem, fractions: Floats, alpha: Spending, beta: Spending, bracket: tuple[float, float]
) -> tuple[float, Boundaries]:
    """Return the δ² × information, within `bracket`, at which the test has exactly its power, and its boundaries."""

    def shortfall(drift: float) -> float:
        boundaries = spending_boundaries(problem, drift * fractions, alpha, beta)
        return float(problem.performance(drift * fractions, boundaries).type_ii_error - problem.beta)

    drift = float(brentq(shortfall, *bracket))
    return drift, spending_boundaries(problem, drift * fractions, alpha, beta)
