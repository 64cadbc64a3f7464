"""What the values in a column of an R data frame stand for: levels, labels, dates, or declared missing values."""

import math
from collections.abc import Callable
from datetime import datetime
from functools import cached_property
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from gssw_core.data.entries import Entry, categories, text_of, value_labels
from gssw_core.data.formats.calendars import (
    DAY,
    Conversion,
    Package,
    calendar_of,
    counted_from,
    forgiving,
    fractional_years,
)
from gssw_core.data.formats.r_objects import LOGICAL, RObject, Series, Texts, attribute, named_parts, plain_values
from gssw_core.data.limits import MAX_ROWS
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.phrases import quoted

_EPOCH = datetime(1970, 1, 1)
_HOUR, _DAY_LENGTH = 3600, 86_400
_MOST_AHEAD = 13 * _HOUR  # of UTC: New Zealand in summer
_CALENDAR_CLASSES = {  # of zoo and tsibble, and then of R itself and chron
    "yearmon": fractional_years(12),
    "yearqtr": fractional_years(4),
    "yearmonth": counted_from(_EPOCH, DAY, 12),
    "yearquarter": counted_from(_EPOCH, DAY, 4),
    **dict.fromkeys(("yearweek", "Date", "dates"), counted_from(_EPOCH, DAY)),
}
_PACKAGES: tuple[Package, ...] = ("stata", "sas", "spss")
_TIME_FIELDS = ("year", "mon", "mday", "hour", "min")


class RColumn:
    """A column, which is looked into only when its entries are wanted.

    `missings` is what the foreign package keeps, on the data frame, of the column's declared missing values.
    """

    def __init__(self, name: str, column: RObject, rows: int, missings: RObject | None) -> None:
        self._name, self._column, self._rows, self._missings = quoted(name), column, rows, missings
        self._classes = attribute(column, "class", 20)
        self.warnings: list[str] = []

    def entries(self, part: slice) -> list[Entry]:
        if "POSIXlt" in self._classes:
            return self._broken_down_times(part)
        values = self._column.values
        if not isinstance(values, Texts | Series | np.ndarray) or len(values) != self._rows:
            raise InputError("", f"column {self._name} holds a list or a matrix, not single values")
        declared, lowest, highest = self._declared_missing
        if isinstance(values, Texts):
            return [None if text in declared else text for text in values[part]]
        numbers: Any = values[part].view(">i8") if "integer64" in self._classes else values[part]
        is_missing = numbers == np.iinfo(numbers.dtype).min if numbers.dtype.kind == "i" else np.isnan(numbers)
        if declared or lowest <= highest:
            is_missing |= np.isin(numbers, list(declared)) | ((numbers >= lowest) & (numbers <= highest))
        entries: list[Any] = numbers.tolist()
        for place in np.flatnonzero(is_missing).tolist():
            entries[place] = None
        convert = self._conversion
        return entries if convert is None else [None if entry is None else convert(entry) for entry in entries]

    @cached_property
    def _declared_missing(self) -> tuple[set[Any], float, float]:
        """The values that stand for missing, and the ends of a range of them, as SPSS declares them."""
        values, ends = attribute(self._column, "na_values"), attribute(self._column, "na_range")
        if self._missings is not None and "factor" not in self._classes:
            parts = {name: plain_values(part, slice(3)) for name, part in named_parts(self._missings).items()}
            kind, listed = str([*parts.get("type", []), "none"][0]), parts.get("value", [])
            if kind.startswith("low"):
                listed = [-math.inf, *listed]
            elif kind.startswith("high"):
                listed = [*listed[:1], math.inf, *listed[1:]]
            ends, values = (listed[:2], listed[2:]) if kind.startswith(("low", "high", "range")) else ([], listed)
        lowest, highest = ends if len(ends) == 2 else (math.inf, -math.inf)
        return set(values), lowest, highest

    @cached_property
    def _conversion(self) -> Callable[[Any], Entry] | None:
        column = self._column
        if "factor" in self._classes:
            return self._level_of_code()
        if "POSIXct" in self._classes:
            return self._time_in_its_zone()
        for name, calendar in _CALENDAR_CLASSES.items():
            if name in self._classes:
                return calendar
        for package in _PACKAGES:  # haven leaves the calendars that it does not know as numbers, with their format
            for shown_as in attribute(column, f"format.{package}", 1):
                if own_calendar := calendar_of(package, text_of(shown_as)):
                    return own_calendar
        for name in ("labels", "value.labels"):  # as haven and foreign keep them
            if name in column.attributes:
                pairs = zip(attribute(column, name), attribute(column.attributes[name], "names"), strict=False)
                labels = value_labels(dict(pairs))
                return lambda code: labels.get(code, code)
        return bool if column.kind == LOGICAL else None

    def _level_of_code(self) -> Callable[[int], Entry]:
        # R may keep a factor's levels as the numbers that they were made from.
        names = [
            f"{level:.15g}" if isinstance(level, int | float) else level
            for level in attribute(self._column, "levels", MAX_ROWS)
        ]
        named = iter(categories([name for name in names if name is not None], is_ordered="ordered" in self._classes))
        levels = {code: None if name is None else next(named) for code, name in enumerate(names, start=1)}

        def level(code: int) -> Entry:
            if code not in levels:
                raise InputError("", f"column {self._name} is a factor with a code that has no level")
            return levels[code]

        return level

    def _time_in_its_zone(self) -> Conversion:
        name = text_of([*attribute(self._column, "tzone", 1), ""][0])
        if name in ("UTC", "GMT", "Etc/UTC"):
            return counted_from(_EPOCH, DAY / _DAY_LENGTH)
        try:
            zone = ZoneInfo(name)
        except (LookupError, ValueError, OSError):  # none is named, or this computer has no table of zones
            return self._time_in_an_unknown_zone()
        return forgiving(lambda seconds: datetime.fromtimestamp(seconds, zone).replace(tzinfo=None))

    def _time_in_an_unknown_zone(self) -> Conversion:
        """Take times that are all midnight in one zone as those dates, and any others as R would show them here."""
        seconds = np.asarray(self._column.values[:], dtype=float)
        ahead = np.unique(_MOST_AHEAD - (seconds[np.isfinite(seconds)] + _MOST_AHEAD) % _DAY_LENGTH)
        if not len(ahead) or (np.ptp(ahead) <= _HOUR and not (ahead % (_HOUR / 4)).any()):  # summer time is an hour
            day = counted_from(_EPOCH, DAY)
            return lambda moment: day((moment + _MOST_AHEAD) / _DAY_LENGTH)
        self.warnings = [
            f"The time zone of {self._name} is not known, so its times were read in this computer’s. "
            "If the file comes from another zone, some dates may be a day out."
        ]
        return forgiving(datetime.fromtimestamp)

    def _broken_down_times(self, part: slice) -> list[Entry]:
        """Return times that are held field by field, as strptime() gives them."""
        fields = named_parts(self._column)
        columns = [plain_values(fields[name], part) if name in fields else [] for name in _TIME_FIELDS]
        if {len(column) for column in columns} != {len(range(*part.indices(self._rows)))}:
            raise InputError("", f"column {self._name} holds times with parts missing")
        times: list[Entry] = []
        for year, month, day, hour, minute in zip(*columns, strict=True):
            try:
                times.append(datetime(year + 1900, month + 1, day, hour, minute))
            except (ValueError, OverflowError, TypeError):  # a missing time has missing fields
                times.append(None)
        return times
