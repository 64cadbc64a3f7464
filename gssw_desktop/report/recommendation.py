"""Builds the first page of a closed or final report: what the stopping rule recommends, and on what basis."""

from collections.abc import Sequence

from gssw_core import Characteristics, Monitoring, Scenario
from gssw_core.design import interval_confidence
from gssw_core.foundation import counted
from gssw_desktop.report.charts import PathChart
from gssw_desktop.report.content import Block, Paragraph, Picture, Section, Table, columns_from, prose, with_minus
from gssw_desktop.wording import analysis_summaries, fit_summaries, monitoring_summaries
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.effect_scale import EffectScale
from gssw_desktop.wording.vocabulary import Vocabulary

_MOST_LETTERS, _LETTERS_IN_A_BOX = 480, 70  # of the warnings that the page has room for, and what each takes besides
_ADVISORY = "The rule concerns this one outcome, and the committee weighs it with safety and all other evidence."


def split_warnings(warnings: Sequence[str]) -> tuple[Sequence[str], Sequence[str]]:
    """Return the first warnings, as many as fit on the page, and then the others."""
    sizes = [len(each) + _LETTERS_IN_A_BOX for each in warnings]
    count = sum(sum(sizes[: index + 1]) <= _MOST_LETTERS for index in range(len(sizes)))
    return warnings[:count], warnings[count:]


def recommendation_section(
    scenario: Scenario,
    planned: Characteristics,
    found: Monitoring,
    warnings: Sequence[str],
    words: Vocabulary,
) -> Section:
    is_final, (shown, others) = found.looks[-1].stage.is_final, split_warnings(warnings)
    blocks: list[Block] = [
        prose(monitoring_summaries.decision(scenario, found, words), role="lead"),
        prose(monitoring_summaries.reason(scenario, found, words), "" if is_final else _ADVISORY),
        *(Paragraph(each, "warning") for each in shown),
    ]
    if others:
        blocks.append(Paragraph(f"The next page has {counted(len(others), 'more warning' if shown else 'warning')}."))
    rows = [(name, with_minus(value)) for name, value in _basis(scenario, planned, found, words).items() if value]
    name = "conclusion" if is_final else "recommendation"
    blocks += [
        Table(f"The basis of the {name}", columns_from(("Item", f"At analysis {len(found.looks)}"), rows), (0, 1)),
        Picture("The test statistic at each analysis, and the boundaries.", PathChart(scenario, planned, found)),
    ]
    return Section(name.capitalize(), blocks)


def _basis(scenario: Scenario, planned: Characteristics, found: Monitoring, words: Vocabulary) -> dict[str, str]:
    look, scale = found.looks[-1], EffectScale(scenario.scale)
    record, data = look.record, look.record.data
    extent = "A result typed from other software"
    if data is not None:
        share = "" if data.recruitment is None else f" ({data.recruitment:.0%} of plan)"
        extent = f"{words.measurement.count(data.measurements)}{share} from {words.cluster.count(data.clusters)}"
    return {
        "Data": f"{extent}, to the end of {words.through_period(record.period)}",
        "Information": f"{look.stage.information / planned.information[-1]:.0%} of that planned for the end",
        scale.noun.capitalize(): _effect(scenario, found),
        "Conditional power": _power(found) if found.can_continue else "",
        "ICC": _icc(scenario, found),
        "Departures": _departures(found),
    }


def _effect(scenario: Scenario, found: Monitoring) -> str:
    look, scale, level = found.looks[-1], EffectScale(scenario.scale), text.percent(interval_confidence(scenario))

    def shown(effect: float) -> str:
        return scale.shown(effect, look.record.standard_error)

    designed = (
        f"{scenario.better} is better, and the design is for {scale.brief(scenario.hypothesis.alternative_effect)}"
    )
    if (result := found.adjusted) is not None and not found.can_continue:
        rounded = text.p_value(result.p_value, scenario.alpha)
        p_value = f"{analysis_summaries.sided(scenario)} {fit_summaries.p_statement(rounded)}"
        limits = f"{level} interval {shown(result.lower)} to {shown(result.upper)}"
        return f"{shown(result.estimate)} ({limits}; {p_value}), allowing for the interim analyses; {designed}"
    limits = "" if look.interval is None else f" (repeated {level} interval {' to '.join(map(shown, look.interval))})"
    return f"{shown(look.record.estimate)}{limits}; {designed}"


def _power(found: Monitoring) -> str:
    chances = {each.assumption: text.chance(each.as_planned) for each in found.prospects}
    null = "at the margin" if "margin" in chances else "with no effect"
    return (
        f"{chances['designed']} at the effect designed for, {chances['estimate']} at the estimate, "
        f"and {chances.get('margin') or chances['no effect']} {null}"
    )


def _icc(scenario: Scenario, found: Monitoring) -> str:
    record = found.looks[-1].record
    icc = None if record.data is None else record.data.guarded_icc if record.method == "planned" else record.data.icc
    return (
        "" if icc is None else f"{text.brief(icc)} as fitted, against {text.brief(scenario.model.variance.icc)} planned"
    )


def _departures(found: Monitoring) -> str:
    record, doubts = found.looks[-1].record, sum(len(look.record.doubts) for look in found.looks)
    said = [f"{len(record.plan_departures) or 'none'} from the analysis plan"]
    if record.data is not None:
        said = [f"{record.data.departures or 'none'} from the rollout", *(said if record.data.conduct else [])]
    elif not record.plan_departures:
        said = []  # an older record does not say
    joined = "; ".join([*said, *([f"{counted(doubts, 'doubt')} overridden so far"] if doubts else [])])
    return joined[:1].upper() + joined[1:]
