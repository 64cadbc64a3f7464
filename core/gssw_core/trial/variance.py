"""Variance components, their form as correlations, and the covariance that they imply."""

import math
from functools import lru_cache
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator
from scipy.linalg import lapack

from gssw_core.errors import InputError
from gssw_core.limits import LARGEST_MAGNITUDE, SMALLEST_MAGNITUDE, SMALLEST_RESIDUAL_SHARE
from gssw_core.sequential.quadrature import Floats
from gssw_core.values import Value, checked_number, number

_Component = Annotated[float, number("a variance of 0 or more", lambda x: x >= 0)]


class Variance(Value):
    """The variances of the outcome's random terms.

    `cluster` is σc² and `residual` σe². `individual` is the person effect of a closed cohort. The
    cluster effect's correlation between periods j and k is `decay` to the power |j - k|.
    """

    cluster: _Component
    residual: Annotated[float, number("a variance above 0", lambda x: x > 0)]
    cluster_period: _Component = 0.0
    individual: _Component = 0.0
    decay: Annotated[float, number("a correlation from 0 to 1", lambda x: 0 <= x <= 1)] = 1.0

    @model_validator(mode="after")
    def _check_scale(self) -> Self:
        if not SMALLEST_MAGNITUDE <= self.total <= LARGEST_MAGNITUDE:
            raise InputError(
                "", f"the total variance must lie between {SMALLEST_MAGNITUDE:g} and {LARGEST_MAGNITUDE:g}"
            )
        if self.residual < SMALLEST_RESIDUAL_SHARE * self.total:
            raise InputError("residual", f"must be at least {SMALLEST_RESIDUAL_SHARE:g} of the total variance")
        return self

    @classmethod
    def from_correlations(
        cls, *, sd: float, icc: float, cac: float = 1.0, iac: float = 0.0, decay: float = 1.0
    ) -> Self:
        """`sd` is the total standard deviation of one measurement."""
        checked_number(sd, "sd", "a number above 0", lambda x: x > 0)
        checked_number(icc, "icc", "at least 0 and below 1", lambda x: 0 <= x < 1)
        checked_number(cac, "cac", "from 0 to 1", lambda x: 0 <= x <= 1)
        checked_number(iac, "iac", "at least 0 and below 1", lambda x: 0 <= x < 1)
        total = min(sd * sd, 10 * LARGEST_MAGNITUDE)
        return cls(
            cluster=total * icc * cac,
            cluster_period=total * icc * (1 - cac),
            individual=total * (1 - icc) * iac,
            residual=total * (1 - icc) * (1 - iac),
            decay=decay,
        )

    @property
    def total(self) -> float:
        return self.cluster + self.cluster_period + self.individual + self.residual

    @property
    def sd(self) -> float:
        """The total standard deviation of one measurement."""
        return math.sqrt(self.total)

    @property
    def icc(self) -> float:
        """The correlation of two people in one cluster-period."""
        return (self.cluster + self.cluster_period) / self.total

    @property
    def cac(self) -> float:
        """The cluster autocorrelation, taken as 1 where clusters do not vary at all."""
        return self.cluster / (self.cluster + self.cluster_period) if self.cluster_period else 1.0

    @property
    def iac(self) -> float:
        """The individual autocorrelation."""
        return self.individual / (self.individual + self.residual)


def covariance_root(variance: Variance, m: int, periods: int) -> Floats:
    """Lower triangular L, where LL' is the covariance of one cluster's period means.

    It comes from the effects' loadings by QR. Forming the covariance first would lose half the
    digits when the residual's part is small.
    """
    loadings = np.concatenate(
        [
            math.sqrt(variance.cluster) * _autoregression(variance.decay, periods),
            np.full((1, periods), math.sqrt(variance.individual / m)),
            math.sqrt(variance.cluster_period + variance.residual / m) * _autoregression(0.0, periods),
        ]
    )
    # LAPACK is called directly, since the usual wrappers take longer than the factorisation.
    upper = lapack.dgeqrfp(loadings)[0][:periods]
    return np.asarray((upper * from_each_period(periods)[:-1]).T)


@lru_cache(maxsize=16)
def _autoregression(decay: float, periods: int) -> Floats:
    """A row for each independent shock, with its loading on an effect of unit variance in each period."""
    loadings = np.triu(decay ** np.abs(np.subtract.outer(np.arange(periods), np.arange(periods))))
    loadings[1:] *= math.sqrt(1 - decay**2)
    return np.asarray(loadings)


@lru_cache(maxsize=16)
def from_each_period(periods: int) -> Floats:
    """Row s is 1 from period s on. The last row, for never, is all 0."""
    return np.triu(np.ones((periods + 1, periods)))
