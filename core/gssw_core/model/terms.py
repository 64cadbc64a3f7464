"""The random terms that an outcome can have.

A term says how it loads on one cluster's periods. Design, simulation and fitting all build on that, so a
new term needs only a class here, a place in TERMS, and a field of the same name in Variance.
"""

from abc import ABC, abstractmethod
from functools import lru_cache
from typing import ClassVar

import numpy as np

from gssw_core.foundation.arrays import Floats

Periods = tuple[int, ...]  # their numbers, which skip any period that a trial's data lack


class RandomTerm(ABC):
    """A normal effect with mean 0, drawn independently for each cluster or for each person."""

    key: ClassVar[str]  # the field of Variance that holds its variance
    title: ClassVar[str]
    is_personal: ClassVar[bool] = False  # whether each person has their own, so that it averages out in a cell
    follows_exposure: ClassVar[bool] = False  # whether its loadings depend on the cluster's switch time
    correlation_key: ClassVar[str | None] = None  # the field that holds its correlation one period apart, if any

    @abstractmethod
    def loadings(self, periods: Periods, exposures: Floats, correlation: float) -> Floats:
        """Return a row for each independent standard normal shock, with its loading in each period.

        The last axis of `exposures` is the period. Any before it are kept if the term follows exposure.
        """

    def pattern(self, periods: Periods, exposures: Floats, correlation: float | Floats) -> Floats:
        """Return the covariance between periods if the term's variance were 1."""
        loadings = self.loadings(periods, exposures, 1.0)
        return loadings.mT @ loadings


class PersistentTerm(RandomTerm):
    """A term whose correlation falls by a constant factor each period. With a factor of 1 it never changes."""

    def loadings(self, periods: Periods, exposures: Floats, correlation: float) -> Floats:
        return _autoregression(periods, correlation)

    def pattern(self, periods: Periods, exposures: Floats, correlation: float | Floats) -> Floats:
        return np.asarray(correlation ** lags_between(periods))


class IndependentTerm(RandomTerm):
    """A term that is drawn afresh in each period."""

    def loadings(self, periods: Periods, exposures: Floats, correlation: float) -> Floats:
        return _autoregression(periods, 0.0)

    def pattern(self, periods: Periods, exposures: Floats, correlation: float | Floats) -> Floats:
        return self.loadings(periods, exposures, 0.0)


class ClusterEffect(PersistentTerm):
    key, title, correlation_key = "cluster", "between-cluster variance", "decay"


class ClusterPeriodEffect(IndependentTerm):
    key, title = "cluster_period", "cluster-by-period variance"


class PersonEffect(PersistentTerm):
    """In an open cohort, a place passes to someone new each period with a chance of 1 less the retention."""

    key, title, is_personal, correlation_key = "individual", "between-person variance", True, "retention"


class TreatmentEffect(RandomTerm):
    """A cluster's own departure from the effect of the intervention."""

    key, title, follows_exposure = "treatment", "variance of the effect between clusters", True

    def loadings(self, periods: Periods, exposures: Floats, correlation: float) -> Floats:
        return exposures[..., None, :]


class Residual(IndependentTerm):
    key, title, is_personal = "residual", "residual variance", True


TERMS: tuple[RandomTerm, ...] = (ClusterEffect(), ClusterPeriodEffect(), PersonEffect(), TreatmentEffect(), Residual())
CORRELATION_KEYS = tuple(term.correlation_key for term in TERMS if term.correlation_key)
TERM_NAMES = {term.key: term.title for term in TERMS} | {"decay": "decay factor"}


def numbered(periods: int) -> Periods:
    """Return the numbers of so many consecutive periods."""
    return tuple(range(1, periods + 1))


@lru_cache(maxsize=16)
def lags_between(periods: Periods) -> Floats:
    """Return how many periods apart each pair is."""
    return np.asarray(np.abs(np.subtract.outer(periods, periods)), dtype=float)


@lru_cache(maxsize=32)
def _autoregression(periods: Periods, correlation: float) -> Floats:
    if correlation == 1:
        return np.ones((1, len(periods)))
    loadings = np.triu(correlation ** lags_between(periods))
    loadings[1:] *= np.sqrt(1 - correlation ** (2.0 * np.diff(periods)))[:, None]
    return np.asarray(loadings)
