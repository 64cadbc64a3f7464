"""What a study keeps of each analysis of a real trial. No row of data is among it."""

from typing import Annotated, Literal, Self

from pydantic import StrictBool, StrictStr, model_validator

from gssw_core.analysis.doubts import MOST_DOUBTS, Doubt
from gssw_core.analysis.tallies import Conduct, Count, PeriodOutcomes
from gssw_core.data.limits import MAX_COVARIATES
from gssw_core.design.calibration import Finite
from gssw_core.design.design import ZValue
from gssw_core.estimation.results import Coefficient, Condition, DegreesOfFreedom, JointTest
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import LARGEST_MAGNITUDE, MAX_ANALYSES, MAX_PERIODS, SMALLEST_MAGNITUDE
from gssw_core.foundation.values import ADDED, DATE, NAME, Value, entries, number, whole
from gssw_core.model.specification import Test
from gssw_core.model.variance import Variance

MOST_WARNINGS = 20

Method = Literal["planned", "reml", "ml"]
_Text = Annotated[str, NAME]
StandardError = Annotated[float, number("a number above 0", lambda x: SMALLEST_MAGNITUDE <= x <= LARGEST_MAGNITUDE)]
_Factor = Annotated[float, number("a factor of 1 or more", lambda x: 1 <= x <= LARGEST_MAGNITUDE)]
_Fraction = Annotated[float, number("a fraction above 0", lambda x: 1e-6 <= x <= 100)]


class Guarded(Value):
    """What the default analysis plan gives for the same data. `z` is as in a Look."""

    estimate: Finite
    standard_error: StandardError
    degrees_of_freedom: DegreesOfFreedom
    z: Finite


class Growth(Value):
    """The factors by which information will have grown, with the `planned` variances and with those `seen`."""

    planned: _Factor
    seen: _Factor


class Forecast(Value):
    """The growth by a later `period`, with recruitment `as_planned` from now on, and `at_rate` so far."""

    period: Annotated[int, whole(1, MAX_PERIODS)]
    as_planned: Growth
    at_rate: Growth


class DataRecord(Value):
    """The file that an analysis read, and the model that was fitted to it.

    `planned_standard_error` is what the observed cells give with the planned variances. `recruitment` is the share
    of the planned measurements that they hold. A study with no analysis plan also keeps the `guarded` result,
    with its variances and ICC.
    `conduct` has the counts by cluster and period, which do not depend on the outcomes, and `outcomes` has an entry
    for each period. Older records lack both. The other fields are as in TrialData and Fit.
    """

    file_name: _Text
    sha256: _Text
    clusters: Count
    periods: Count
    measurements: Count
    rows_used: Count
    rows_left_out: Count
    departures: Count  # from the planned rollout
    model: _Text
    variance: Variance
    degrees_of_freedom: Finite | None = None
    planned_standard_error: StandardError
    warnings: Annotated[tuple[StrictStr, ...], entries(0, MOST_WARNINGS)] = ()  # from the reading and the fit
    random_treatment: Annotated[StrictBool, ADDED] = False
    covariates: Annotated[tuple[StrictStr, ...], ADDED] = ()
    icc: Annotated[Finite | None, ADDED] = None
    coefficients: Annotated[tuple[Coefficient, ...], ADDED] = ()
    conditions: Annotated[tuple[Condition, ...], entries(0, 2), ADDED] = ()
    exposure_effects: Annotated[tuple[Coefficient, ...], ADDED] = ()
    constancy: Annotated[JointTest | None, ADDED] = None
    recruitment: Annotated[Finite | None, ADDED] = None
    forecasts: Annotated[tuple[Forecast, ...], entries(0, MAX_ANALYSES), ADDED] = ()
    guarded: Annotated[Guarded | None, ADDED] = None
    guarded_variance: Annotated[Variance | None, ADDED] = None
    guarded_icc: Annotated[Finite | None, ADDED] = None
    period_effects: Annotated[tuple[Coefficient, ...], entries(0, MAX_PERIODS), ADDED] = ()
    conduct: Annotated[Conduct | None, ADDED] = None
    outcomes: Annotated[tuple[PeriodOutcomes, ...], entries(0, MAX_PERIODS), ADDED] = ()


class UsedBoundaries(Value):
    """As in a design: a larger Z favours the intervention, and None is no boundary."""

    futility: ZValue | None = None
    efficacy: ZValue | None = None

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.futility is not None and self.efficacy is not None and self.futility > self.efficacy:
            raise InputError("futility", "must not be above efficacy")
        return self


class PlanDeparture(Value):
    """One `aspect` in which an analysis is not as `planned`, and what it `used`.

    Those are the names of a test, of a model with any "treatment" term, or of covariates; or else a period's number.
    An "early end" is a final analysis before the last period, and an "extension" an interim one at or after it.
    """

    aspect: Literal["test", "model", "covariates", "timing", "early end", "extension"]
    planned: Annotated[tuple[_Text, ...], entries(0, MAX_COVARIATES)]
    used: Annotated[tuple[_Text, ...], entries(0, MAX_COVARIATES)]


class AnalysisRecord(Value):
    """One analysis of the real trial.

    Parameters
    ----------
    period
        The last period of the data.
    estimate, standard_error, degrees_of_freedom
        Intervention minus control, which is a log for a ratio. With no degrees of freedom its test is normal.
    method, test
        Where the variances came from, and the test if one was planned or asked for.
    information_fraction
        The share of the planned final information to spend α by, in place of the usual rule.
    final
        Whether the analysis must decide. By default, whether it follows the last period.
    boundaries
        Those that the analysis met. Once they are here they never change.
    date, software_version, data
        When and how it was done. `data` is None for a result that was typed.
    plan_departures, doubts
        Where it is not as planned, and where its data or result did not fit the study but were used all the same.
    """

    _headline = "period", "estimate", "standard_error", "method"

    period: Annotated[int, whole(1, MAX_PERIODS)]
    estimate: Finite
    standard_error: StandardError
    method: Method = "planned"
    final: StrictBool | None = None
    boundaries: UsedBoundaries | None = None
    date: Annotated[str, DATE] | None = None
    software_version: _Text | None = None
    data: DataRecord | None = None
    degrees_of_freedom: Annotated[DegreesOfFreedom | None, ADDED] = None
    test: Annotated[Test | None, ADDED] = None
    information_fraction: Annotated[_Fraction | None, ADDED] = None
    plan_departures: Annotated[tuple[PlanDeparture, ...], entries(0, 6), ADDED] = ()
    doubts: Annotated[tuple[Doubt, ...], entries(0, MOST_DOUBTS), ADDED] = ()
