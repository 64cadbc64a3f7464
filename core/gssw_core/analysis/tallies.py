"""The counts and summaries that a recorded analysis keeps of its data, by cluster and period.

Nothing in a `Conduct` depends on the values of the outcomes. Everything in a `PeriodOutcomes` does.
"""

from collections.abc import Sequence
from typing import Annotated, Self

from pydantic import Field, StrictStr, model_validator

from gssw_core.design.calibration import Finite
from gssw_core.estimation.results import Condition
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_CLUSTERS, MAX_PERIODS
from gssw_core.foundation.values import NAME, Value, entries, whole

MOST_DEPARTURES = 100
MOST_REASONS = 100
# The letters of a cluster's `conditions`. A cell is MIXED if its measurements differ in treatment.
CONTROL, INTERVENTION, MIXED, UNMEASURED = "CIM."

Count = Annotated[int, whole(0, 10**15)]
_Text = Annotated[str, NAME]


class ClusterTally(Value):
    """One cluster's measurements (`sizes`) and `conditions` in each period from the first.

    A condition is a letter: C for control, I for any share of the intervention, M for both, and a full stop for no
    data. `row` is the cluster's in the design, from 1. It, the planned `switch_time` and the measurements `planned`
    so far are None if the cluster could not be matched to a row.
    """

    name: _Text
    row: Annotated[int, whole(1, MAX_CLUSTERS)] | None = None
    switch_time: Annotated[int, whole(1, MAX_PERIODS + 1)] | None = None
    planned: Finite | None = None
    sizes: Annotated[tuple[Count, ...], entries(1, MAX_PERIODS)]
    conditions: Annotated[StrictStr, Field(pattern=r"^[CIM.]+$")]


class PeriodTally(Value):
    """One period's measurements under `control` and the `intervention`, and the clusters that have any of each.

    `label` is the period's in the data, and is blank if they lack it. `planned` is the design's measurements. The
    `digest` changes if any cluster's size or treatment in the period does.
    """

    label: _Text
    planned: Finite
    control: Count
    intervention: Count
    control_clusters: Count
    intervention_clusters: Count
    rows_left_out: Count
    digest: _Text


class RowsLeftOut(Value):
    """So many rows of the file that were not used, for one `reason`."""

    reason: _Text
    count: Count


class Departure(Value):
    """One way in which the data depart from the planned rollout. Its `kind` is such as "late switch"."""

    kind: _Text
    message: StrictStr


class Conduct(Value):
    """How the trial had been run by an analysis, with nothing that depends on the values of its outcomes.

    Attributes
    ----------
    periods
        One for each period from the first to the last analysed.
    clusters
        Those in the data. It is empty for a trial so large that its study could not hold them.
    left_out
        The rows that were not used, apart from those of later periods.
    departures, basis
        The first 100 departures from the planned rollout, and how the data were compared with it.
    """

    periods: Annotated[tuple[PeriodTally, ...], entries(1, MAX_PERIODS)]
    clusters: Annotated[tuple[ClusterTally, ...], entries(0, MAX_CLUSTERS)] = ()
    left_out: Annotated[tuple[RowsLeftOut, ...], entries(0, MOST_REASONS)] = ()
    departures: Annotated[tuple[Departure, ...], entries(0, MOST_DEPARTURES)] = ()
    basis: StrictStr = ""

    @model_validator(mode="after")
    def _check_lengths(self) -> Self:
        if any({len(each.sizes), len(each.conditions)} != {len(self.periods)} for each in self.clusters):
            raise InputError("clusters", "each must have a size and a condition for every period")
        return self


class ConditionOutcomes(Condition):
    """The outcomes under one condition, with their `sd` where the data show it."""

    sd: Finite | None = None


class PeriodOutcomes(Value):
    """One period's outcomes under each of the `conditions` that it has.

    The `digest` is a sum of the clusters' totals, each weighted by a number that its name settles. It changes if
    outcomes move between clusters, and unlike a checksum it can be compared with an allowance for rounding.
    """

    conditions: Annotated[tuple[ConditionOutcomes, ...], entries(0, 2)] = ()
    digest: Finite


def with_overall_sd(total: Condition, periods: Sequence[PeriodOutcomes]) -> ConditionOutcomes:
    """Return one condition's totals with the SD of all its outcomes, if every period that has them shows its own."""
    parts = [each for period in periods for each in period.conditions if each.name == total.name]
    if not parts or total.measurements < 2 or any(each.sd is None and each.measurements > 1 for each in parts):
        return ConditionOutcomes(**dict(total))
    squares = sum((x.measurements - 1) * (x.sd or 0) ** 2 + x.measurements * (x.mean - total.mean) ** 2 for x in parts)
    return ConditionOutcomes(**dict(total), sd=(squares / (total.measurements - 1)) ** 0.5)
