"""Changes a study's own words, its calendar and its question. Each edit returns a new study, or raises InputError."""

import datetime
import re
from contextlib import suppress
from typing import Any

from gssw_core import Calendar, InputError, Study
from gssw_core.study import Unknown

_MONTHS = "january february march april may june july august september october november december"
_ISO_DATE = re.compile(r"(?P<year>\d{4})-(?P<month>\d{1,2})-(?P<day>\d{1,2})", re.ASCII)
_DAY_FIRST = re.compile(r"(?:(?P<day>\d{1,2})(?:st|nd|rd|th)? )?(?P<month>[a-z]{3,9}) (?P<year>\d{4})", re.ASCII)
_MONTH_FIRST = re.compile(r"(?P<month>[a-z]{3,9}) (?P<day>\d{1,2})(?:st|nd|rd|th)? (?P<year>\d{4})", re.ASCII)


def with_noun(study: Study, key: str, noun: str) -> Study:
    """Return the study with one of its units renamed. A new singular drops the old one's irregular plural."""
    plural = {"cluster": {"clusters": ""}, "person": {"people": ""}}.get(key, {})
    return study.replace(units=study.units.replace(**plural, **{key: noun.strip()}))


def with_calendar(study: Study, **changes: Any) -> Study:
    return study.replace(calendar=(study.calendar or Calendar()).replace(**changes))


def with_period_length(study: Study, length: int | None) -> Study:
    """Return the study with periods of so many of its unit of time, or with no calendar."""
    if length is not None:
        return with_calendar(study, length=length)
    if study.calendar is not None and study.calendar.start is not None:
        raise InputError("calendar", "a start date needs a length, such as 3")
    return study.replace(calendar=None)


def with_start(study: Study, typed: str) -> Study:
    """Return the study with the typed start date, or with none. Periods with no length yet become months."""
    if typed.strip():
        return with_calendar(study, start=parse_date(typed).isoformat())
    return study if study.calendar is None else with_calendar(study, start=None)


def parse_date(typed: str) -> datetime.date:
    """Return the date in 2027-03-01, 1 March 2027, Mar 1, 2027 or March 2027. 1/3/2027 could mean two things."""
    text = " ".join(typed.lower().replace(",", " ").split())
    if match := _ISO_DATE.fullmatch(text) or _DAY_FIRST.fullmatch(text) or _MONTH_FIRST.fullmatch(text):
        named = (number for number, name in enumerate(_MONTHS.split(), start=1) if name.startswith(match["month"]))
        month = int(match["month"]) if match["month"].isdigit() else next(named, 0)
        with suppress(ValueError):
            return datetime.date(int(match["year"]), month, int(match["day"] or 1))
    raise InputError("", "must be a date, such as 1 March 2027 or 2027-03-01")


def with_unknown(study: Study, unknown: Unknown, usual_m: int) -> Study:
    """Return the study solved for something else. If that needs an m and none has been typed, it takes the usual."""
    m = study.question.m or (None if unknown == "size" else usual_m)
    return study.replace(question=study.question.replace(solve_for=unknown, m=m))


def with_expected_m(study: Study, m: int) -> Study:
    return study.replace(question=study.question.replace(m=m))
