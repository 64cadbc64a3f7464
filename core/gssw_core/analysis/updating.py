"""Boundaries for the information that a trial really has, by spending the error that its design implies.

All is on the nominal scale, with information in units that make the effect under the alternative 1.
"""

import math
from dataclasses import dataclass

import numpy as np

from gssw_core.analysis.final import actual_information
from gssw_core.design.calibrated_boundaries import binding_boundaries, inflation
from gssw_core.design.design import Design, boundaries_of
from gssw_core.design.scenario import Scenario, futility_can_be_overruled
from gssw_core.sequential.boundaries import Boundaries
from gssw_core.sequential.crossing import crossing_probabilities
from gssw_core.sequential.spending import Spender

_NONE = Boundaries((), ())


@dataclass(frozen=True)
class Course:
    """The analyses so far that had boundaries. `repeated` are critical values that ignore futility."""

    information: tuple[float, ...] = ()
    boundaries: Boundaries = _NONE
    repeated: Boundaries = _NONE

    def but_the_last(self) -> "Course":
        cut = (Boundaries(each.futility[:-1], each.efficacy[:-1]) for each in (self.boundaries, self.repeated))
        return Course(self.information[:-1], *cut)


class SpendingPlan:
    def __init__(self, scenario: Scenario, design: Design) -> None:
        self.inflation = inflation(scenario, design)
        self.unit = (self.inflation / scenario.hypothesis.effect_to_detect) ** 2  # of information
        self.information = [level / self.unit for level in actual_information(scenario, design)]
        self._scenario, self._planned = scenario, boundaries_of(design)
        self._spender = Spender(scenario.alpha, binding=not futility_can_be_overruled(scenario))
        binding, obeyed = (
            each.divided_by(self.inflation) for each in (binding_boundaries(scenario, design), self._planned)
        )
        alphas = crossing_probabilities(self.information, binding, 0).efficacy.cumsum()
        self._alphas = np.minimum(alphas, scenario.alpha)
        self._betas = crossing_probabilities(self.information, obeyed, 1).futility.cumsum()

    def extended(
        self, course: Course, period: int, information: float, is_final: bool, used: Boundaries | None
    ) -> Course:
        """With one more analysis. Its boundaries are those `used`, if it has been done."""
        levels, unbound = np.array([[*course.information, information]]), Spender(self._scenario.alpha, binding=False)
        if is_final:
            new = self._spender.final(course.boundaries, levels, self._alphas[-1])
            repeated = unbound.final(course.repeated, levels, self._alphas[-1])
        else:
            alpha, beta = self._totals(period, information)
            new = self._spender.interim(course.boundaries, levels, alpha, beta)
            repeated = unbound.interim(course.repeated, levels, alpha, 0)
        last = used or new
        return Course(
            (*course.information, information),
            course.boundaries.followed_by(last.futility[-1], last.efficacy[-1]),
            repeated,
        )

    def alpha_spent(self, course: Course) -> float:
        if not course.information:
            return 0.0
        earlier, last = course.but_the_last().boundaries, course.boundaries.efficacy[-1]
        return float(self._spender.stopping(earlier, np.array([course.information]), True, last).sum())

    def _totals(self, period: int, information: float) -> tuple[float, float]:
        """Interpolated. Nothing is spent on a kind of stop that the design does not have here."""
        interims, totals = self._scenario.analyses[:-1], []
        for kind, spent in (("efficacy", self._alphas), ("futility", self._betas)):
            planned = getattr(self._planned, kind)[:-1]
            here = [planned[interims.index(period)]] if period in interims else planned
            total = np.interp(information, [0, *self.information], [0, *spent])
            totals.append(float(total) if any(map(math.isfinite, here)) else 0.0)
        return totals[0], totals[1]
