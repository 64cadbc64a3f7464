"""What a design records of its calibration by simulation."""

import math
from typing import Annotated

from gssw_core.design.scenario import ClusterPeriodSize
from gssw_core.foundation.limits import MAX_REPLICATES, MAX_SEED
from gssw_core.foundation.values import NAME, Value, number, whole
from gssw_core.model.variance import Variance

Finite = Annotated[float, number("a finite number", math.isfinite)]


class Figure(Value):
    """A `value` with its Monte Carlo standard `error`, which is 0 if it was calculated."""

    value: Finite
    error: Annotated[float, number("a standard error of 0 or more", lambda x: x >= 0)] = 0.0


class SimulatedRates(Value):
    """A design's error rates and sizes when each analysis estimates the variances by REML."""

    m: ClusterPeriodSize
    type_i_error: Figure
    power: Figure
    enm_null: Figure
    enm_alternative: Figure
    max_measurements: Finite


class Calibration(Value):
    """Marks a design's boundaries as set for the Wald statistic of a REML fit, if the truth is `variance`.

    `after` comes from fresh random numbers. `checksum` shows whether the design or scenario has changed since.
    """

    variance: Variance
    seed: Annotated[int, whole(0, MAX_SEED)]
    replicates: Annotated[int, whole(1, MAX_REPLICATES)]
    before: SimulatedRates
    after: SimulatedRates
    checksum: Annotated[str, NAME]
