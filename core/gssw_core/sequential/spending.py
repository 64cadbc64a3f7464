"""Boundaries that spend each error rate as information accrues."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import model_validator
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.cancelling import Checkpoint, carry_on
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.values import Value, checked_number, number
from gssw_core.sequential.boundaries import Boundaries
from gssw_core.sequential.crossing import crossings, last_crossing
from gssw_core.sequential.problem import ERROR_MARGIN, BoundaryProblem, critical_value

Family = Literal["obrien-fleming", "pocock", "power", "hwang-shih-decani"]

_NOTHING = 1e-14  # an analysis with less than this to spend has no boundary
_REACH = 9.0


class Spending(Value):
    """An error spending function.

    Parameters
    ----------
    family
        "obrien-fleming", "pocock", "power" or "hwang-shih-decani".
    parameter
        The power family's ρ, above 0 and at most 40, or Hwang, Shih and DeCani's γ, from -40 to 40.
        The other families have none.

    Raises
    ------
    InputError
        If the family is unknown, or the parameter does not suit it.
    """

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
    """Return how much of an error rate is spent by each fraction of the final information."""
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


def spending_boundaries(
    problem: BoundaryProblem, information: Floats, alpha: Spending, beta: Spending, margin: float = ERROR_MARGIN
) -> Boundaries:
    """Return the boundaries that spend α with no effect, and β at an effect of 1.

    What an interim may not spend passes to the next. The last analysis spends what is left of α, but for a
    relative `margin`, so the power is whatever results.
    """
    fractions = information[:-1] / information[-1]
    levels = problem.levels(information)
    alphas = spent_by(alpha, problem.alpha, fractions) * (1 - 2 * ERROR_MARGIN) * problem.efficacy_stops
    betas = spent_by(beta, problem.beta, fractions) * problem.futility_stops
    spender = Spender(problem.alpha, problem.binding, problem.checkpoint)
    so_far = Boundaries((), ())
    for k, fixed in enumerate(problem.fixed_futility or [None] * len(fractions)):
        so_far = spender.interim(so_far, levels[:, : k + 1], alphas[k], betas[k], fixed)
    return spender.final(so_far, levels, problem.alpha * (1 - margin))


@dataclass(frozen=True)
class Spender:
    """Adds one analysis to a test, so that it has then spent given totals of α, and of β at an effect of 1.

    Information has a column for each analysis, the new one included, and chances are means over its rows.
    """

    level: float
    binding: bool
    checkpoint: Checkpoint = carry_on

    def interim(
        self, so_far: Boundaries, information: Floats, alpha: float, beta: float, futility: float | None = None
    ) -> Boundaries:
        """Return the test with one more interim analysis, by which it has spent `alpha` and `beta` in all.

        A `futility` boundary that is given stands, whatever it spends.
        """
        upper, lower = math.inf, -math.inf
        if (share := alpha - self.stopping(so_far, information, True, math.inf).sum()) > _NOTHING:
            upper = self._efficacy(so_far, information, share)
        if futility is not None:
            return so_far.followed_by(futility, max(upper, futility))
        if beta > _NOTHING and (share := beta - self.stopping(so_far, information, False, -math.inf).sum()) > _NOTHING:
            mean = math.sqrt(information[:, -1].mean())
            highest = min(upper, mean + _REACH)
            accepting = last_crossing(information, so_far, 1, for_efficacy=False, checkpoint=self.checkpoint)
            lower = _spending(accepting, share, mean - _REACH, highest, otherwise=highest)
        return so_far.followed_by(lower, upper)

    def final(self, so_far: Boundaries, information: Floats, alpha: float) -> Boundaries:
        """Return the test with its last analysis, by which it has spent `alpha` in all."""
        critical = self._efficacy(so_far, information, alpha - self.stopping(so_far, information, True, math.inf).sum())
        return so_far.followed_by(critical, critical)

    def stopping(self, so_far: Boundaries, information: Floats, for_efficacy: bool, value: float) -> Floats:
        """Return the error that each analysis spends if the new one has a boundary at `value`."""
        self.checkpoint()
        test, effects = so_far.followed_by(value, value), [float(not for_efficacy)] * len(information)
        obeyed = test.without_futility() if for_efficacy and not self.binding else test
        return np.asarray(crossings(information, obeyed.futility, obeyed.efficacy, effects)[for_efficacy].mean(axis=0))

    def _efficacy(self, so_far: Boundaries, information: Floats, share: float) -> float:
        obeyed = so_far if self.binding else Boundaries((-math.inf,) * len(so_far.efficacy), so_far.efficacy)
        rejecting = last_crossing(information, obeyed, 0, for_efficacy=True, checkpoint=self.checkpoint)
        # With ample information, too few trials may be left to spend it on.
        share, otherwise = max(share, self.level * ERROR_MARGIN / 10), critical_value(self.level)
        return _spending(rejecting, share, _REACH, -_REACH, otherwise)


def _spending(chance: Callable[[float], float], share: float, outer: float, inner: float, otherwise: float) -> float:
    """Return the boundary with this chance of being crossed, or `otherwise` if even `inner` has less."""
    if chance(inner) <= share:
        return otherwise
    if chance(outer) >= share:
        return outer
    # On the probit scale the function is nearly straight.
    return float(
        brentq(lambda z: ndtri(np.clip(chance(z), 1e-300, 1 - 1e-15)) - ndtri(share), outer, inner, xtol=1e-13)
    )
