"""Puts the labels of periods in time order."""

import calendar
import math
import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise

from gssw_core.data.dates import CLOCK, LATEST_YEAR, MONTH_NUMBERS, DateOrder, date_of, month_count, orders_allowed
from gssw_core.data.entries import Labelled, key_of, text_of
from gssw_core.data.numbers import fraction_of
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_PERIODS
from gssw_core.foundation.phrases import listed, quoted

Reading = Sequence[float]  # one way to take the labels: each one's time, in any unit

_YEAR_DOT_MONTH = re.compile(r"([0-9]{1,4})[.,](0?[1-9]|1[0-2])")
_NUMBER = re.compile(r"(?:(?<![^ ])-)?[0-9]{1,15}")
_PARTS_OF_A_YEAR = {"q": 4, "qtr": 4, "quarter": 4, "h": 2}
_WEEK_WORDS = ("w", "wk", "week")
_FIRST_LABELS = ("baseline", "base", "bl")


def period_numbers(labels: Sequence[str], name: str, given: Sequence[str], order: DateOrder | None = None) -> list[int]:
    """Return each label's period, counted from 1 or more. Labels of one date share a number.

    Raise InputError where the order is unknown or ambiguous. `name` is the column's, in quotes.
    """
    if given:
        return _as_given(labels, name, given)
    readings = time_readings(labels, order)
    if len(labels) == 1 and not readings:
        return [1]
    if not readings or len({tuple(_ranks(reading)) for reading in readings}) > 1:
        cause = "could be in more than one order"
        if not readings:
            cause = "have no order that is plain from their labels"
        raise InputError(
            "period_order",
            f"the periods in {name} ({listed(map(quoted, labels))}) {cause}; "
            "list them in time order, or write them as numbers or as dates like 2024-01-31",
        )
    spacings = {tuple(_spaced(reading)) for reading in readings}
    return list(spacings.pop()) if len(spacings) == 1 else _ranks(readings[0])


def time_readings(labels: Sequence[str], order: DateOrder | None) -> list[Reading]:
    """Return the ways to put labels in time order, by the first kind of label that they all are."""
    kinds = (partial(_dates, order=order), _numbers, _months, _numbered, _codes)
    return next((found for read in kinds if (found := [*read(labels)])), [])


def _as_given(labels: Sequence[str], name: str, given: Sequence[str]) -> list[int]:
    keys = [key_of(text_of(label)) for label in given]
    if len(set(keys)) < len(keys):
        raise InputError("period_order", "a period is listed twice")
    if absent := [label for label in labels if key_of(label) not in keys]:
        raise InputError("period_order", f"the order leaves out {listed(map(quoted, absent))}, which {name} has")
    return [keys.index(key_of(label)) + 1 for label in labels]


def _ranks(times: Reading) -> list[int]:
    distinct = sorted(set(times))
    return [distinct.index(time) + 1 for time in times]


