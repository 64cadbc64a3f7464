"""What a design records of its calibration or sizing by simulation."""

import math
from typing import Annotated, Literal

from gssw_core.design.scenario import ClusterPeriodSize
from gssw_core.foundation.limits import MAX_REPLICATES, MAX_SEED
from gssw_core.foundation.values import ADDED, NAME, Value, number, whole
from gssw_core.model.variance import Variance

Finite = Annotated[float, number("a finite number", math.isfinite)]


class Figure(Value):
    """A `value` with its Monte Carlo standard `error`, which is 0 if it was calculated."""

    _headline = "value", "error"

    value: Finite
    error: Annotated[float, number("a standard error of 0 or more", lambda x: x >= 0)] = 0.0


class SimulatedRates(Value):
    """A design's error rates and sizes when each analysis estimates the variances."""

    m: ClusterPeriodSize
    type_i_error: Figure
    power: Figure
    enm_null: Figure
    enm_alternative: Figure
    max_measurements: Finite


class Calibration(Value):
    """Marks a design's boundaries as set for a fit that estimates the variances, if the truth is `variance`.

    That fit is the analysis plan's or, with no plan, REML with a Wald statistic.

    `after` comes from fresh random numbers. `checksum` shows whether the design or scenario has changed since.
    `changed_at_limit` says what gave the power where m could not rise: fewer early "stops", or another "rollout".
    """

    variance: Variance
    seed: Annotated[int, whole(0, MAX_SEED)]
    replicates: Annotated[int, whole(1, MAX_REPLICATES)]
    before: SimulatedRates
    after: SimulatedRates
    checksum: Annotated[str, NAME]
    changed_at_limit: Annotated[Literal["stops", "rollout"] | None, ADDED] = None


class AsAnalysed(Value):
    """The error rates and expected sizes of the analysis that will be done.

    They come from so many simulated trials, with these Monte Carlo standard errors, or are calculated if
    `replicates` is None.
    """

    _headline = "type_i_error", "power"

    type_i_error: Finite
    power: Finite
    enm_null: Finite
    enm_alternative: Finite
    replicates: Annotated[int, whole(1, MAX_REPLICATES)] | None = None
    type_i_error_se: Finite = 0.0
    power_se: Finite = 0.0


class Sizing(Value):
    """Marks a design as sized for its scenario's analysis plan.

    `rates` are those of that analysis, from simulated trials that played no part in the search. With known
    variances the same search gave an m of `known_m`, and `known_measurements` at most. `checksum` shows whether
    the design or scenario has changed since.
    """

    rates: AsAnalysed
    seed: Annotated[int, whole(0, MAX_SEED)]
    known_m: ClusterPeriodSize
    known_measurements: Finite
    checksum: Annotated[str, NAME]
