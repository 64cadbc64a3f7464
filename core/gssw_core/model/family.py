"""The law of one measurement given its mean, and the link between that mean and the linear predictor."""

import math
from abc import ABC, abstractmethod
from typing import ClassVar, Literal

import numpy as np
from scipy.special import expit, logit

from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.phrases import listed
from gssw_core.foundation.values import checked_number

Scale = Literal["difference", "odds-ratio", "rate-ratio"]

_LARGEST_LOG_ODDS = 700.0  # beyond which the odds overflow


class Family(ABC):
    """A natural exponential family with its canonical link. The effect is a difference on the link's scale."""

    scale: ClassVar[Scale]
    is_ratio: ClassVar[bool] = True  # whether the effect is the log of a ratio, and the mean fixes the variance
    is_bounded: ClassVar[bool] = False  # whether the events cannot outnumber the measurements

    @abstractmethod
    def link(self, means: Floats | float) -> Floats:
        """Return the linear predictor that gives each mean."""

    @abstractmethod
    def mean(self, predictors: Floats | float) -> Floats:
        """Return the mean at each value of the linear predictor."""

    @abstractmethod
    def variance(self, means: Floats | float) -> Floats:
        """Return one measurement's variance at each mean, in units of any residual variance."""

    @abstractmethod
    def variance_slope(self, means: Floats) -> Floats | float:
        """Return the derivative of the variance with respect to the mean."""

    @abstractmethod
    def cumulant(self, predictors: Floats) -> Floats:
        """Return b, where a measurement y has the log likelihood y * predictor - b, apart from a constant."""

    def moments(self, predictors: Floats) -> tuple[Floats, Floats]:
        """Return one measurement's mean and variance at each value of the linear predictor."""
        means = self.mean(predictors)
        return means, self.variance(means)


class Normal(Family):
    """The linear model, which also serves differences in proportions and rates."""

    scale, is_ratio = "difference", False

    def link(self, means: Floats | float) -> Floats:
        return np.asarray(means)

    def mean(self, predictors: Floats | float) -> Floats:
        return np.asarray(predictors)

    def variance(self, means: Floats | float) -> Floats:
        return np.ones_like(means)

    def variance_slope(self, means: Floats) -> float:
        return 0.0

    def cumulant(self, predictors: Floats) -> Floats:
        return predictors * predictors / 2


class Binomial(Family):
    """Events among people, with the logit link."""

    scale, is_bounded = "odds-ratio", True

    def link(self, means: Floats | float) -> Floats:
        return np.asarray(logit(means))

    def mean(self, predictors: Floats | float) -> Floats:
        return np.asarray(expit(predictors))

    def variance(self, means: Floats | float) -> Floats:
        return np.asarray(means * (1 - means))

    def variance_slope(self, means: Floats) -> Floats:
        return 1 - 2 * means

    def cumulant(self, predictors: Floats) -> Floats:
        return np.asarray(np.maximum(predictors, 0) + np.log1p(np.exp(-np.abs(predictors))))

    def moments(self, predictors: Floats) -> tuple[Floats, Floats]:
        # Quicker than expit, and the variance keeps its digits where the mean is nearly 1.
        odds = np.exp(np.minimum(predictors, _LARGEST_LOG_ODDS))
        complements = 1 / (1 + odds)
        means = odds * complements
        return means, means * complements


class Poisson(Family):
    """Counts of events, with the log link."""

    scale = "rate-ratio"

    def link(self, means: Floats | float) -> Floats:
        return np.asarray(np.log(means))

    def mean(self, predictors: Floats | float) -> Floats:
        return np.asarray(np.exp(predictors))

    def variance(self, means: Floats | float) -> Floats:
        return np.asarray(means)

    def variance_slope(self, means: Floats) -> float:
        return 1.0

    def cumulant(self, predictors: Floats) -> Floats:
        return self.mean(predictors)


FAMILIES: dict[str, Family] = {family.scale: family for family in (Normal(), Binomial(), Poisson())}


def family_named(scale: str) -> Family:
    """Return the family whose effect is on this scale."""
    if scale not in FAMILIES:
        raise InputError("scale", f"must be one of {listed(FAMILIES)}")
    return FAMILIES[scale]


def ratio_of(log_ratio: float) -> float:
    """Return the ratio that has this log, or the largest number if that would overflow."""
    return math.exp(min(log_ratio, _LARGEST_LOG_ODDS))


def log_of(ratio: float) -> float:
    """Return the log of a ratio, or raise if it is not above 0."""
    return math.log(checked_number(ratio, "ratio", "a ratio above 0", lambda x: 0 < x < math.inf))