def _spaced(times: Reading) -> list[int]:
    """Number periods so as to keep the gaps in a regular series, such as 1, 2, 4. Any other is numbered in order."""
    distinct = sorted(set(times))
    if not all(float(time).is_integer() for time in distinct):
        return _ranks(times)
    steps = [int(later - earlier) for earlier, later in pairwise(distinct)]
    step = min(steps, default=1)
    if step == 1 and 1 <= distinct[0] <= len(distinct) and distinct[-1] <= MAX_PERIODS:
        return [int(time) for time in times]
    if steps and (math.gcd(*steps) != step or sum(steps) >= min(2 * len(distinct), MAX_PERIODS) * step):
        return _ranks(times)
    return [int(time - distinct[0]) // step + 1 for time in times]


def _numbers(labels: Sequence[str]) -> Iterator[Reading]:
    values = [value for label in labels if (value := fraction_of(str(label))) is not None and not label.isalpha()]
    if len(values) < len(labels) or not all(map(math.isfinite, values)):
        return
    dotted = [match for label in labels if (match := _YEAR_DOT_MONTH.fullmatch(label))]
    if len(dotted) == len(labels):
        yield _ranks([12 * int(match[1]) + int(match[2]) for match in dotted])
    # 2016.1 and 2016.10 are two months, and not one number.
    if len(dotted) < len(labels) or len(set(values)) == len(labels):
        yield values if max(values) < LATEST_YEAR else _ranks(values)


def _dates(labels: Sequence[str], order: DateOrder | None) -> Iterator[Reading]:
    clocks = {clock[1] for label in labels if (clock := CLOCK.search(label.casefold())) and clock[1].strip("0:.z+")}
    if len(clocks) > 1:
        return
    for each in orders_allowed(order):
        dates = [span.first for label in labels if (span := date_of(label, each))]
        if len(dates) == len(labels):
            days = {date.day for date in dates}
            is_monthly = len(days) == 1 or all(d.day == calendar.monthrange(d.year, d.month)[1] for d in dates)
            yield [month_count(date) if is_monthly else date.toordinal() for date in dates]


def _months(labels: Sequence[str]) -> Iterator[Reading]:
    """Read labels as months. With no year, a run of months may begin at any one that follows a gap."""
    months = [MONTH_NUMBERS.get(label.casefold(), 0) for label in labels]
    if all(months):
        starts = [month for month in months if (month - 2) % 12 + 1 not in months]
        if len(starts) == 1:
            yield [(month - starts[0]) % 12 for month in months]


def _numbered(labels: Sequence[str]) -> Iterator[Reading]:
    """Read labels that differ only in their numbers, such as "Period 10", "2016Q1" or "Q1 2016"."""
    texts = [label.casefold() for label in labels]
    rest = [text for text in texts if text not in _FIRST_LABELS]
    patterns = {re.sub(r"[\s_]", "", _NUMBER.sub("#", text)) for text in rest}
    if len(patterns) != 1 or len(rest) < len(texts) - 1:
        return
    pattern, numbers = patterns.pop(), [tuple(map(int, _NUMBER.findall(text))) for text in texts]
    for times in _by_numbers(pattern, [each for each in numbers if each]):
        step = min((later - earlier for earlier, later in pairwise(sorted(set(times)))), default=1)
        remaining = iter(times)
        yield [next(remaining) if each else min(times) - step for each in numbers]


def _by_numbers(pattern: str, numbers: Sequence[tuple[int, ...]]) -> Iterator[Reading]:
    if not numbers or len({len(each) for each in numbers}) > 1:
        return
    if len(numbers[0]) == 1:
        yield [each[0] for each in numbers]
        return
    fields = list(zip(*numbers, strict=True))
    years = [place for place, field in enumerate(fields) if min(field) >= 1900 and max(field) < LATEST_YEAR]
    words = [re.sub(r"\W", "", word) for word in pattern.split("#")]
    parts = [place for place in range(len(fields)) if words[place] in _PARTS_OF_A_YEAR]
    if len(fields) == 2 and len(parts) == 1 and max(fields[parts[0]]) <= _PARTS_OF_A_YEAR[words[parts[0]]]:
        times = [_PARTS_OF_A_YEAR[words[parts[0]]] * each[1 - parts[0]] + each[parts[0]] for each in numbers]
        yield [time - min(times) for time in times]
        return
    if len(fields) == 2 and len(years) == 1 and words[1 - years[0]] in _WEEK_WORDS:
        weeks = [(each[years[0]], each[1 - years[0]]) for each in numbers]
        if all(1 <= week <= 53 for _, week in weeks):
            long_years = {year for year, week in weeks if week == 53}
            times = [52 * year + week + sum(other < year for other in long_years) for year, week in weeks]
            yield [time - min(times) for time in times]
            return
    orders = (
        [1] if years[:1] == [0] or words[0] in ("y", "yr", "year") else [-1] if len(fields) == 2 and years else [1, -1]
    )
    for order in orders:
        distinct = sorted({each[::order] for each in numbers})
        if len(distinct) == len(numbers):
            yield [distinct.index(each[::order]) for each in numbers]


def _codes(labels: Sequence[str]) -> Iterator[Reading]:
    """Read labels in the order in which a statistical package holds them."""
    codes = [label.code if isinstance(label, Labelled) else fraction_of(label) for label in labels]
    known = [code for code in codes if code is not None]
    if any(isinstance(label, Labelled) for label in labels) and len(set(known)) == len(labels):
        yield _ranks(known)
