"""Builds the report of an interim or final analysis, for the monitoring committee."""

import datetime
from collections.abc import Sequence

from gssw_core import (
    AnalysisRecord,
    Characteristics,
    Design,
    Monitoring,
    Observation,
    Scenario,
    Study,
    analyse,
    evaluate,
    monitor,
)
from gssw_core.analysis import actual_information
from gssw_core.design import estimate_at_z, futility_can_be_overruled
from gssw_core.foundation import within
from gssw_desktop.report import closing_sections, planned_trial, references, results_text, scripts
from gssw_desktop.report.charts import BoundaryChart, PathChart
from gssw_desktop.report.content import Block, Paragraph, Picture, Report, Script, Section, Table, columns_from, prose
from gssw_desktop.report.sample_size_text import sample_size_paragraphs
from gssw_desktop.report.sentence_parts import amount
from gssw_desktop.wording import analysis_summaries, design_summaries
from gssw_desktop.wording import monitoring_summaries as words
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.data_summaries import MODEL_TITLES
from gssw_desktop.wording.stage_columns import Column

_CONFIDENTIAL = (
    "Confidential to the monitoring committee: this report compares the conditions in a trial that may go on."
)
_UNKNOWN = "–"


def monitoring_report(study: Study, design: Design) -> Report:
    scenario = study.scenario
    planned, found = evaluate(scenario, design), monitor(scenario, design, study.records)
    tables: list[Block] = []
    if compared := words.result_columns(scenario, found):
        tables.append(_results_table(compared, words.result_method(scenario, design, found), found.can_continue))
    if power := words.power_columns(found):
        tables.append(Table("Conditional power", power, note=words.CONDITIONAL_POWER))
    sections = [
        _decision(words.decision(found), words.reason(scenario, found), words.cautions(scenario, design, found)),
        Section("Results", [results_text.monitoring_paragraph(scenario, design, found), *tables]),
        _path(scenario, design, planned, found),
        _data(scenario, study.records),
    ]
    script = scripts.monitoring_script(scenario, design, study.records)
    remark = "It starts from each analysis’s recorded estimate and standard error, and does not read the data."
    return _report(study, design, planned, sections, script, remark, may_go_on=found.can_continue)


def observation_report(study: Study, design: Design, seen: Observation) -> Report:
    """Return the report on a statistic that was typed in, with the information as planned."""
    scenario, planned = study.scenario, evaluate(study.scenario, design)
    actual_information(scenario, design)  # so that a fault of the design is not laid on the observation
    with within("observation"):
        analysis = analyse(scenario, design, stage=seen.stage, z=seen.z, estimate=seen.estimate)
    is_over = analysis.reject or seen.stage == len(scenario.analyses)
    may_go_on = not is_over and (analysis.decision == "continue" or futility_can_be_overruled(scenario))
    tables, error = [], analysis.standard_error
    if rows := analysis_summaries.inference_rows(scenario, analysis):
        method = analysis_summaries.inference_method(scenario, design, analysis)
        tables.append(_results_table(columns_from(("", "Naive", "Adjusted"), rows), method, may_go_on))
    summary = {
        "Analysis": f"{seen.stage} of {len(scenario.analyses)}",
        "After period": str(scenario.analyses[seen.stage - 1]),
        "Measurements, as planned": text.size(planned.measurements[seen.stage - 1]),
        "Estimate of the effect (τ)": text.effect(estimate_at_z(scenario, analysis.z, error), error),
        "Standard error, as planned": text.effect(error, error),
        "Z": text.boundary(analysis.z),
    }
    source = (
        f"The {'estimate' if seen.z is None else 'Z statistic'} was typed in, and no data file was read. "
        "The information at every analysis is taken to be as planned"
        + (", and the trial to have passed the earlier analyses without stopping" if seen.stage > 1 else "")
    )
    sections = [
        _decision(
            analysis_summaries.decision(scenario, analysis),
            analysis_summaries.decision_reason(scenario, design, analysis),
            [analysis_summaries.inference_warning(scenario, planned, analysis)],
        ),
        Section("Results", [results_text.observation_paragraph(scenario, design, analysis), *tables]),
        Section(
            "The result against the boundaries",
            [
                Picture("The result and the planned boundaries.", BoundaryChart(scenario, planned, analysis)),
                planned_trial.boundary_table(scenario, design, planned),
            ],
        ),
        Section("Data", [prose(f"{source}."), Table("The analysis", columns_from(("Item", "Value"), summary.items()))]),
    ]
    script = scripts.observation_script(scenario, design, seen)
    return _report(study, design, planned, sections, script, "", may_go_on=may_go_on)


