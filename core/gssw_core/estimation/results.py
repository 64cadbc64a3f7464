"""What a fit of one trial's data reports."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import StrictStr

from gssw_core.design.calibration import Finite
from gssw_core.foundation.display import Summarised
from gssw_core.foundation.limits import LARGEST_MAGNITUDE
from gssw_core.foundation.values import Value, number, whole
from gssw_core.model.family import Scale
from gssw_core.model.specification import Test
from gssw_core.model.variance import Variance

CONFIDENCE = 0.95


_Count = Annotated[int, whole(0, 10**18)]
DegreesOfFreedom = Annotated[float, number("a number above 0", lambda x: 0 < x <= LARGEST_MAGNITUDE)]


class Coefficient(Value):
    """One fixed effect, with its two-sided p-value and 95% interval. For a ratio, all are on the log scale."""

    _headline = "name", "estimate", "standard_error", "p_value", "interval"

    name: StrictStr
    estimate: Finite
    standard_error: Finite
    degrees_of_freedom: DegreesOfFreedom | None = None
    p_value: Finite
    interval: tuple[Finite, Finite]


class Condition(Value):
    """The data under control or under the intervention. `mean` is per unit of `person_time`, if there is any."""

    _headline = "name", "measurements", "events", "person_time", "mean"

    name: Literal["control", "intervention"]
    measurements: _Count
    events: _Count | None = None  # None unless the outcome is known to count them
    person_time: Finite | None = None
    mean: Finite


class JointTest(Value):
    """A Wald F test of several `contrasts`. With no `degrees_of_freedom` it is a chi-squared test."""

    _headline = "f", "contrasts", "degrees_of_freedom", "p_value"

    f: Finite
    contrasts: _Count
    degrees_of_freedom: DegreesOfFreedom | None = None
    p_value: Finite


@dataclass(frozen=True)
class Fit(Summarised):
    """A mixed model fitted to one trial's data, with no allowance for interim analyses.

    Attributes
    ----------
    estimate, standard_error : float
        Intervention minus control. On a ratio scale it is the log of a ratio that is conditional on the
        random effects.
    z : float
        The estimate over its standard error, which is a t statistic if there are `degrees_of_freedom`.
    p_value, interval
        The two-sided test of no effect, and the 95% interval.
    ratio, ratio_interval
        The same as ratios, or None for a difference.
    variance : Variance
        The variances of the random terms. `on_boundary` names those estimated at the end of their range.
    icc, latent_icc : float or None
        The ICC that they imply on the outcome's own scale, and for an odds ratio on the latent scale.
    method : {"reml", "ml", "planned"}
        Where the variances came from.
    model, random_treatment, test, scale, exposure_window
        What was fitted, as in the arguments of `fit`.
    coefficients : tuple of Coefficient
        The intervention's, and then the covariates'.
    conditions : tuple of Condition
        The sizes and events under control and under the intervention. It is empty if a cell mixes part exposures.
    exposure_effects : tuple of Coefficient
        With an exposure window, the effect at each length of exposure that can be estimated, named by that length.
    constancy : JointTest or None
        The test that those effects are equal.
    period_effects : tuple of Coefficient
        Each period against the first, apart from any that cannot be estimated. Their tests and intervals are normal.
    warnings : tuple of str
        What may make the result unreliable.
    """

    _headline = "estimate", "standard_error", "p_value", "model", "test"

    estimate: float
    standard_error: float
    z: float
    variance: Variance
    degrees_of_freedom: float | None
    on_boundary: tuple[str, ...]
    method: Literal["reml", "ml", "planned"]
    model: str
    warnings: tuple[str, ...]
    test: Test = "satterthwaite"
    scale: Scale = "difference"
    random_treatment: bool = False
    exposure_window: tuple[int, int] | None = None
    p_value: float = math.nan
    interval: tuple[float, float] = (-math.inf, math.inf)
    ratio: float | None = None
    ratio_interval: tuple[float, float] | None = None
    icc: float | None = None
    latent_icc: float | None = None
    coefficients: tuple[Coefficient, ...] = ()
    conditions: tuple[Condition, ...] = ()
    exposure_effects: tuple[Coefficient, ...] = ()
    constancy: JointTest | None = None
    period_effects: tuple[Coefficient, ...] = ()
