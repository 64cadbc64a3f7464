"""Words numbers, lists and boundaries as they read in a report's sentences."""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import groupby

from gssw_core import Design, Scenario
from gssw_core.design import futility_can_be_overruled
from gssw_desktop.report.content import with_minus
from gssw_desktop.wording.effect_scale import EffectScale
from gssw_desktop.wording.scenario_summaries import means_name
from gssw_desktop.wording.vocabulary import USUAL_WORDS, Vocabulary, long_date

_MOST_DATED = 5


def amount(value: float, digits: int = 3) -> str:
    """Return a number as it was typed or, if it was derived and has more than six digits, rounded to so many.

    It has no exponent unless it is extreme, and keeps all its digits before the point.
    """
    is_typed = math.isclose(value, float(f"{value:.6g}"), rel_tol=1e-10)
    rounded = f"{value:z.{6 if is_typed else max(digits, min(len(f'{abs(value):.0f}'), 6))}g}"
    return with_minus(f"{Decimal(rounded):,f}" if 1e-7 <= abs(value) < 1e12 else rounded)


def capitalised(words: str) -> str:
    return words[:1].upper() + words[1:]


def series(items: Iterable[object], last_link: str = "and") -> str:
    *most, last = map(str, items)
    return f"{', '.join(most)} {last_link} {last}" if most else last


def periods_named(periods: Sequence[int], words: Vocabulary = USUAL_WORDS) -> str:
    """Return a list of periods in words, as in "periods 2 to 9 and 12"."""
    parts: list[object] = []
    for _, pairs in groupby(enumerate(periods), key=lambda pair: pair[1] - pair[0]):
        run = [period for _, period in pairs]
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 3 else run
    return f"{words.period.many if len(periods) > 1 else words.period.one} {series(parts)}"


def analyses_named(periods: Sequence[int], words: Vocabulary) -> str:
    """Return the periods that some analyses follow, each with its last day if the trial has dates and they are few."""
    is_dated = words.last_day(1) is not None and len(periods) <= _MOST_DATED
    return series(map(words.through_period, periods)) if is_dated else periods_named(periods, words)


def time_span(scenario: Scenario, words: Vocabulary) -> str:
    """Return the trial's full length, such as "14 months in 7 periods, from 1 May 2027 to 30 June 2028"."""
    said, first, last = words.duration(scenario.periods), words.first_day(1), words.last_day(scenario.periods)
    if words.calendar is not None and words.calendar.length > 1:
        said += f" in {scenario.periods} periods"
    return f"{said}, from {long_date(first)} to {long_date(last)}" if first and last else said


def effect_amount(scenario: Scenario, effect: float) -> str:
    """Return a true or assumed effect, as a ratio if the scenario has one."""
    scale = EffectScale(scenario.scale)
    return amount(scale.value(effect))


def effect_name(scenario: Scenario) -> str:
    if (scale := EffectScale(scenario.scale)).is_ratio:
        return scale.noun
    return f"difference in {'mean' if scenario.outcome is None else means_name(scenario)}s"


def interim_boundaries(scenario: Scenario, boundary: Iterable[float | None]) -> dict[int, float]:
    """Return a boundary's values at the interim analyses, by period."""
    return {period: z for period, z in zip(scenario.analyses[:-1], boundary, strict=False) if z is not None}


def has_non_binding_futility(scenario: Scenario, design: Design) -> bool:
    return futility_can_be_overruled(scenario) and bool(interim_boundaries(scenario, design.futility))


def can_stop_early(scenario: Scenario, design: Design) -> bool:
    return any(interim_boundaries(scenario, boundary) for boundary in (design.futility, design.efficacy))
