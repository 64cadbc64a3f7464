"""Works out each row's treatment from a column of the times at which clusters switch."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gssw_core.data.columns import Columns
from gssw_core.data.dates import Span, calendar_readings, month_count, unclear_dates
from gssw_core.data.entries import is_coded, key_of, meaning_of, text_of
from gssw_core.data.labels import MISSING
from gssw_core.data.numbers import fraction_of
from gssw_core.data.periods import time_readings
from gssw_core.data.rows import Rows
from gssw_core.data.table import Log
from gssw_core.data.timeline import Timeline
from gssw_core.foundation.arrays import Flags, Floats, Wholes
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_PERIODS
from gssw_core.foundation.phrases import listed, quoted

_NEVER = re.compile(r"never|none|no|not yet|control|\+?inf(inity)?|.*\b9999\b.*", re.IGNORECASE)
_ONE_NUMBER = re.compile(r"[^0-9]*([0-9]{1,9})[^0-9]*")
_ROUNDING = 1e-9
_FAR = 1e6  # periods from the data, beyond which all switches are alike


class _Switch(NamedTuple):
    period: float  # the number of the first intervention period, which is infinite for never
    is_inside: bool = False  # whether it comes partway through a period
    day: int = 0  # its ordinal, if the rows have dates to compare with it
    is_counted: bool = False  # whether it is a period's place in the trial, rather than its label


def exposures_by_switch(
    rows: Rows, used: Flags, timeline: Timeline, columns: Columns, transition_periods: int, log: Log
) -> tuple[Floats, Flags, Floats]:
    """Return each used row's exposure, whether it is in a transition, and its cluster's first period after that."""
    column, clusters = rows.labels["switch"], rows.labels["cluster"].labels
    cluster, period_code = rows.codes["cluster"][used], rows.codes["period"][used]
    present = np.unique(cluster).tolist()
    is_stated = np.isin(rows.codes["cluster"], present) & (rows.codes["switch"] != MISSING)
    stated = np.unique(rows.codes["cluster"][is_stated] * len(column.labels) + rows.codes["switch"][is_stated])
    pairs = [divmod(pair, len(column.labels)) for pair in stated.tolist()]
    if not pairs:
        raise InputError("switch", f"{column.name} is blank for every cluster")
    placer = _Placer(rows.labels["period"].labels, timeline, columns, column.name)
    placed = {code: placer.place(column.labels[code]) for code in dict.fromkeys(code for _, code in pairs)}
    own: dict[int, int] = {}
    for each, code in pairs:
        if placed[own.setdefault(each, code)] != placed[code]:
            both = listed(quoted(column.labels[other]) for other in (own[each], code))
            raise InputError("switch", f"the cluster {quoted(clusters[each])} has both {both} in {column.name}")
    switches = {each: placed[code] for each, code in own.items()}
    if len(own) == len(present) > 1 and all(switch.period < timeline.numbers[0] for switch in switches.values()):
        raise InputError(
            "switch",
            f"every value of {column.name} comes before the first period, {quoted(timeline.labels[0])}; "
            "write the switches as the periods are written",
        )
    _explain(column.name, {clusters[each]: switches.get(each) for each in present}, timeline, log)
    first, day = np.full(len(clusters), math.inf), np.zeros(len(clusters), np.int64)
    first[list(switches)] = [switch.period for switch in switches.values()]
    day[list(switches)] = [switch.day for switch in switches.values()]
    since = np.array(timeline.numbers)[timeline.places[period_code]] - first[cluster]
    is_exposed = (since > 0) | ((since == 0) & (_last_days(rows, timeline)[period_code] >= day[cluster]))
    return is_exposed.astype(float), (since >= 0) & (since < transition_periods), first[cluster] + transition_periods


def _last_days(rows: Rows, timeline: Timeline) -> Wholes:
    """Return, by the code of a period's label, an ordinal that is before a switch only if all its days are."""
    spans = [(timeline.spans or {}).get(label) for label in rows.labels["period"].labels]
    return np.array([0 if span is None else _last_day(span) for span in spans])


def _last_day(span: Span) -> int:
    year, month = divmod(month_count(span.first) + span.months, 12)
    return span.first.replace(year, month + 1).toordinal() - 1 if span.months else span.first.toordinal()


def _explain(name: str, switches: dict[str, _Switch | None], timeline: Timeline, log: Log) -> None:
    known = {quoted(cluster): switch for cluster, switch in switches.items() if switch is not None}
    note = f"Each cluster is under intervention from the time in {name}, and under control before it."
    if any(switch.is_counted for switch in known.values()):
        note += f" Its numbers count the periods, with {quoted(timeline.labels[0])} as {timeline.numbers[0]}."
    log.notes.append(note)
    if blank := [quoted(cluster) for cluster, switch in switches.items() if switch is None]:
        log.warnings.append(f"With no value of {name}, the cluster {listed(blank)} was taken not to have switched.")
    if early := [cluster for cluster, switch in known.items() if switch.period < timeline.numbers[0]]:
        log.warnings.append(
            f"By {name}, the cluster {listed(early)} switched before the first period, and so has the intervention "
            "throughout. If that value means never, make it blank."
        )
    inside = {
        cluster: switch
        for cluster, switch in known.items()
        if switch.is_inside and timeline.numbers[0] <= switch.period <= timeline.numbers[-1]
    }
    if inside:
        cluster, switch = next(iter(inside.items()))
        label = dict(zip(timeline.numbers, timeline.labels, strict=True)).get(int(switch.period), f"{switch.period:g}")
        taken = f"The first intervention period of {cluster} was taken to be {quoted(label)}."
        log.warnings.append(
            f"The switch of the cluster {listed(inside)} is not at the start of a period. "
            + ("Each row’s own date was compared with it." if switch.day else taken)
        )


