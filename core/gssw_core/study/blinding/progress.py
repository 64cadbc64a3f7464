"""What may be said openly of a running trial. None of it depends on the outcomes' values, or names a later switch."""

from typing import Annotated, Self

from pydantic import Field, StrictBool, StrictStr, model_validator

from gssw_core.analysis.tallies import Count, RowsLeftOut
from gssw_core.design.calibration import Finite
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_ANALYSES, MAX_CLUSTERS, MAX_PERIODS
from gssw_core.foundation.values import DATE, NAME, Value, entries, whole

_Period = Annotated[int, whole(1, MAX_PERIODS)]


class AnalysisProgress(Value):
    """How far the trial had come by one analysis. What only data can show is None if the result was typed.

    `information` is the share of the planned final information that the observed cells have with the planned
    variances or rates, and `planned_information` is the design's share by that period. Both are whole percentages.
    `used` is the share of the rows outside transition periods that were used, where each is one measurement.
    """

    _headline = "period", "measurements", "planned_measurements", "information"

    period: _Period
    date: Annotated[str, DATE] | None = None
    planned_measurements: Count
    planned_information: Finite
    measurements: Count | None = None
    information: Finite | None = None
    rows_left_out: Count | None = None
    used: Finite | None = None
    departures: Count | None = None


class PeriodProgress(Value):
    """One period's measurements and clusters under the intervention, as planned and, once there are data, as seen."""

    _headline = "planned_measurements", "measurements", "planned_switched", "switched"

    planned_measurements: Count
    planned_switched: Count
    planned_clusters: Count  # that are measured
    measurements: Count | None = None
    switched: Count | None = None
    clusters: Count | None = None


class ClusterProgress(Value):
    """One cluster so far. Its planned `switch_time` is None until that period has been analysed.

    `conditions` has a letter for each period of the data, as in a ClusterTally.
    """

    _headline = "name", "switch_time", "measurements", "planned_measurements"

    name: Annotated[str, NAME]
    is_in_plan: StrictBool = True
    switch_time: _Period | None = None
    planned_measurements: Count | None = None
    measurements: Count | None = None
    conditions: Annotated[StrictStr, Field(pattern=r"^[CIM.]*$")] = ""


class Progress(Value):
    """A trial's recruitment, rollout, completeness and information, which an open report and a blinded copy hold.

    Attributes
    ----------
    planned_clusters, planned_analyses, transition_periods
        The design's number of clusters, the periods after which it is analysed, and those unmeasured after a switch.
    analyses, periods, clusters
        An entry for each recorded analysis, each period, and each cluster.
    left_out, departures
        From the last analysis of data: the rows that were not used, and the departures from the planned rollout.
    """

    planned_clusters: Annotated[int, whole(2, MAX_CLUSTERS)]
    planned_analyses: Annotated[tuple[_Period, ...], entries(1, MAX_ANALYSES)]
    transition_periods: Annotated[int, whole(0, MAX_PERIODS)] = 0
    analyses: Annotated[tuple[AnalysisProgress, ...], entries(0, MAX_ANALYSES)] = ()
    periods: Annotated[tuple[PeriodProgress, ...], entries(2, MAX_PERIODS)]
    clusters: Annotated[tuple[ClusterProgress, ...], entries(0, 2 * MAX_CLUSTERS)] = ()
    left_out: tuple[RowsLeftOut, ...] = ()
    departures: tuple[StrictStr, ...] = ()

    @property
    def counted_periods(self) -> int:
        """The number of periods, from the first, whose measurements have been counted."""
        return sum(period.measurements is not None for period in self.periods)

    @model_validator(mode="after")
    def _check_lengths(self) -> Self:
        if any(len(cluster.conditions) not in (0, self.counted_periods) for cluster in self.clusters):
            raise InputError("clusters", "each must have a condition for every period that has been counted")
        return self