def _report(
    study: Study,
    design: Design,
    planned: Characteristics,
    opening: Sequence[Section],
    script: Script,
    remark: str,
    *,
    may_go_on: bool,
) -> Report:
    scenario, date = study.scenario, datetime.date.today()
    warnings = (Paragraph(each, "warning") for each in design_summaries.shortfalls(scenario, design, planned))
    as_planned: list[Block] = [
        *(warning for warning in warnings if warning not in opening[0].blocks),
        *sample_size_paragraphs(scenario, design, planned),
        planned_trial.rollout_picture(study, design, is_assigned=True),
        *([planned_trial.boundary_table(scenario, design, planned)] if study.records else []),
    ]
    scope = "The stopping rule concerns this one outcome. Safety, other outcomes and outside evidence are not in it."
    beyond = [remark, closing_sections.calibration_remark(scenario, design)]
    sections = [
        *opening,
        Section("The design, as planned", as_planned),
        closing_sections.limits_section(scenario, design, [scope]),
        closing_sections.reproducing_section(date, closing_sections.design_seeds(scenario, design), script, beyond),
    ]
    ending = references.references_in(sections), *planned_trial.cluster_appendix(study, design, is_assigned=True)
    name = "Interim report" if may_go_on else "Final report"
    return Report(study.title, name, date, [Paragraph(_CONFIDENTIAL)] if may_go_on else [], [*sections, *ending])


def _decision(decision: str, reason: str, cautions: Sequence[str]) -> Section:
    warnings = (Paragraph(each, "warning") for each in cautions)
    return Section("Decision", [prose(decision, role="lead"), prose(reason), *warnings])


def _results_table(columns: Sequence[Column], method: str, may_go_on: bool) -> Table:
    caption = "Naive and adjusted results" + (", if the trial stops here" if may_go_on else "")
    return Table(caption, [Column.named("Result", columns[0].cells), *columns[1:]], note=method)


def _path(scenario: Scenario, design: Design, planned: Characteristics, found: Monitoring) -> Section:
    looks = [column for column in words.look_columns(scenario, found) if column.title not in ("Date", "Source")]
    method = f"This is error spending ({references.SPENDING.label})."
    return Section(
        "The path against the boundaries",
        [
            Picture("The test statistic at each analysis, and the boundaries.", PathChart(scenario, planned, found)),
            Table(
                "The result of each analysis",
                looks,
                note="Estimates are naive. The repeated intervals allow for all the analyses, and hold together "
                f"whenever the trial stops ({references.GROUP_SEQUENTIAL.label}).",
            ),
            Table(
                "Boundaries on the Z scale, as planned and as updated",
                words.boundary_columns(scenario, found),
                note=f"{words.updating(scenario, design)} {method}",
            ),
        ],
    )


def _data(scenario: Scenario, records: Sequence[AnalysisRecord]) -> Section:
    numbered = [(str(number), record) for number, record in enumerate(records, start=1)]
    counts = {
        "Clusters": "clusters",
        "Periods": "periods",
        "Measurements": "measurements",
        "Rows\nused": "rows_used",
        "Rows\nleft out": "rows_left_out",
        "Departures\nfrom plan": "departures",
    }
    blocks: list[Block] = []
    if any(record.data for record in records):
        rows = (
            [
                number,
                str(record.period),
                *(f"{getattr(record.data, k):,}" if record.data else _UNKNOWN for k in counts.values()),
            ]
            for number, record in numbered
        )
        note = "Departures are differences between the data and the planned rollout."
        blocks.append(
            Table("The data at each analysis", columns_from(("Analysis", "After\nperiod", *counts), rows), note=note)
        )
    fits = [(number, record.data) for number, record in numbered if record.data and record.method == "reml"]
    if fits:
        variances = [("Planned", _UNKNOWN, scenario.model.variance)]
        variances += [(number, MODEL_TITLES.get(data.model, data.model), data.variance) for number, data in fits]
        terms = {
            "Between\nclusters": ("cluster", None),
            "Cluster\nby period": ("cluster_period", 0),
            "Between\npeople": ("individual", 0),
            "Residual": ("residual", None),
            "Decay": ("decay", 1),
            "ICC": ("icc", None),
        }
        used = {
            name: key for name, (key, absent) in terms.items() if any(getattr(v, key) != absent for *_, v in variances)
        }
        rows = ([*labels, *(amount(getattr(v, key), 4) for key in used.values())] for *labels, v in variances)
        blocks.append(
            Table(
                "Variances, as planned and as estimated by REML",
                columns_from(("Analysis", "Model", *used), rows),
                (0, 1),
            )
        )
    sources = (
        (number, " ".join([words.provenance(r), *(r.data.warnings if r.data else ())])) for number, r in numbered
    )
    blocks.append(Table("The source of each analysis", columns_from(("Analysis", "Source"), sources), (0, 1)))
    return Section("Data", blocks)
