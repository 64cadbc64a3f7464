"""Lays out a trial's monitoring as columns of text, the same in every front end."""

from collections.abc import Iterable, Sequence

from gssw_core import Look, Monitoring, Scenario, Stage
from gssw_core.design import futility_can_be_overruled, interval_confidence
from gssw_desktop.wording import analysis_summaries, fit_summaries
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.design_summaries import futility_name
from gssw_desktop.wording.effect_scale import EffectScale
from gssw_desktop.wording.monitoring_summaries import outcome
from gssw_desktop.wording.shown import Shown, between
from gssw_desktop.wording.stage_columns import Column
from gssw_desktop.wording.vocabulary import USUAL_WORDS, Vocabulary, short_date

_ABSENT = "–"
_ASSUMPTIONS = {
    "margin": "At the margin",
    "no effect": "No effect",
    "designed": "As designed for",
    "estimate": "As estimated",
    "lower limit": "At its lower {} limit",
    "upper limit": "At its upper {} limit",
}


def look_columns(scenario: Scenario, found: Monitoring) -> list[Column]:
    """Return a row for each recorded analysis. Each repeated p-value takes some hundredths of a second."""
    looks, records, scale = found.looks, [look.record for look in found.looks], EffectScale(scenario.scale)

    def interval(look: Look) -> str:
        if look.interval is None:
            return "unbounded"
        return between(*(scale.shown(limit, look.record.standard_error) for limit in look.interval))

    def p_value(look: Look) -> str:
        return _ABSENT if look.repeated_p_value is None else text.p_value(look.repeated_p_value, scenario.alpha)

    def decision(look: Look) -> str:
        said = outcome(scenario, look, look.decision)
        return futility_name(scenario).lower() if said == "futility" else said

    freedoms = [fit_summaries.freedom(record.degrees_of_freedom) for record in records]
    return [
        Column.named("Analysis", (str(number) for number in range(1, len(records) + 1))),
        Column.named(
            fit_summaries.estimate_heading(scale), (scale.shown(r.estimate, r.standard_error) for r in records)
        ),
        Column.named(fit_summaries.error_heading(scale), (text.significant(r.standard_error, 3) for r in records)),
        *([Column.named("Degrees of\nfreedom", freedoms)] if any(r.degrees_of_freedom for r in records) else []),
        Column.named("Z", (text.boundary(look.z).remarked("earlier" if look.falls_back else "") for look in looks)),
        Column.named(f"Repeated {text.percent(interval_confidence(scenario))}\ninterval", map(interval, looks)),
        Column.named(f"Repeated p,\n{analysis_summaries.sided(scenario)}", map(p_value, looks)),
        Column.named("Decision", map(decision, looks)),
    ]


def guarded_z_columns(found: Monitoring) -> list[Column]:
    """Return a column of each analysis's guarded Z, or no column if none has one."""
    results = [None if look.record.data is None else look.record.data.guarded for look in found.looks]
    cells = (_ABSENT if result is None else text.boundary(result.z) for result in results)
    return [Column.named("Guarded Z", cells)] if any(results) else []


def guarded_columns(scenario: Scenario, found: Monitoring) -> list[Column]:
    """Return the guarded result of each analysis that has one. If none has, there are no columns."""
    scale = EffectScale(scenario.scale)
    rows = [
        (
            str(number),
            scale.shown(result.estimate, result.standard_error),
            text.significant(result.standard_error, 3),
            fit_summaries.freedom(result.degrees_of_freedom),
            text.boundary(result.z),
            _ABSENT if look.guarded_decision is None else outcome(scenario, look, look.guarded_decision),
        )
        for number, look in enumerate(found.looks, start=1)
        if look.record.data is not None and (result := look.record.data.guarded) is not None
    ]
    estimate, error = fit_summaries.estimate_heading(scale), fit_summaries.error_heading(scale)
    headings = "Analysis", estimate, error, "Degrees of\nfreedom", "Guarded Z", "It would\ndecide"
    return [Column.named(heading, cells) for heading, cells in zip(headings, zip(*rows, strict=True), strict=False)]


