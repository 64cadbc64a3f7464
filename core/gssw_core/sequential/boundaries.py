"""Stopping boundaries on the Z scale."""

import math
from dataclasses import dataclass
from typing import Self


@dataclass(frozen=True)
class Boundaries:
    """Stop for futility at Z <= f and for efficacy at Z > e. An absent boundary is infinite."""

    futility: tuple[float, ...]
    efficacy: tuple[float, ...]

    @classmethod
    def deciding_at(cls, stage: int, analyses: int, critical_value: float) -> Self:
        """Return a test that always decides at one stage, counted from 1."""
        deciding = [k in (stage, analyses) for k in range(1, analyses + 1)]
        return cls(
            tuple(critical_value if decides else -math.inf for decides in deciding),
            tuple(critical_value if decides else math.inf for decides in deciding),
        )

    def without_futility(self) -> "Boundaries":
        """Return the same test with no early stops for futility."""
        interims = len(self.futility) - 1
        return Boundaries((-math.inf,) * interims + self.futility[-1:], self.efficacy)

    def ending_at(self, stage: int, critical_value: float) -> "Boundaries":
        """Return the same test up to `stage`, where it ends with the given critical value."""
        return Boundaries((*self.futility[: stage - 1], critical_value), (*self.efficacy[: stage - 1], critical_value))

    def divided_by(self, factor: float) -> "Boundaries":
        """Return the test with every boundary divided by a factor."""
        return Boundaries(tuple(z / factor for z in self.futility), tuple(z / factor for z in self.efficacy))

    def but_the_last(self) -> "Boundaries":
        """Return the test without its last analysis."""
        return Boundaries(self.futility[:-1], self.efficacy[:-1])

    def followed_by(self, futility: float, efficacy: float) -> "Boundaries":
        """Return the test with one more analysis, which has these boundaries."""
        return Boundaries((*self.futility, futility), (*self.efficacy, efficacy))
