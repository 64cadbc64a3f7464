"""Boundaries that spend each error rate as information accrues."""

import math
from collections.abc import Callable
from functools import partial
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import model_validator
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from gssw_core.errors import InputError
from gssw_core.sequential.boundaries import Boundaries
from gssw_core.sequential.crossing import crossings
from gssw_core.sequential.problem import ERROR_MARGIN, BoundaryProblem, critical_value
from gssw_core.sequential.quadrature import Floats
from gssw_core.values import Value, checked_number, number

Family = Literal["obrien-fleming", "pocock", "power", "hwang-shih-decani"]

_NOTHING = 1e-14  # an analysis with less than this to spend has no boundary
_REACH = 9.0


class Spending(Value):
    """An error spending function. `parameter` is ρ of the power family, or γ of Hwang, Shih and DeCani's."""

    family: Family = "obrien-fleming"
    parameter: Annotated[float, number("a number", math.isfinite)] | None = None

    @model_validator(mode="after")
    def _check_parameter(self) -> Self:
        if self.family == "power":
            checked_number(self.parameter, "parameter", "a power (ρ) above 0 and at most 40", lambda x: 0 < x <= 40)
        elif self.family == "hwang-shih-decani":
            checked_number(self.parameter, "parameter", "a shape (γ) from -40 to 40", lambda x: abs(x) <= 40)
        elif self.parameter is not None:
            raise InputError("parameter", f"the {self.family} family has no parameter")
        return self


def spent_by(spending: Spending, rate: float, fractions: Floats) -> Floats:
    """How much of an error rate is spent by each fraction of the final information."""
    shape = spending.parameter or 0.0
    match spending.family:
        case "obrien-fleming":
            return np.asarray(2 * ndtr(ndtri(rate / 2) / np.sqrt(fractions)))
        case "pocock":
            return np.asarray(rate * np.log1p((math.e - 1) * fractions))
        case "power":
            return np.asarray(rate * fractions**shape)
        case "hwang-shih-decani":
            return np.asarray(rate * (np.expm1(-shape * fractions) / math.expm1(-shape) if shape else fractions))


def spending_boundaries(problem: BoundaryProblem, information: Floats, alpha: Spending, beta: Spending) -> Boundaries:
    """β is spent at an effect of 1. The last analysis spends what is left of α, so the power is whatever results."""
    fractions = information / information[-1]
    levels = np.maximum.accumulate(information * (problem.variants[0] if problem.variants else np.ones((1, 1))), axis=1)
    alphas = spent_by(alpha, problem.alpha, fractions) * (1 - 2 * ERROR_MARGIN) * problem.stops_for_efficacy
    alphas[-1] = problem.alpha * (1 - ERROR_MARGIN)
    betas = spent_by(beta, problem.beta, fractions) * problem.stops_for_futility
    # The last pair stands in for the analysis being solved.
    so_far = Boundaries((0.0,), (0.0,))
    alpha_spent = beta_spent = 0.0

    def stopping(for_efficacy: bool, value: float) -> float:
        problem.checkpoint()
        stage = len(so_far.efficacy)
        obeyed = so_far.without_futility() if for_efficacy and not problem.binding else so_far
        test, effects = obeyed.ending_at(stage, value), [float(not for_efficacy)] * len(levels)
        return float(crossings(levels[:, :stage], test.futility, test.efficacy, effects)[for_efficacy][:, -1].mean())

    rejecting, accepting = partial(stopping, True), partial(stopping, False)
    for k, level in enumerate(information):
        upper, lower, is_last = math.inf, -math.inf, k == len(information) - 1
        if is_last or alphas[k] - alpha_spent > _NOTHING:
            # With ample information, too few trials may be left to spend it on.
            share = max(alphas[k] - alpha_spent, problem.alpha * ERROR_MARGIN / 10)
            upper = _spending(rejecting, share, _REACH, -_REACH, otherwise=critical_value(problem.alpha))
            alpha_spent += rejecting(upper)
        if not is_last and betas[k] - beta_spent > _NOTHING:
            mean = math.sqrt(level)
            highest = min(upper, mean + _REACH)
            lower = _spending(accepting, betas[k] - beta_spent, mean - _REACH, highest, otherwise=highest)
            beta_spent += accepting(lower)
        so_far = Boundaries((*so_far.futility[:k], lower, 0.0), (*so_far.efficacy[:k], upper, 0.0))
    return so_far.ending_at(len(information), upper)


def _spending(chance: Callable[[float], float], share: float, outer: float, inner: float, otherwise: float) -> float:
    """The boundary with this chance of being crossed, or `otherwise` if even `inner` has less."""
    if chance(inner) <= share:
        return otherwise
    if chance(outer) >= share:
        return outer
    # On the probit scale the function is nearly straight.
    return float(
        brentq(lambda z: ndtri(np.clip(chance(z), 1e-300, 1 - 1e-15)) - ndtri(share), outer, inner, xtol=1e-13)
    )
