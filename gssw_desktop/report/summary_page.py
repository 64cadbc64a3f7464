"""Builds the page that opens a design report, for an investigator who is not a statistician."""

from collections import Counter

from gssw_core import Scenario
from gssw_core.design import estimates_variances, expected_periods
from gssw_desktop.report import planned_trial
from gssw_desktop.report.content import Block, Paragraph, Section, Table, prose
from gssw_desktop.report.protocol import Protocol
from gssw_desktop.report.sentence_parts import (
    amount,
    effect_amount,
    effect_name,
    has_non_binding_futility,
    interim_boundaries,
    series,
    time_span,
)
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.effect_scale import EffectScale
from gssw_desktop.wording.savings import savings
from gssw_desktop.wording.stage_columns import Column, stage_columns
from gssw_desktop.wording.vocabulary import Vocabulary

_ROWS_OF_ROOM, _ROWS_PER_WARNING = 5, 3  # the table of analyses gives way, so that the summary keeps to its page


def summary_section(protocol: Protocol, allocation: str, warnings: int) -> Section:
    """Return the summary, which shares its page with so many warnings.

    `allocation` is a sentence on whether the report tells which cluster switches when.
    """
    scenario, words = protocol.scenario, protocol.words
    blocks: list[Block] = [
        prose(question(scenario, words), role="lead"),
        prose(*_size(protocol), *_chances(protocol)),
        prose(*_rollout(protocol), allocation, leads_on=True),
        planned_trial.sequences_picture(protocol.study, protocol.design),
        *_looks(protocol, _ROWS_OF_ROOM - _ROWS_PER_WARNING * warnings),
        prose(*_saving(protocol)),
    ]
    return Section("Summary", blocks, is_numbered=False)


def question(scenario: Scenario, words: Vocabulary) -> str:
    """Return what the trial tests, in a sentence."""
    outcome, scale, test = scenario.outcome, EffectScale(scenario.scale), scenario.hypothesis
    measure, (verb, worse) = (
        _measure(scenario, words),
        ("raises", "lower") if test.direction > 0 else ("lowers", "higher"),
    )
    if scenario.margin:
        limit = f"by no more than {_difference(scenario, scenario.margin)}"
        if outcome is not None and scale.is_ratio:
            article = "an" if outcome.kind == "binary" else "a"
            limit = f"by no more than {article} {scale.noun} of {effect_amount(scenario, test.null_effect)}"
        return (
            f"The trial tests whether the intervention is non-inferior: whether {measure} is {worse} {limit}, "
            "if at all."
        )
    if outcome is None:
        return (
            f"The trial tests whether the intervention {verb} {measure}, "
            f"and is sized to detect a change of {amount(scenario.delta)}."
        )
    ratio = f" ({scale.noun} {effect_amount(scenario, test.alternative_effect)})" if scale.is_ratio else ""
    control, intervention = (_mean(scenario, each) for each in (outcome.control, outcome.intervention))
    return (
        f"The trial tests whether the intervention {verb} {measure}, "
        f"and is sized to detect a change from {control} to {intervention}{ratio}."
    )


def _measure(scenario: Scenario, words: Vocabulary) -> str:
    if scenario.outcome is None:
        return "the mean outcome"
    return f"the proportion of {words.person.many} with the outcome" if _is_binary(scenario) else "the rate of events"


def _is_binary(scenario: Scenario) -> bool:
    return scenario.outcome is not None and scenario.outcome.kind == "binary"


def _mean(scenario: Scenario, mean: float) -> str:
    return f"{amount(100 * mean)}%" if _is_binary(scenario) else amount(mean)


def _difference(scenario: Scenario, size: float) -> str:
    return f"{amount(100 * size)} percentage points" if _is_binary(scenario) else amount(size)


def _size(protocol: Protocol) -> list[str]:
    scenario, words, found = protocol.scenario, protocol.words, protocol.own.found
    at_most = "up to " if protocol.can_stop_early else ""
    is_even = not scenario.model.cells.has_unequal_sizes and not set(scenario.period_sizes) - {1}
    each = f"{protocol.design.m:,} per {words.cluster.one} per {words.period.one}"
    people = f", of {words.person.count(found.people)}" if found.people else ""
    rate = "" if set(scenario.period_sizes) - {1} else f" ({each}{'' if is_even else ' on average'})"
    return [
        f"It takes {words.cluster.count(scenario.clusters)} and {at_most}"
        f"{words.measurement.count(found.max_measurements)}{rate}{people}.",
        f"It runs for {at_most}{time_span(scenario, words)}.",
    ]


def _chances(protocol: Protocol) -> list[str]:
    scenario, quoted = protocol.scenario, protocol.own.quoted
    claim = "non-inferiority" if scenario.margin else "a benefit or harm" if scenario.sides == 2 else "a benefit"
    null = "the effect is at that limit" if scenario.margin else "it has no effect"
    truth = "the intervention works that well"
    if scenario.margin:
        truth = (
            f"the {effect_name(scenario)} is really {effect_amount(scenario, scenario.hypothesis.alternative_effect)}"
        )
    return [
        f"If {truth}, the chance of showing {'non-inferiority' if scenario.margin else 'a benefit'} (the power) is "
        f"{text.chance(quoted.power)}.",
        f"If {null}, the chance of wrongly concluding {claim} (the type-I error) is "
        f"{text.chance(quoted.type_i_error)}, "
        f"against a limit of {text.percent(scenario.alpha)}.",
    ]