class _Placer:
    """Finds where a switch lies among the periods. It may be written as they are, as a date, or as a count."""

    def __init__(self, labels: Sequence[str], timeline: Timeline, columns: Columns, name: str) -> None:
        self._timeline, self._order, self._name = timeline, columns.date_order, name
        known = {} if timeline.grouping else timeline.number_of
        self._labels, self._numbers = [labels[code] for code in known], list(known.values())
        self._by_label = {key_of(text_of(label)): place for place, label in enumerate(columns.period_order, start=1)}
        self._by_label |= {key_of(label): number for label, number in zip(self._labels, self._numbers, strict=True)}

    def place(self, label: str) -> _Switch:
        if key_of(label) in self._by_label:
            return _Switch(self._by_label[key_of(label)])
        if _NEVER.fullmatch(meaning_of(label)):
            return _Switch(math.inf)
        switch = self._as_date(label) or self._as_number(label) or self._as_label(label) or self._as_count(label)
        if switch is None:
            raise InputError(
                "switch",
                f"{quoted(label)} in {self._name} cannot be placed among the periods, such as "
                f"{quoted(self._timeline.labels[0])}; write it as they are written, or leave it blank for never",
            )
        return switch

    def _as_date(self, label: str) -> _Switch | None:
        grouping, spans = self._timeline.grouping, self._timeline.spans or {}
        if grouping is not None:
            if label not in spans:
                return None
            day = spans[label].first
            number = grouping.number_of(day)
            return _Switch(number, grouping.first_day(number) != day, day.toordinal())
        readings = calendar_readings([*self._labels, label], self._order)
        found = [self._among_spans(periods, switch) for *periods, switch in readings]
        if len({switch.period for switch in found}) > 1:
            raise unclear_dates([*self._labels, label], readings)
        return found[0] if found else None

    def _among_spans(self, periods: Sequence[Span], switch: Span) -> _Switch:
        """Return the month or quarter that holds a switch, or else the first of the days that is not before it."""
        if any(span.first.day != 1 for span in periods):
            return self._among([span.first.toordinal() for span in periods], switch.first.toordinal())
        time = month_count(switch.first) + (switch.first.day - 1) / 31
        times = [month_count(span.first) for span in periods]
        return self._among(times, time, are_starts=True, usual_step=periods[0].months or 1)

    def _as_number(self, label: str) -> _Switch | None:
        """Place a number among periods that are numbers, codes, or labels such as "Month 6"."""
        value = fraction_of(label)
        if value is None or not math.isfinite(value) or not self._labels:
            return None
        for read in (_plain_number, _code, _number_in):
            times = [time for each in self._labels if (time := read(each)) is not None]
            if len(times) == len(self._labels) and not (read is _number_in and calendar_readings(self._labels, None)):
                return self._among(times, value)
        return None

    def _as_label(self, label: str) -> _Switch | None:
        if _plain_number(label) is not None or not self._labels:
            return None
        found = {self._among(times, time) for *times, time in time_readings([*self._labels, label], self._order)}
        return found.pop() if len(found) == 1 else None

    def _as_count(self, label: str) -> _Switch | None:
        value = fraction_of(label)
        is_count = value is not None and value.is_integer() and 0 <= value < 10 * MAX_PERIODS
        return _Switch(value, is_counted=True) if is_count and value is not None and not label.isalpha() else None

    def _among(
        self, times: Sequence[float], time: float, *, are_starts: bool = False, usual_step: float = 1
    ) -> _Switch:
        """Return the first period that is not before a time, or the one that holds it if the `times` are starts."""
        known, numbers = np.array(sorted(set(zip(times, self._numbers, strict=True))), dtype=float).T
        if time in known:
            return _Switch(float(numbers[known == time][0]))
        if (np.diff(numbers) <= 0).any() or (np.diff(known) <= 0).any():
            raise InputError("switch", f"a value of {self._name} is not one of the periods, whose order was given")
        step = (np.diff(known) / np.diff(numbers)).min() if len(known) > 1 else usual_step
        beyond = (time - min(max(time, float(known[0])), float(known[-1]))) / float(step)
        number = float(np.interp(time, known, numbers)) + min(max(beyond, -_FAR), _FAR)
        period = math.floor(number + _ROUNDING) if are_starts else math.ceil(number - _ROUNDING)
        return _Switch(period, abs(period - number) > _ROUNDING)


def _plain_number(label: str) -> float | None:
    return None if label.isalpha() else fraction_of(str(label))


def _code(label: str) -> float | None:
    return label.code if is_coded(label) else None


def _number_in(label: str) -> float | None:
    return float(found[1]) if (found := _ONE_NUMBER.fullmatch(label)) else None
