"""Builds the design report's section on what happens if an assumption is wrong."""

from collections.abc import Sequence

from gssw_core import Design, Scenario, SensitivityCase
from gssw_core.foundation import Checkpoint
from gssw_core.simulation import Assumption, Topic, WhatIf, assumptions_of, grid_settings, is_simulated, settings_of
from gssw_desktop.report.charts import SensitivityChart
from gssw_desktop.report.content import Block, Paragraph, Picture, Section, Table, prose
from gssw_desktop.wording import sensitivity_summaries as summaries
from gssw_desktop.wording.assumption_names import AssumptionNames
from gssw_desktop.wording.remedies import remedies_for
from gssw_desktop.wording.stage_columns import Column

_CONDITIONS: dict[Topic, str] = {
    "in practice": "the trial does not go to plan",
    "variances": "an assumed variance is wrong",
    "left out": "the model leaves something out",
}


def is_slow_to_simulate(scenario: Scenario, design: Design) -> bool:
    """Return whether each case takes seconds, so that the report simulates only the worst of each assumption."""
    return is_simulated(scenario, design) and scenario.scale != "difference"


def sensitivity_section(names: AssumptionNames, checkpoint: Checkpoint) -> Section:
    scenario, design = names.scenario, names.design
    what_if, is_slow = WhatIf(scenario, design, hurried=True), is_slow_to_simulate(scenario, design)

    def cases_of(assumption: Assumption) -> list[SensitivityCase]:
        cases = [
            what_if.case(each, simulating=not is_slow, checkpoint=checkpoint) for each in settings_of([assumption])
        ]
        departed = [case for case in cases if not (case.is_assumed or case.refusal)]
        worst = min(departed, key=lambda case: summaries.rates_of(case).power, default=None)
        return [
            what_if.case((case.parameter, case.value), checkpoint=checkpoint)
            if case.is_assumed or case is worst
            else case
            for case in cases
        ]

    every = assumptions_of(scenario, design).values()
    by_topic = {topic: [case for a in every if a.topic == topic for case in cases_of(a)] for topic in summaries.TOPICS}
    found = [case for cases in by_topic.values() for case in cases]
    pairs = grid_settings(scenario, design, *summaries.usual_grid(scenario))
    grid = [what_if.case(*pair, simulating=not is_slow, checkpoint=checkpoint) for pair in pairs]
    blocks: list[Block] = [
        prose(
            summaries.method(names, found),
            "Only the value of each assumption that costs the most power is simulated here, and the others are "
            "calculated with known variances. The Sensitivity tab and the script simulate them all."
            if is_slow
            else "",
            "Each departure is calculated for one typical assignment of the unequal sizes. The Sensitivity tab and "
            "the script average over assignments."
            if what_if.is_typical
            else "",
            "Each ± is one Monte Carlo standard error, and bars reach two each way." if what_if.is_simulated else "",
            summaries.ABOVE_ALPHA if any(case.exceeds_alpha for case in found) else "",
        ),
        *(Paragraph(remedy.advice, "bullet") for remedy in remedies_for(names, found)),
    ]
    for topic, cases in by_topic.items():
        blocks += _topic(names, topic, cases)
        if topic == "in practice":
            title, key = summaries.grid_title("power"), summaries.grid_key(names, grid, "power")
            blocks.append(Table(title, summaries.grid_columns(names, grid, "power"), note=key))
    return Section("Sensitivity to the assumptions", blocks)


def _topic(names: AssumptionNames, topic: Topic, cases: Sequence[SensitivityCase]) -> list[Block]:
    is_practical, condition = topic == "in practice", _CONDITIONS[topic]
    verdict = summaries.verdict(names, [case for case in cases if not summaries.awaits_simulation(case)])
    said, notes, *figures = summaries.sensitivity_columns(names, cases)
    labels = (f"{label} ({note})" if note else label for label, note in zip(said.cells, notes.cells, strict=True))
    has_room_for_sizes = not is_practical and not any(map(summaries.awaits_simulation, cases))
    columns = [Column.named(said.heading, labels), *(figures if has_room_for_sizes else figures[:-2])]
    return [
        Paragraph(summaries.TOPICS[topic], "subheading"),
        Paragraph(" ".join(filter(None, [verdict, *(names.what_is_held() if is_practical else [])]))),
        Picture(
            f"The {'power' if is_practical else 'error rates'} if {condition}.",
            SensitivityChart(names.scenario, names, cases, has_type_i_error=not is_practical),
        ),
        Table(f"The design if {condition}", columns),
    ]
