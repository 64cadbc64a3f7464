"""What the Laplace approximation needs to know about the random effects.

G is their covariance, Z says which rows they bear on, and W holds the rows' weights. The effects are written as
G times their *scores*, so G is never inverted and a variance may be exactly 0. Q is Z'(1/W + ZGZ')⁻¹Z, the
information about a shift in the effects' means.
"""

from abc import ABC, abstractmethod

from gssw_core.foundation.arrays import Floats


class Posterior(ABC):
    """The normal approximation to the random effects' law given the data, at certain weights."""

    @abstractmethod
    def solve(self, sums: Floats) -> Floats:
        """Return (I + Z'WZG)⁻¹ times some sums by random effect, which is a Newton step in the scores."""

    @abstractmethod
    def log_determinant(self) -> Floats:
        """Return the log of the determinant of I + Z'WZG for each trial."""

    @abstractmethod
    def variances(self) -> Floats:
        """Return the variance of each row's random part."""

    @abstractmethod
    def traces(self) -> Floats:
        """Return the trace of Q times G's derivative, by trial and variance parameter."""

    @abstractmethod
    def period_information(self) -> Floats:
        """Return the cells' part of Q summed over clusters, by trial, period and period."""


class Prior(ABC):
    """The law of the random effects in each of some trials."""

    @abstractmethod
    def effects(self, scores: Floats) -> Floats:
        """Return G times the scores."""

    @abstractmethod
    def slopes(self, scores: Floats) -> list[Floats]:
        """Return G's derivative times the scores, for each variance parameter."""

    @abstractmethod
    def given(self, weights: Floats) -> Posterior:
        """Return the effects' law given rows with these weights."""
