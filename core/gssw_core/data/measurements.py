"""The outcome in each row, whichever of the layouts holds it."""

import numpy as np

from gssw_core.data.columns import Columns
from gssw_core.data.limits import MAX_SIZE
from gssw_core.data.rows import Rows, leave_out_missing
from gssw_core.data.table import Log
from gssw_core.data.trial_data import OUTCOME_KINDS, OutcomeKind
from gssw_core.foundation.arrays import Flags, Floats, Wholes
from gssw_core.foundation.phrases import counted

_MISSING_CODES = (-9999, -999, -99, -9, 99, 999, 9999, 99999)


def clear_unmeasured(rows: Rows, used: Flags, columns: Columns, log: Log) -> None:
    """Refuse impossible values, and clear from `used` the rows that hold no whole measurement."""
    values = rows.values
    sizes = values.get("size", np.ones(len(used)))
    rows.refuse(sizes > MAX_SIZE, "size", f"is above the limit of {MAX_SIZE:,}")
    if "events" in values and "size" in values and not columns.counts:
        rows.refuse(values["events"] > sizes, "events", "is more than the size; if the events are counts, say so")
    elif "events" in values:
        rows.refuse((values["events"] > 0) & (sizes == 0), "events", "is above 0, but the size is 0")
    if "person_time" in values:
        rows.refuse(values["person_time"] < 0, "person_time", "is negative")
        has_events = np.abs(values["events" if "events" in values else "outcome"]) > 0
        rows.refuse(has_events & (values["person_time"] == 0), "person_time", "is 0, but the row has events")
        log.leave_out("a person-time of 0", rows.numbers[used & (values["person_time"] == 0)].tolist())
        used &= values["person_time"] != 0
    if "sd" in values:
        rows.refuse(values["sd"] < 0, "sd", "is negative")
        values["sd"][sizes == 1] = 0  # one measurement has no SD
    log.leave_out("a size of 0", rows.numbers[used & (sizes == 0)].tolist())
    used &= sizes != 0
    leave_out_missing(rows.numbers, used, {role: np.isnan(column) for role, column in values.items()}, rows.names, log)
    absent = {covariate.name: np.isnan(covariate.values) for covariate in rows.covariates}
    leave_out_missing(rows.numbers, used, absent, {name: name for name in absent}, log)


def measurements_of(rows: Rows, used: Flags) -> tuple[Floats, Floats, Floats]:
    """Return each used row's size, its mean, and its sum of squares about that mean."""
    values = {role: column[used] for role, column in rows.values.items()}
    sizes = values.get("size", np.ones(used.sum()))
    if "events" in values and "size" in values:
        return sizes, values["events"] / sizes, values["events"] * (sizes - values["events"]) / sizes
    if "sd" in values:
        return sizes, values["mean"], (sizes - 1) * values["sd"] ** 2
    return sizes, values["events" if "events" in values else "outcome"], np.zeros(len(sizes))


def period_kinds(columns: Columns, values: Floats, period: Wholes, periods: int) -> tuple[OutcomeKind, ...]:
    """Return the narrowest kind of outcome that each period's values allow."""
    if columns.mean is not None:
        return tuple("continuous" for _ in range(periods))
    if columns.events is not None and columns.counts:
        return tuple("count" for _ in range(periods))
    if columns.size is not None:
        return tuple("binary" for _ in range(periods))
    is_continuous = np.bincount(period[(values < 0) | (values != np.floor(values))], minlength=periods) > 0
    exceeds_one = np.bincount(period[values > 1], minlength=periods) > 0
    return tuple(OUTCOME_KINDS[kind] for kind in np.where(is_continuous, 2, exceeds_one))


def note_missing_codes(values: Floats, log: Log) -> None:
    for extreme in {values.min(), values.max()}.intersection(_MISSING_CODES):
        others = values[values != extreme]
        if len(others) and np.abs(others - extreme).min() > np.ptp(others) > 0:
            log.warnings.append(
                f"The outcome is {extreme:g} in {counted(len(values) - len(others), 'row')}, far from its other "
                "values. It was used as it stands; if it means missing, make it blank."
            )
