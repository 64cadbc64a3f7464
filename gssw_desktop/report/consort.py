"""Builds a final report's section of what the CONSORT extension for stepped-wedge trials asks of the results."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from gssw_core import Design, Monitoring, Scenario
from gssw_core.analysis import CONTROL, INTERVENTION, MIXED, Conduct, SequenceFlow, first_treated, trial_flow
from gssw_desktop.report import references
from gssw_desktop.report.charts import FlowChart, RolloutSoFarChart
from gssw_desktop.report.conduct_tables import BY_PERIOD
from gssw_desktop.report.content import Block, Paragraph, Picture, Section, Table, columns_from
from gssw_desktop.wording.flow_text import flow_panels
from gssw_desktop.wording.vocabulary import Vocabulary

_MOST_PANELS, _MOST_NAMED = 12, 40
_SHARES = {CONTROL: 0, INTERVENTION: 1, MIXED: 0.5}


def consort_section(scenario: Scenario, design: Design, found: Monitoring, words: Vocabulary) -> Section:
    data = found.looks[-1].record.data
    conduct = None if data is None else data.conduct
    flow = [] if conduct is None else trial_flow(scenario, design, conduct)
    diagram = [] if conduct is None else _flow_pictures(scenario, flow, conduct, words)
    said = (
        f"The CONSORT extension for stepped-wedge trials ({references.CONSORT.label}) asks for the items below among a "
        "trial’s results. The last column says what the data cannot supply, which the authors must add."
    )
    items = _items(scenario, found, words, has_flow=bool(diagram))
    blocks: list[Block] = [
        Paragraph(said),
        Table("Items for a paper", columns_from(("Item", "In this report", "To be added"), items), (0, 1, 2)),
        *diagram,
    ]
    if flow:
        blocks += [_as_realised(scenario, flow, found, words), _switches(scenario, flow, words)]
    return Section("Figures for a paper", blocks)


def _flow_pictures(
    scenario: Scenario, flow: Sequence[SequenceFlow], conduct: Conduct, words: Vocabulary
) -> list[Block]:
    panels = flow_panels(flow, conduct, scenario.periods, words)
    caption = (
        f"The flow of {words.cluster.many} by sequence and {words.period.one}. A box gives the "
        f"{words.cluster.many} and {words.measurement.many} analysed, and the mean (variance) of the size per "
        f"{words.cluster.one}. Coloured boxes had the intervention."
    )
    if any(cell.off_plan for sequence in flow for cell in sequence.cells):
        caption += " Those off plan were not in their allocated condition, and are analysed as the data have them."
    if not all(sequence.is_planned for sequence in flow):
        caption += " Those as observed match no row of the design, and are grouped by when they switched."
    captions = [caption, *(f"The flow, continued: part {n} of {len(panels)}." for n in range(2, len(panels) + 1))]
    pictures = (Picture(each, FlowChart(scenario, panel)) for each, panel in zip(captions, panels, strict=False))
    return list(pictures) if len(panels) <= _MOST_PANELS else []


def _as_realised(scenario: Scenario, flow: Sequence[SequenceFlow], found: Monitoring, words: Vocabulary) -> Picture:
    clusters = [cluster for sequence in flow for cluster in sequence.seen]
    shares = np.array([[_SHARES.get(letter, math.nan) for letter in each.conditions] for each in clusters])
    analyses = sorted({look.record.period for look in found.looks if look.record.period <= shares.shape[1]})
    mixed = " A part effect is a mix of both conditions." if (shares == _SHARES[MIXED]).any() else ""
    names = [each.name for each in clusters]
    chart = RolloutSoFarChart(scenario, shares, names if len(names) <= _MOST_NAMED else (), analyses, words)
    return Picture(f"The design as realised, in order of sequence.{mixed}", chart)


def _switches(scenario: Scenario, flow: Sequence[SequenceFlow], words: Vocabulary) -> Table:
    rows = []
    for number, sequence in enumerate(flow, start=1):
        starts = sorted(Counter(first_treated(each) for each in sequence.seen if any(each.sizes)).items())
        seen = [
            f"{count:,} from {words.from_period(period)}"
            if period <= len(sequence.cells)
            else f"{count:,} still under control"
            for period, count in starts
        ]
        if absent := sequence.allocated - sum(count for _, count in starts):
            seen.append(f"{absent:,} with no data")
        planned = words.from_period(sequence.switch_time) if sequence.switch_time <= scenario.periods else "never"
        name, planned = (str(number), planned[:1].upper() + planned[1:]) if sequence.is_planned else ("–", "Not known")
        rows.append([name, f"{sequence.allocated:,}", planned, "; ".join(seen)])
    headings = "Sequence", words.cluster.capitalised.many, "Planned switch", "With data under the intervention"
    transition = f"A transition of {words.duration(scenario.transition_periods)} was planned from each switch."
    note = transition if scenario.transition_periods else ""
    return Table("The switches, as planned and as realised", columns_from(headings, rows), (0, 1, 2, 3), note)


def _items(scenario: Scenario, found: Monitoring, words: Vocabulary, *, has_flow: bool) -> list[tuple[str, str, str]]:
    """Return each item, where it is in the report, and what is lacking."""
    record, clusters, people = found.looks[-1].record, words.cluster.many, words.person.many
    data, nothing = record.data, "Nothing"
    has_conduct = data is not None and data.conduct is not None
    has_clusters = data is not None and data.conduct is not None and bool(data.conduct.clusters)
    cause = (
        "the last result was typed"
        if data is None
        else "the trial is too large"
        if has_conduct
        else "the record is older"
    )
    lacking = "–", f"All of it, since {cause}"

    def item(name: str, where: str, rest: str, *, is_given: bool) -> tuple[str, str, str]:
        return (name, where, rest) if is_given else (name, *lacking)

    has_dates = words.first_day(1) is not None
    has_variances = data is not None and (record.method != "planned" or data.guarded_variance is not None)
    is_binary = scenario.outcome is not None and scenario.outcome.kind == "binary"
    return [
        item(
            "Flow",
            "The diagram below",
            f"The {clusters} and {people} assessed for eligibility",
            is_given=has_flow,
        ),
        item(
            "Losses",
            "Rows left out and departures, under Data",
            f"Their causes, and {people} who are not in the file",
            is_given=has_conduct,
        ),
        item(
            "Dates",
            "The diagram and the switches, below",
            "The day of each switch" if has_dates else "The dates, since the study has no start date",
            is_given=has_clusters,
        ),
        ("Why it ended", "The first page", "Any reason besides the stopping rule"),
        ("Baseline data", "–", f"All of it, since the study keeps no characteristics of {people}"),
        item("Numbers and outcomes", f"{BY_PERIOD}, under Data", "Secondary outcomes", is_given=has_conduct),
        ("Effect", "Results", nothing),
        *([("Absolute and relative effect", "Results", nothing)] if is_binary else []),
        item("Time effects", "The fitted model", nothing, is_given=bool(data and data.period_effects)),
        item("Correlations", "The fitted model", "Intervals for them", is_given=has_variances),
        ("Other analyses and harms", "–", "All of it, since the study has one outcome and one analysis of it"),
    ]
