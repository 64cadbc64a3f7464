"""What a study keeps of each analysis of a real trial. No row of data is among it."""

import datetime
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, StrictBool, StrictStr, model_validator

from gssw_core.design.calibration import Finite
from gssw_core.design.design import ZValue
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import LARGEST_MAGNITUDE, MAX_PERIODS, SMALLEST_MAGNITUDE
from gssw_core.foundation.values import NAME, Value, checked_name, entries, number, whole
from gssw_core.model.variance import Variance

MOST_WARNINGS = 20

Method = Literal["planned", "reml"]
_Count = Annotated[int, whole(0, 10**15)]
_Text = Annotated[str, NAME]
_Error = Annotated[float, number("a number above 0", lambda x: SMALLEST_MAGNITUDE <= x <= LARGEST_MAGNITUDE)]


def _checked_date(value: object) -> str:
    try:
        return datetime.date.fromisoformat(checked_name(value)).isoformat()
    except ValueError:
        raise InputError("", "must be a date written as 2027-03-31") from None


class DataRecord(Value):
    """The file that an analysis read, and the model that was fitted to it."""

    file_name: _Text
    sha256: _Text
    clusters: _Count
    periods: _Count
    measurements: _Count
    rows_used: _Count
    rows_left_out: _Count
    departures: _Count  # from the planned rollout
    model: _Text
    variance: Variance
    degrees_of_freedom: Finite | None = None
    planned_standard_error: _Error  # that these data have with the planned variances
    warnings: Annotated[tuple[StrictStr, ...], entries(0, MOST_WARNINGS)] = ()  # from the reading and the fit


class UsedBoundaries(Value):
    """As in a design: a larger Z favours the intervention, and None is no boundary."""

    futility: ZValue | None = None
    efficacy: ZValue | None = None

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.futility is not None and self.efficacy is not None and self.futility > self.efficacy:
            raise InputError("futility", "must not be above efficacy")
        return self


class AnalysisRecord(Value):
    """The `estimate`, intervention minus control, from the data up to a `period`.

    `final` is by default whether that is the last period. Once `boundaries` are here they never change.
    """

    period: Annotated[int, whole(1, MAX_PERIODS)]
    estimate: Finite
    standard_error: _Error
    method: Method = "planned"
    final: StrictBool | None = None
    boundaries: UsedBoundaries | None = None
    date: Annotated[str, BeforeValidator(_checked_date)] | None = None
    software_version: _Text | None = None
    data: DataRecord | None = None
