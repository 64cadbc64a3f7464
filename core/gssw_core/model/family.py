"""The law of one measurement given its mean, and the link between that mean and the linear predictor."""

from abc import ABC, abstractmethod
from typing import ClassVar, Literal

import numpy as np
from scipy.special import expit, logit

from gssw_core.foundation.arrays import Floats

Scale = Literal["difference", "odds-ratio", "rate-ratio"]


class Family(ABC):
    """A natural exponential family with its canonical link. The effect is a difference on the link's scale."""

    scale: ClassVar[Scale]
    is_ratio: ClassVar[bool] = True  # whether the effect is the log of a ratio, and the mean fixes the variance

    @abstractmethod
    def link(self, means: Floats | float) -> Floats:
        """Return the linear predictor that gives each mean."""

    @abstractmethod
    def mean(self, predictors: Floats | float) -> Floats:
        """Return the mean at each value of the linear predictor."""

    @abstractmethod
    def variance(self, means: Floats | float) -> Floats:
        """Return one measurement's variance at each mean, in units of any residual variance."""


class Normal(Family):
    """The linear model, which also serves differences in proportions and rates."""

    scale, is_ratio = "difference", False

    def link(self, means: Floats | float) -> Floats:
        return np.asarray(means)

    def mean(self, predictors: Floats | float) -> Floats:
        return np.asarray(predictors)

    def variance(self, means: Floats | float) -> Floats:
        return np.ones_like(means)


class Binomial(Family):
    """Events among people, with the logit link."""

    scale = "odds-ratio"

    def link(self, means: Floats | float) -> Floats:
        return np.asarray(logit(means))

    def mean(self, predictors: Floats | float) -> Floats:
        return np.asarray(expit(predictors))

    def variance(self, means: Floats | float) -> Floats:
        return np.asarray(means * (1 - means))


class Poisson(Family):
    """Counts of events, with the log link."""

    scale = "rate-ratio"

    def link(self, means: Floats | float) -> Floats:
        return np.asarray(np.log(means))

    def mean(self, predictors: Floats | float) -> Floats:
        return np.asarray(np.exp(predictors))

    def variance(self, means: Floats | float) -> Floats:
        return np.asarray(means)


FAMILIES: dict[str, Family] = {family.scale: family for family in (Normal(), Binomial(), Poisson())}