def _rollout(protocol: Protocol) -> list[str]:
    scenario, words, counts = protocol.scenario, protocol.words, Counter(protocol.design.switch_times)
    never, at_once = counts.pop(scenario.periods + 1, 0), counts.pop(1, 0)
    steps, cluster = sorted(counts), words.cluster
    said = [f"Every {cluster.one} starts under control." if not at_once else ""]
    if at_once:
        said.append(f"The intervention is in place from the start in {cluster.count(at_once)}.")
    if steps:
        least, most = min(counts.values()), max(counts.values())
        sizes = cluster.count(most) if least == most else f"{least:,} to {cluster.count(most)}"
        when = f"at the start of {words.from_period(steps[0])}"
        if len(steps) > 1:
            when = (
                f"in {len(steps)} steps of {sizes}, the first {when} and the last at the start of "
                f"{words.from_period(steps[-1])}"
            )
        said.append(f"The switch to the intervention comes {when}.")
    if never:
        said.append(f"Control continues to the end in {cluster.count(never)}.")
    if transition := scenario.transition_periods:
        said.append(f"Nobody is measured for {words.duration(transition)} from each switch.")
    return said


def _looks(protocol: Protocol, most_rows: int) -> list[Block]:
    scenario, design, words = protocol.scenario, protocol.design, protocol.words
    if not protocol.can_stop_early:
        return [
            prose(
                "The trial has no rule for stopping early. "
                f"It is decided after {words.through_period(scenario.periods)}."
            )
        ]
    stops_for_benefit, futility = (interim_boundaries(scenario, each) for each in (design.efficacy, design.futility))
    reasons = {
        "non-inferiority is clear" if scenario.margin else "a benefit is clear": stops_for_benefit,
        "harm is clear": stops_for_benefit and scenario.sides == 2,
        "success has become unlikely (futility)": futility,
    }
    count = len(scenario.analyses) - 1
    rule = (
        "is advice, which the committee may overrule"
        if has_non_binding_futility(scenario, design)
        else "must be obeyed"
    )
    said = prose(
        f"A monitoring committee looks at the results {({1: 'once', 2: 'twice'}).get(count, f'{count} times')} before "
        f"the end. The trial stops early {series((f'if {reason}' for reason in reasons if reasons[reason]), 'or')}.",
        f"The rule for futility {rule}." if futility else "",
    )
    if len(scenario.analyses) > most_rows:
        first = words.through_period(scenario.analyses[0])
        return [Paragraph(f"{said.text} The first look follows {first}, and the charter lists them all.")]
    columns, scale = stage_columns(scenario, design, protocol.own.found, words), EffectScale(scenario.scale)
    beyond, short_of = ("above", "or less") if scenario.better == "higher" else ("below", "or more")
    phrases = {
        "efficacy": ("Non-inferior" if scenario.margin else "Benefit", f"{beyond} {{}}"),
        **({"harm": ("Harm", f"{{}} {short_of}")} if scenario.sides == 2 else {}),
        **({"futility": ("Futility", f"{{}} {short_of}")} if futility else {}),
    }
    limits = [
        Column.named(
            f"{name} if\nestimate is",
            (
                "–" if cell == text.NO_BOUNDARY or (key == "futility" and row == count) else phrase.format(cell)
                for row, cell in enumerate(columns[f"{key}_effect"].cells)
            ),
        )
        for key, (name, phrase) in phrases.items()
    ]
    estimate = f"the {effect_name(scenario)}{'' if scale.is_ratio else ', intervention minus control'}"
    return [
        said,
        Table(
            f"When the results are looked at, and roughly what would stop the trial. The estimate is of {estimate}.",
            [
                planned_trial.look_column(scenario),
                planned_trial.cut_off_column(scenario, words),
                columns["measurements"],
                *limits,
            ],
            (0, 1),
        ),
    ]


def _saving(protocol: Protocol) -> list[str]:
    scenario, words, own, fixed = protocol.scenario, protocol.words, protocol.own, protocol.fixed_sample
    quoted, said = own.quoted, []
    null = "if the effect is at the limit" if scenario.margin else "if the intervention has no effect"
    if protocol.can_stop_early:
        null_time, alternative_time = map(words.duration, expected_periods(scenario, quoted))
        said = [
            f"On average the trial will need {words.measurement.count(quoted.enm_null)} and {null_time} {null}, and "
            f"{words.measurement.count(quoted.enm_alternative)} and {alternative_time} if it works as assumed."
        ]
    if fixed is None:
        return [*said, "No trial without interim analyses reaches the power within the same limits."]
    is_fair = not own.faults and (estimates_variances(scenario) or not own.is_calibrated)
    if not (protocol.can_stop_early and is_fair):
        return [*said, savings(scenario, protocol.design, own.found, own.rates, fixed, words)]
    null_saving, alternative_saving = (
        f"{_fewer(size, fixed.measurements, words)} and {words.duration(scenario.periods - periods)} less"
        for size, periods in zip(
            (quoted.enm_null, quoted.enm_alternative), expected_periods(scenario, quoted), strict=True
        )
    )
    return [
        *said,
        "The best trial without early stopping, under the same limits and analysis, needs "
        f"{words.measurement.count(fixed.measurements)} and {words.duration(scenario.periods)}.",
        f"So this one needs {null_saving} in the first case, and {alternative_saving} in the second.",
        f"If it runs to its end it needs {_fewer(quoted.max_measurements, fixed.measurements, words)}.",
    ]


def _fewer(size: float, reference: float, words: Vocabulary) -> str:
    """Return such as "390 fewer patients"."""
    if not (gap := round(size) - round(reference)):
        return f"as many {words.measurement.many}"
    noun = words.measurement.one if abs(gap) == 1 else words.measurement.many
    return f"{abs(gap):,} {'fewer' if gap < 0 else 'more'} {noun}"
