"""Variance components, and their form as correlations."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import model_validator

from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import LARGEST_MAGNITUDE, SMALLEST_MAGNITUDE, SMALLEST_RESIDUAL_SHARE
from gssw_core.foundation.values import ADDED, Value, check_known, checked_number, number
from gssw_core.model.terms import CORRELATION_KEYS, TERMS

_SHARES = ("icc", "cac", "iac")
# The keys that go with the SD. Those that are also fields mean the same in both forms.
_CORRELATIONS = (*_SHARES, *CORRELATION_KEYS, *(term.key for term in TERMS if term.follows_exposure))
_Component = Annotated[float, number("a variance of 0 or more", lambda x: x >= 0)]


class Variance(Value):
    """The variances of the outcome's random terms. For a ratio they are on the log scale.

    Parameters
    ----------
    cluster, cluster_period
        The variances of a cluster's effect (σc²), and of a further effect in each cluster-period.
    residual
        The residual variance (σe²). Leave it out for a ratio: the scenario then fills in the variance that
        one measurement has on the log scale, at the mean of the two rates.
    individual
        The variance of a person's effect, in a cohort.
    decay
        The cluster effect's correlation one period apart. For periods j and k it is `decay` to the power |j - k|.
    treatment
        The variance of a cluster's own effect of the intervention.
    retention
        The share of a cohort that stays from one period to the next.
    """

    cluster: _Component
    residual: Annotated[float, number("a variance above 0", lambda x: x > 0)] = 0.0  # 0 if left out
    cluster_period: _Component = 0.0
    individual: _Component = 0.0
    decay: Annotated[float, number("a correlation from 0 to 1", lambda x: 0 <= x <= 1)] = 1.0
    treatment: Annotated[_Component, ADDED] = 0.0
    retention: Annotated[float, number("a share from 0 to 1", lambda x: 0 <= x <= 1), ADDED] = 1.0

    @model_validator(mode="after")
    def _check_scale(self) -> Self:
        least = SMALLEST_MAGNITUDE if self.residual else 0
        if not least <= self.total <= LARGEST_MAGNITUDE or self.treatment > LARGEST_MAGNITUDE:
            raise InputError(
                "", f"the total variance must lie between {SMALLEST_MAGNITUDE:g} and {LARGEST_MAGNITUDE:g}"
            )
        if 0 < self.residual < SMALLEST_RESIDUAL_SHARE * (self.total + self.treatment):
            raise InputError("residual", f"must be at least {SMALLEST_RESIDUAL_SHARE:g} of the total variance")
        return self

    def _unused_keys(self) -> list[str]:
        return super()._unused_keys() + ([] if self.residual else ["residual"])

    @classmethod
    def from_correlations(
        cls,
        *,
        sd: float,
        icc: float,
        cac: float = 1.0,
        iac: float = 0.0,
        decay: float = 1.0,
        treatment: float = 0.0,
        retention: float = 1.0,
    ) -> Self:
        """Return the variances that give these correlations. `sd` is one measurement's total standard deviation."""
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
            treatment=treatment,
            retention=retention,
        )

    @property
    def total(self) -> float:
        """The variance of one measurement under control."""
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


def correlations_of(variance: Variance) -> dict[str, float]:
    """Return all the arguments of `from_correlations` but the SD."""
    return {key: getattr(variance, key) for key in _CORRELATIONS}


def is_correlation_form(fields: Mapping[str, object]) -> bool:
    return not fields.keys().isdisjoint({"sd", "latent_icc", *_SHARES})


def checked_correlations(fields: Mapping[str, Any]) -> Mapping[str, Any]:
    """Return the arguments of `from_correlations` as a study file gives them, once their names are checked."""
    for key in fields:
        if key in Variance.model_fields and key not in _CORRELATIONS:
            raise InputError(key, "give either variances or the SD and correlations, not both")
        if key == "latent_icc":
            raise InputError(key, "is only for an odds ratio, and in place of the icc")
        check_known(key, ("sd", *_CORRELATIONS))
    if "icc" not in fields:
        raise InputError("icc", "is missing")
    return fields
