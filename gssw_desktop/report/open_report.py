"""Builds the open report, for those who must stay blind to the trial's results."""

import datetime
import math

import numpy as np

from gssw_core import Progress, Scenario
from gssw_desktop.report.charts import RecruitmentChart, RolloutSoFarChart
from gssw_desktop.report.content import Block, Paragraph, Picture, Report, Section, Table, columns_from
from gssw_desktop.wording import open_summaries as summaries
from gssw_desktop.wording.vocabulary import Vocabulary

_SHARES = {"C": 0, "I": 1, "M": 0.5, ".": math.nan}
_OPENING = (
    "For the trial team and the open session of the monitoring committee. It holds no outcome, result or "
    "recommendation, and reads the same whatever the outcomes are."
)
_INFORMATION = (
    "Information is the precision with which the effect can be estimated, as a share of that planned for the last "
    "analysis. Here it comes from the numbers analysed and the rollout, with the variances and rates assumed in the "
    "design. The closed report may give another figure, which rests on the outcomes."
)


def open_report(progress: Progress, words: Vocabulary, scenario: Scenario) -> Report:
    """Return the report. The `scenario` is only carried by its charts, and nothing is read from it."""
    points = (Paragraph(point, "bullet") for point in summaries.summary_points(progress, words))
    sections = [
        Section("Summary", [Paragraph(summaries.headline(progress, words), "lead"), *points]),
        Section("Recruitment", _recruitment(progress, words, scenario)),
        Section("Rollout", _rollout(progress, words, scenario)),
        Section("Completeness", _completeness(progress, words)),
        Section(
            "Information",
            [
                Table(
                    "The information at each analysis",
                    summaries.information_columns(progress, words),
                    note=_INFORMATION,
                )
            ],
        ),
        Section("What this report leaves out", _left_out(words)),
    ]
    return Report("", "Open report", datetime.date.today(), [Paragraph(_OPENING)], sections)


def _recruitment(progress: Progress, words: Vocabulary, scenario: Scenario) -> list[Block]:
    many, blocks = words.measurement.capitalised.many, list[Block]()
    if summaries.last_counted(progress) is not None:
        blocks.append(Picture(f"{many} analysed, against the plan.", RecruitmentChart(scenario, progress, words)))
    note = "The plan is for a trial that runs to its end."
    if progress.counted_periods:
        note += " Rows that were left out of the analysis are not counted."
    return [*blocks, Table(f"{many} by {words.period.one}", summaries.recruitment_columns(progress, words), note=note)]


def _rollout(progress: Progress, words: Vocabulary, scenario: Scenario) -> list[Block]:
    cluster, blocks = words.cluster, list[Block]()
    if seen := [each for each in progress.clusters if each.conditions]:
        shares = np.array([[_SHARES[letter] for letter in each.conditions] for each in seen])
        analyses = [each.period for each in progress.analyses if each.period <= shares.shape[1]]
        mixed = " A part effect is a mix of both conditions." if any("M" in each.conditions for each in seen) else ""
        caption = f"The rollout so far, as the data show it.{mixed}"
        blocks.append(
            Picture(caption, RolloutSoFarChart(scenario, shares, [each.name for each in seen], analyses, words))
        )
    transition = f" The transition lasts {words.duration(progress.transition_periods)} from each switch."
    note = f"A switch is named only once its {words.period.one} has been analysed."
    note += transition if progress.transition_periods else ""
    columns = summaries.cluster_columns(progress, words)
    worded = [
        index for index, column in enumerate(columns) if not index or column.title.startswith(("Planned", "First"))
    ]
    blocks += [
        Table(f"{cluster.capitalised.many} by {words.period.one}", summaries.rollout_columns(progress, words)),
        Table(f"Each {cluster.one} so far", columns, worded, note),
    ]
    if progress.departures:
        blocks.append(Paragraph("Departures from the planned rollout", "subheading"))
        blocks += [Paragraph(each, "bullet") for each in progress.departures]
    counted = summaries.last_counted(progress)
    if progress.departures and counted and (more := (counted.departures or 0) - len(progress.departures)) > 0:
        blocks.append(Paragraph(f"There are {more:,} more."))
    return blocks


def _completeness(progress: Progress, words: Vocabulary) -> list[Block]:
    if summaries.last_counted(progress) is None:
        return [Paragraph("Every result was typed from other software, so the study knows nothing of the data.")]
    note = (
        "Rows in a transition period are left out by design, and lower no share." if progress.transition_periods else ""
    )
    blocks: list[Block] = [
        Table("The data at each analysis", summaries.completeness_columns(progress, words), note=note)
    ]
    if progress.left_out:
        rows = ((group.reason[:1].upper() + group.reason[1:], f"{group.count:,}") for group in progress.left_out)
        blocks.append(Table("Rows left out of the last analysis of data", columns_from(("Reason", "Rows"), rows)))
    return blocks


def _left_out(words: Vocabulary) -> list[Block]:
    period, clusters = words.period.one, words.cluster.many
    return [
        Paragraph(
            f"In a stepped wedge more {clusters} have the intervention in each {period} than in the one before, so "
            f"even the pooled outcome by {period} would show the effect. This report therefore gives no outcome, and "
            "no standard error, fitted variance, boundary or decision. It does not say whether the trial goes on."
        ),
        Paragraph(f"It gives the number of {clusters} that switch later, but not which they are."),
    ]
