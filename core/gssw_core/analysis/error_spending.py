"""Boundaries for the information that a trial really has, by spending error as its design does.

All is on the nominal scale, with information in units that make the effect under the alternative 1.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from gssw_core.analysis.final import actual_information
from gssw_core.analysis.rule import StoppingRule
from gssw_core.design.design import Design, valid_spending
from gssw_core.design.information import accrual
from gssw_core.design.scenario import Scenario
from gssw_core.foundation.arrays import Floats
from gssw_core.sequential.boundaries import Boundaries
from gssw_core.sequential.crossing import crossing_probabilities
from gssw_core.sequential.problem import ERROR_MARGIN
from gssw_core.sequential.spending import Spender, spent_by

_NONE = Boundaries((), ())
_LEVELS = 1e-12, 0.9999  # between which a repeated p-value is sought
_OUT_OF_REACH = 10.0  # stands in for an absent boundary in that search


@dataclass(frozen=True)
class AnalysisHistory:
    """The analyses so far that had boundaries. `repeated` are critical values that ignore futility."""

    periods: tuple[int, ...] = ()
    information: tuple[float, ...] = ()
    boundaries: Boundaries = _NONE
    repeated: Boundaries = _NONE

    def but_the_last(self) -> "AnalysisHistory":
        """Return the history before the last analysis."""
        cut = self.boundaries.but_the_last(), self.repeated.but_the_last()
        return AnalysisHistory(self.periods[:-1], self.information[:-1], *cut)


class SpendingPlan:
    """A design made by error spending follows its functions. Any other implies totals, which are interpolated."""

    def __init__(self, scenario: Scenario, design: Design, information: Sequence[float] = ()) -> None:
        self.rule = rule = StoppingRule.of(scenario, design)
        self.unit = (rule.inflation / scenario.hypothesis.effect_to_detect) ** 2  # of information
        self.information = [level / self.unit for level in information or actual_information(scenario, design)]
        self._scenario, self._design, alpha = scenario, design, scenario.hypothesis.alpha
        self._spender, self._functions = Spender(alpha, binding=rule.is_binding), valid_spending(scenario, design)
        alphas = crossing_probabilities(self.information, rule.ordering(), 0).efficacy.cumsum()
        self._alphas = np.minimum(alphas, alpha)
        self._betas = crossing_probabilities(self.information, rule.ordering(obeying=True), 1).futility.cumsum()

    def planned_information_by(self, period: int) -> float:
        """Return the information that the design has after any period, be it that of an analysis or not."""
        scenario, design = self._scenario, self._design
        if (period := min(period, scenario.periods)) in scenario.analyses:
            return self.information[scenario.analyses.index(period)]
        accrued = accrual(replace(scenario.model, analyses=(period,)), design.m, design.switch_times, assigned=True)
        return float(accrued.information[0, 0]) / self.unit

    def extended(
        self, history: AnalysisHistory, period: int, information: float, is_final: bool, used: Boundaries | None = None
    ) -> AnalysisHistory:
        """Return the history with one more analysis. Its boundaries are those `used`, if it has been done."""
        levels, level = np.array([[*history.information, information]]), self.rule.hypothesis.alpha
        used = used or self.next_boundaries(history.boundaries, levels, period, is_final)
        return AnalysisHistory(
            (*history.periods, period),
            (*history.information, information),
            history.boundaries.followed_by(used.futility[-1], used.efficacy[-1]),
            self._repeated(history.repeated, levels, period, level, is_final),
        )

    def next_boundaries(self, so_far: Boundaries, levels: Floats, period: int, is_final: bool) -> Boundaries:
        """Return the boundaries with one more analysis. `levels` is a row of the information at each."""
        information, scenario = float(levels[0, -1]), self._scenario
        alpha = self._alpha_by(period, information, self.rule.hypothesis.alpha, is_final)
        if is_final:
            return self._spender.final(so_far, levels, alpha)
        fixed = dict(zip(scenario.analyses, scenario.fixed_futility, strict=False)).get(period)
        futility = None if fixed is None else fixed / self.rule.inflation
        return self._spender.interim(so_far, levels, alpha, self._beta_by(period, information), futility)

    def alpha_spent(self, history: AnalysisHistory) -> float:
        """Return the one-sided α that these analyses have spent."""
        if not history.information:
            return 0.0
        earlier, last = history.but_the_last().boundaries, history.boundaries.efficacy[-1]
        return float(self._spender.stopping(earlier, np.array([history.information]), True, last).sum())

    def repeated_p_value(self, history: AnalysisHistory, is_final: bool, z: float) -> float:
        """Return the least α at which the benefit's Z would cross the last analysis's repeated critical value."""
        sides = self.rule.hypothesis.sides
        z = (z if sides == 1 else abs(z)) / self.rule.inflation

        def shortfall(probit: float) -> float:
            so_far, count = _NONE, len(history.periods)
            for done, period in enumerate(history.periods, start=1):
                levels = np.array([history.information[:done]])
                so_far = self._repeated(so_far, levels, period, float(ndtr(probit)), is_final and done == count)
            return min(so_far.efficacy[-1], _OUT_OF_REACH) - min(z, _OUT_OF_REACH - 1)

        low, high = ndtri(_LEVELS).tolist()
        if shortfall(high) >= 0:
            return 1.0
        return min(1.0, sides * float(ndtr(low if shortfall(low) <= 0 else brentq(shortfall, low, high, xtol=1e-7))))

    def _repeated(self, so_far: Boundaries, levels: Floats, period: int, level: float, is_final: bool) -> Boundaries:
        spender, alpha = Spender(level, binding=False), self._alpha_by(period, float(levels[0, -1]), level, is_final)
        return spender.final(so_far, levels, alpha) if is_final else spender.interim(so_far, levels, alpha, 0)

    def _alpha_by(self, period: int, information: float, level: float, is_final: bool) -> float:
        """Return the α to have spent by an analysis, were the test's one-sided level as given."""
        if not is_final and not self._has_stop(self.rule.boundaries.efficacy, period):
            return 0.0
        if self._functions is not None:
            level *= 1 - ERROR_MARGIN
            return level if is_final else float(spent_by(self._functions.alpha, level, self._fraction(information)))
        implied = self._alphas[-1] if is_final else np.interp(information, [0, *self.information], [0, *self._alphas])
        return float(implied) * (level / self.rule.hypothesis.alpha)

    def _beta_by(self, period: int, information: float) -> float:
        if not self._has_stop(self.rule.boundaries.futility, period):
            return 0.0
        if self._functions is not None:
            return float(spent_by(self._functions.beta, self._functions.type_ii_error, self._fraction(information)))
        return float(np.interp(information, [0, *self.information], [0, *self._betas]))

    def _fraction(self, information: float) -> Floats:
        return np.array(min(information / self.information[-1], 1))

    def _has_stop(self, boundary: tuple[float, ...], period: int) -> bool:
        """Return whether the design has this kind of stop at a planned interim analysis or, for another, at any."""
        interims = self._scenario.analyses[:-1]
        return any(map(math.isfinite, [boundary[interims.index(period)]] if period in interims else boundary[:-1]))