def boundary_columns(scenario: Scenario, found: Monitoring, words: Vocabulary = USUAL_WORDS) -> list[Column]:
    stages = [*(look.stage for look in found.looks), *found.ahead]
    labels = (f"{number}{' (ahead)' if number > len(found.looks) else ''}" for number in range(1, len(stages) + 1))

    def planned(key: str) -> Iterable[str]:
        return (
            _ABSENT if stage.planned_information is None else text.boundary(getattr(stage, key)) for stage in stages
        )

    def level(stage: Stage) -> str:
        return _ABSENT if stage.planned_information is None else text.significant(stage.planned_information, 3)

    futility = _futility_heading(scenario)
    harm = Column.named("Harm,\nupdated", (text.boundary(stage.harm_z) for stage in stages))
    return [
        Column.named("Analysis", labels),
        period_column([stage.period for stage in stages], words),
        Column.named("Information,\nplanned", map(level, stages)),
        Column.named("Information,\nupdated", (text.significant(stage.information, 3) for stage in stages)),
        *([harm] if scenario.sides == 2 else []),
        Column.named(f"{futility},\nplanned", planned("planned_futility_z")),
        Column.named(f"{futility},\nupdated", (text.boundary(stage.futility_z) for stage in stages)),
        Column.named("Efficacy,\nplanned", planned("planned_efficacy_z")),
        Column.named("Efficacy,\nupdated", (text.boundary(stage.efficacy_z) for stage in stages)),
        Column.named("α spent\nin all", (text.probability(stage.alpha_spent) for stage in stages)),
    ]


def period_column(periods: Sequence[int], words: Vocabulary) -> Column:
    """Return the period that each analysis follows, with its last day if the trial has dates."""
    days = (short_date(words.last_day(period)) for period in periods)
    cells = (Shown(str(period), period).remarked(day) for period, day in zip(periods, days, strict=True))
    return Column.named(f"After\n{words.period.one}", cells)


def effect_boundary_columns(scenario: Scenario, found: Monitoring) -> list[Column]:
    """Return, for each recorded analysis, the estimates that would have been on its boundaries."""
    scale, kinds = EffectScale(scenario.scale), {"futility": _futility_heading(scenario), "efficacy": "Efficacy"}
    return [
        Column.named("Analysis", (str(number) for number in range(1, len(found.looks) + 1))),
        *(
            Column.named(
                f"{name},\nas {'a ratio' if scale.is_ratio else 'an effect'}",
                (scale.shown(getattr(look, f"{kind}_effect"), look.record.standard_error) for look in found.looks),
            )
            for kind, name in (({"harm": "Harm"} if scenario.sides == 2 else {}) | kinds).items()
        ),
    ]


def _futility_heading(scenario: Scenario) -> str:
    return "Non-binding\nfutility" if futility_can_be_overruled(scenario) else "Futility"


def power_columns(scenario: Scenario, found: Monitoring) -> list[Column]:
    """Return the table of conditional power, which is empty after a final analysis."""
    if not found.conditional_power:
        return []
    scale, error = EffectScale(scenario.scale), found.looks[-1].record.standard_error
    level = text.percent(interval_confidence(scenario))
    rows = [(_ASSUMPTIONS[x.assumption].format(level), x.effect, x.as_planned, x.at_rate) for x in found.prospects]
    typed = zip(found.conditional_power[2:], found.conditional_power_at_rate[2:], strict=True)
    rows = [*(("As typed", effect, power, slower) for (effect, power), (_, slower) in typed), *rows]
    names, effects = [row[0] for row in rows], [scale.shown(row[1], error) for row in rows]
    as_planned, at_rate = [text.chance(row[2]) for row in rows], [text.chance(row[3]) for row in rows]
    columns = [
        Column.named("If the true effect is", names),
        Column.named(scale.noun.capitalize() if scale.is_ratio else "Effect (τ)", effects),
        Column.named("Conditional power,\nrecruiting as planned", as_planned),
    ]
    if found.recruitment is None and at_rate == as_planned:
        return columns
    rate = "" if found.recruitment is None else f" ({found.recruitment:.0%})"
    return [*columns, Column.named(f"At the rate\nso far{rate}", at_rate)]


def result_columns(scenario: Scenario, found: Monitoring) -> list[Column]:
    """Return the table of naive and adjusted results, which is empty until the trial stops."""
    if found.adjusted is None:
        return []
    rows = analysis_summaries.compared_inference(
        scenario, found.naive, found.adjusted, found.looks[-1].record.standard_error
    )
    return [
        Column.named(title, cells)
        for title, cells in zip(("", "Naive", "Adjusted"), zip(*rows, strict=True), strict=True)
    ]
