"""Builds a closed report's tables of how the trial was run: its periods, its lost rows, its departures and doubts."""

from collections.abc import Sequence

from gssw_core import AnalysisRecord, Condition, DataRecord, Scenario
from gssw_core.analysis import Conduct, with_overall_sd
from gssw_core.foundation import counted
from gssw_desktop.report.content import Block, Paragraph, Table, columns_from
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.flow_text import period_lines
from gssw_desktop.wording.outcome_text import ABSENT, crude_outcome, outcome_heading
from gssw_desktop.wording.plan_departures import departures_from_plan
from gssw_desktop.wording.vocabulary import Vocabulary

BY_PERIOD = "Sizes and outcomes by condition and period"
_NOT_KEPT = "Analysis {} was recorded by an earlier GSSW, which kept no figures by period and no list of departures."


def conduct_blocks(scenario: Scenario, records: Sequence[AnalysisRecord], words: Vocabulary) -> list[Block]:
    """Return the tables for the last analysis of data, and then the departures and doubts of every analysis."""
    blocks: list[Block] = []
    if read := [(number, record.data) for number, record in enumerate(records, start=1) if record.data]:
        number, data = read[-1]
        if data.conduct is None:
            blocks.append(Paragraph(_NOT_KEPT.format(number)))
        else:
            blocks += [_by_period(scenario, data, data.conduct, number, words), *_losses(data, data.conduct, number)]
    departures = [(str(n), x) for n, each in enumerate(records, start=1) for x in departures_from_plan(each, words)]
    if departures:
        blocks.append(
            Table("Departures from the analysis plan", columns_from(("Analysis", "Departure"), departures), (0, 1))
        )
    if doubts := [(str(n), x.in_full) for n, each in enumerate(records, start=1) for x in each.doubts]:
        note = "GSSW raised each of these, and the analysis was recorded all the same."
        blocks.append(Table("Doubts that were overridden", columns_from(("Analysis", "Doubt"), doubts), (0, 1), note))
    return blocks


def _by_period(scenario: Scenario, data: DataRecord, conduct: Conduct, number: int, words: Vocabulary) -> Table:
    def under(name: str, size: int, clusters: int | None, conditions: Sequence[Condition]) -> list[str]:
        outcome = crude_outcome(scenario, next((each for each in conditions if each.name == name), None))
        return [text.size(size).remarked(f"{clusters:,}" if clusters else ""), outcome] if size else [ABSENT] * 2

    rows, periods, totals = [], conduct.periods, [with_overall_sd(each, data.outcomes) for each in data.conditions]
    for place, period in enumerate(periods):
        conditions = data.outcomes[place].conditions if place < len(data.outcomes) else ()
        when = " ".join(period_lines(place + 1, period.label, words)[1:])
        rows.append(
            [
                f"{place + 1}: {when}" if when else str(place + 1),
                text.size(period.planned),
                *under("control", period.control, period.control_clusters, conditions),
                *under("intervention", period.intervention, period.intervention_clusters, conditions),
            ]
        )
    rows.append(
        [
            "All",
            text.size(sum(period.planned for period in periods)),
            *under("control", sum(period.control for period in periods), None, totals),
            *under("intervention", sum(period.intervention for period in periods), None, totals),
        ]
    )
    many, outcome = words.measurement.many, outcome_heading(scenario, totals)
    headings = [words.period.capitalised.one, f"Planned\n{many}"]
    headings += [
        f"{name}:\n{what}"
        for name in ("Control", "Intervention")
        for what in (f"{many}\n({words.cluster.many})", outcome)
    ]
    note = f"Crude figures allow for neither {words.period.one} nor {words.cluster.one}"
    note += ", so their contrast is not the effect."
    return Table(f"{BY_PERIOD}, at analysis {number}", columns_from(headings, rows), note=note)


def _losses(data: DataRecord, conduct: Conduct, number: int) -> list[Block]:
    blocks: list[Block] = []
    if conduct.left_out:
        rows = ((each.reason[:1].upper() + each.reason[1:], text.size(each.count)) for each in conduct.left_out)
        note = "Each row is counted once, under its first reason."
        blocks.append(Table(f"Rows left out of analysis {number}", columns_from(("Reason", "Rows"), rows), note=note))
    if not conduct.departures:
        return [*blocks, Paragraph(f"The data of analysis {number} follow the planned rollout. {conduct.basis}")]
    more = data.departures - len(conduct.departures)
    note = f"{conduct.basis} The list leaves out {counted(more, 'more departure')}." if more > 0 else conduct.basis
    listed = columns_from(
        ("Kind", "Departure"), ((each.kind.capitalize(), each.message) for each in conduct.departures)
    )
    return [*blocks, Table(f"Departures from the planned rollout, at analysis {number}", listed, (0, 1), note)]
