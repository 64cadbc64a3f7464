"""How a statistic meets the boundaries, whether it was typed, fitted or simulated."""

import math
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from gssw_core.design.calibrated_boundaries import inflation
from gssw_core.design.design import Design, boundaries_of
from gssw_core.design.scenario import Scenario, futility_can_be_overruled
from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.model.hypothesis import Hypothesis
from gssw_core.sequential.boundaries import Boundaries

Decision = Literal["continue", "efficacy", "futility", "harm"]
DECISIONS: tuple[Decision, ...] = ("continue", "efficacy", "futility", "harm")
CONTINUE, EFFICACY, FUTILITY, HARM = range(len(DECISIONS))


@dataclass(frozen=True)
class StoppingRule:
    """The `boundaries` that the benefit's Z meets. Divided by the `inflation`, they spend α with known variances."""

    hypothesis: Hypothesis
    boundaries: Boundaries
    inflation: float
    is_binding: bool

    @classmethod
    def of(cls, scenario: Scenario, design: Design) -> Self:
        """Return the rule that a design plans."""
        return cls(
            scenario.hypothesis,
            boundaries_of(design),
            inflation(scenario, design),
            not futility_can_be_overruled(scenario),
        )

    @property
    def harm(self) -> tuple[float, ...]:
        """The boundaries below which a two-sided trial stops for harm. They mirror those for efficacy."""
        return tuple(-z if self.hypothesis.sides == 2 else -math.inf for z in self.boundaries.efficacy)

    @property
    def stopping_boundaries(self) -> Boundaries:
        """The boundaries outside which the trial stops for any reason."""
        futility, efficacy = self.boundaries.futility, self.boundaries.efficacy
        return Boundaries(tuple(np.clip(self.harm, futility, efficacy).tolist()), efficacy)

    def binding_part(self) -> Self:
        """Return the rule that the type-I error allows for, which has no interim stops that can be overruled."""
        return self if self.is_binding else replace(self, boundaries=self.boundaries.without_futility())

    def decision(self, index: int, z: float) -> Decision:
        """Return the decision at the analysis with this index."""
        return DECISIONS[int(self._decisions(index, np.array(z)))]

    def stops(self, statistics: Floats) -> tuple[Wholes, Wholes]:
        """Return the index of the analysis at which each row of Z stops, and its decision's place in DECISIONS.

        An analysis whose Z is NaN decides nothing, so if it is the last the decision is still to continue.
        """
        stages, decisions = np.zeros(len(statistics), dtype=np.int64), self._decisions(0, statistics[:, 0])
        for index in range(1, statistics.shape[1]):
            rows = np.flatnonzero(decisions == CONTINUE)
            stages[rows], decisions[rows] = index, self._decisions(index, statistics[rows, index])
        return stages, decisions

    def ordering(self, *, after_harm: bool = False, obeying: bool = False) -> Boundaries:
        """Return the boundaries that order outcomes for inference, on the scale on which they spend α.

        Non-binding futility boundaries are left out unless `obeying` is set.
        """
        boundaries = (self if obeying else self.binding_part()).boundaries
        if after_harm:
            boundaries = Boundaries(tuple(map(min, self.harm, boundaries.efficacy)), boundaries.efficacy)
        return boundaries.divided_by(self.inflation)

    def _decisions(self, index: int, z: Floats) -> Wholes:
        lower, upper = self.boundaries.futility[index], self.boundaries.efficacy[index]
        decisions = EFFICACY * (z > upper) + FUTILITY * (z <= lower)
        if self.hypothesis.sides == 2:
            decisions = np.where(z <= min(-upper, upper), HARM, decisions)
        return np.asarray(decisions, dtype=np.int64)
