"""The dates that statistical packages store as numbers, known by the format in which they are shown.

A month, quarter, half or week becomes a label such as 2027-01, 2027Q1, 2027H1 or 2027w1.
"""

import math
import re
from collections.abc import Callable
from datetime import date, datetime, timedelta
from functools import lru_cache, partial
from typing import Literal

from gssw_core.data.entries import Entry

Conversion = Callable[[float], Entry]
Package = Literal["stata", "sas", "spss"]

DAY, _SECOND, _MILLISECOND = timedelta(days=1), timedelta(seconds=1), timedelta(milliseconds=1)
_EPOCH_1960, _SPSS_EPOCH = datetime(1960, 1, 1), datetime(1582, 10, 14)
_PATTERNS = {12: "{}-{:02}", 4: "{}Q{}", 2: "{}H{}", 52: "{}w{}"}  # by the number of parts in a year
_STATA_PARTS = {"m": 12, "q": 4, "h": 2, "w": 52}
# Each format's unit, and the parts into which it divides a year, or 0 if it shows the day.
_SAS_FORMATS = {
    r"MONYY|YYMON|(YYMM|MMYY)[CDNPS]?|EURDFMY|NLDATEYM[LMNS]?": (DAY, 12),
    r"YYQR?[CDNPSZ]?|NLDATEYQ[LMS]?": (DAY, 4),
    r"DTMONYY": (_SECOND, 12),
    r"DTYYQC": (_SECOND, 4),
    r"DATETIME|DATEAMPM|MDYAMPM|DT(DATE|WKDATX|YEAR)|(E|B|IS)8601(D[NTXZ]|LX)|NLDATM\w*|EURDFDT": (_SECOND, 0),
    r"DATE|(DDMMYY|MMDDYY|YYMMDD)[BCDNPS]?|(E|B|IS)8601DA|(WEEK|WORD)DAT[EX]|JULIAN|NLDATE\w*|MINGUO|NENGO": (DAY, 0),
    r"EURDF(D[DEN]|DWN|MN|WDX|WKX)|(YY)?WEEK[UVW]|WEEKDAY|DOWNAME|MONNAME|JULDAY|DAY|MONTH|QTRR?|YEAR": (DAY, 0),
}
_SPSS_FORMATS = {
    r"[AEJS]?DATE|DATETIME|YMDHMS": (_SECOND, 0),
    r"MOYR": (_SECOND, 12),
    r"QYR": (_SECOND, 4),
    r"WKYR": (_SECOND, 52),
}


def calendar_of(package: Package, shown_as: str) -> Conversion | None:
    """Return what turns a column's numbers into dates or periods, or None if its format is not a calendar's."""
    if package == "stata":
        return _stata_calendar(shown_as)
    epoch, formats = (_EPOCH_1960, _SAS_FORMATS) if package == "sas" else (_SPSS_EPOCH, _SPSS_FORMATS)
    name = shown_as.upper().rstrip("0123456789. ")
    for pattern, (unit, parts) in formats.items():
        if re.fullmatch(pattern, name):
            return counted_from(epoch, unit, parts)
    return None


def _stata_calendar(shown_as: str) -> Conversion | None:
    found = re.match(r"%-?(?:t([cCdwmqh])|d)", shown_as)
    if found is None:
        return None
    unit = found[1] or "d"
    if unit in _STATA_PARTS:
        parts = _STATA_PARTS[unit]
        return forgiving(lambda count: _label(1960 * parts + math.floor(count), parts))
    if unit == "C":  # this counts leap seconds, of which there have been fewer than 60
        return forgiving(lambda count: _EPOCH_1960 + timedelta(minutes=count // 60_000))
    return counted_from(_EPOCH_1960, DAY if unit == "d" else _MILLISECOND)


def counted_from(epoch: datetime, unit: timedelta, parts: int = 0) -> Conversion:
    """Return the conversion of a count of units since an epoch to a time, or to one of so many parts of a year."""
    return forgiving(partial(_counted_from, epoch, unit, parts))


def fractional_years(parts: int) -> Conversion:
    """Return the conversion of a number such as 2027.25 to one of so many parts of a year."""
    return forgiving(lambda year: _label(math.floor(year * parts + 1e-4), parts))


def forgiving(convert: Conversion) -> Conversion:
    """Return the conversion, made to keep an impossible date as text. Its column may never be used."""

    @lru_cache(maxsize=4096)
    def converted(count: float) -> Entry:
        try:
            return convert(count)
        except (OverflowError, ValueError, OSError):
            return None if count != count else "Inf" if count == math.inf else f"impossible date {count:g}"

    return converted


def _counted_from(epoch: datetime, unit: timedelta, parts: int, count: float) -> Entry:
    moment = epoch + (math.floor(count) if unit == DAY else count) * unit
    if not parts:
        return moment.date() if unit == DAY else moment
    if parts == 52:
        return _PATTERNS[52].format(moment.year, (moment.date() - date(moment.year, 1, 1)).days // 7 + 1)
    return _label(moment.year * parts + (moment.month - 1) * parts // 12, parts)


def _label(count: int, parts: int) -> str:
    """Return the label of a period, given the number of periods since the year 0."""
    year, part = divmod(count, parts)
    if not 1 <= year <= 9999:
        raise OverflowError
    return _PATTERNS[parts].format(year, part + 1)
