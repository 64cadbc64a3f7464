"""Words numbers, lists and boundaries as they read in a report's sentences."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import groupby

from gssw_core import Design, Scenario
from gssw_core.design import futility_can_be_overruled
from gssw_desktop.report.content import with_minus
from gssw_desktop.wording.effect_scale import EffectScale
from gssw_desktop.wording.scenario_summaries import means_name


def amount(value: float, digits: int = 6) -> str:
    """Return a number with no more digits than it needs, and no exponent unless it is extreme."""
    rounded = f"{value:z.{digits}g}"
    return with_minus(f"{Decimal(rounded):,f}" if 1e-7 <= abs(value) < 1e12 else rounded)


def as_percent(probability: str) -> str:
    """Return a rounded probability as a percentage. Only the point moves, so it stays on its side of the target."""
    bound = {"<": "under ", ">": "over "}.get(probability[0], "")
    return f"{bound}{Decimal(probability.lstrip('<>')).scaleb(2):f}%"


def series(items: Iterable[object], last_link: str = "and") -> str:
    *most, last = map(str, items)
    return f"{', '.join(most)} {last_link} {last}" if most else last


def periods_named(periods: Sequence[int]) -> str:
    """Return a list of periods in words, as in "periods 2 to 9 and 12"."""
    parts: list[object] = []
    for _, pairs in groupby(enumerate(periods), key=lambda pair: pair[1] - pair[0]):
        run = [period for _, period in pairs]
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 3 else run
    return f"period{'s' if len(periods) > 1 else ''} {series(parts)}"


def effect_amount(scenario: Scenario, effect: float) -> str:
    """Return a true or assumed effect, as a ratio if the scenario has one."""
    scale = EffectScale(scenario.scale)
    return amount(scale.value(effect), 4) if scale.is_ratio else amount(effect)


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
