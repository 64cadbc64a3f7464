"""Builds the report of an interim or final analysis, for the monitoring committee."""

import datetime
from collections.abc import Sequence

from gssw_core import (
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
from gssw_core.design import futility_can_be_overruled
from gssw_core.foundation import within
from gssw_desktop.report import closing_sections, planned_trial, recorded_data, references, results_text, scripts
from gssw_desktop.report.charts import BoundaryChart, EstimatesChart, PathChart
from gssw_desktop.report.content import Block, Paragraph, Picture, Report, Script, Section, Table, columns_from, prose
from gssw_desktop.report.sample_size_text import sample_size_paragraphs
from gssw_desktop.wording import analysis_summaries, design_summaries
from gssw_desktop.wording import monitoring_summaries as words
from gssw_desktop.wording import monitoring_tables as tables
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.effect_scale import EffectScale
from gssw_desktop.wording.fit_summaries import freedom
from gssw_desktop.wording.monitoring_cautions import cautions
from gssw_desktop.wording.stage_columns import Column

_CONFIDENTIAL = (
    "Confidential to the monitoring committee: this report compares the conditions in a trial that may go on."
)
_GUARDED = (
    "This is what the default analysis plan gives for the same data, against the same boundaries. It estimates the "
    "variances, with a cluster-by-period effect, and allows for that in a t test. It is not the decision."
)


def monitoring_report(study: Study, design: Design) -> Report:
    scenario = study.scenario
    planned, found = evaluate(scenario, design), monitor(scenario, design, study.records)
    results: list[Block] = [*results_text.monitoring_paragraphs(scenario, design, found)]
    if compared := tables.result_columns(scenario, found):
        results.append(_results_table(compared, words.result_method(scenario, design, found), found.can_continue))
    if power := tables.power_columns(scenario, found):
        results.append(Table("Conditional power", power, note=words.power_note(found)))
    if guarded := tables.guarded_columns(scenario, found):
        results.append(Table("The guarded result of each analysis of data", guarded, note=_GUARDED))
    basis = f"{analysis_summaries.alpha_basis(scenario, design)} {words.guarded(scenario, found)}".strip()
    sections = [
        _decision(
            words.decision(scenario, found), [words.reason(scenario, found), basis], cautions(scenario, design, found)
        ),
        Section("Results", results),
        _path(scenario, design, planned, found),
        *recorded_data.model_sections(scenario, study.records),
        recorded_data.data_section(scenario, study.records),
    ]
    script = scripts.monitoring_script(scenario, design, study.records)
    remark = "It starts from each analysis’s recorded result, and neither reads the data nor fits the model again."
    return _report(study, design, planned, sections, script, remark, may_go_on=found.can_continue)


def observation_report(study: Study, design: Design, seen: Observation) -> Report:
    """Return the report on a statistic that was typed in, with the information as planned."""
    scenario, planned = study.scenario, evaluate(study.scenario, design)
    actual_information(scenario, design)  # so that a fault of the design is not laid on the observation
    with within("observation"):
        analysis = analyse(scenario, design, **dict(seen))
    is_over = analysis.decision in ("efficacy", "harm") or seen.stage == len(scenario.analyses)
    may_go_on = not is_over and (analysis.decision == "continue" or futility_can_be_overruled(scenario))
    results, error, scale = [], analysis.standard_error, EffectScale(scenario.scale)
    if rows := analysis_summaries.inference_rows(scenario, analysis):
        method = analysis_summaries.inference_method(scenario, design, analysis)
        results.append(_results_table(columns_from(("", "Naive", "Adjusted"), rows), method, may_go_on))
    of_log = " of its log" if scale.is_ratio else ""
    summary = {
        "Analysis": f"{seen.stage} of {len(scenario.analyses)}",
        "After period": str(scenario.analyses[seen.stage - 1]),
        "Measurements, as planned": text.size(planned.measurements[seen.stage - 1]),
        analysis_summaries.estimate_name(scale): scale.shown(analysis.estimate, error),
        f"Standard error{of_log}, as {'planned' if seen.standard_error is None else 'typed'}": text.effect(
            error, error
        ),
        **({} if seen.degrees_of_freedom is None else {"Degrees of freedom": freedom(seen.degrees_of_freedom)}),
        "Z": text.boundary(analysis.z),
    }
    source = (
        f"The {'estimate' if seen.z is None else 'Z statistic'} was typed from other software, and no data were read. "
        "The information at every analysis is taken to be as planned"
        + (", and the trial to have passed the earlier analyses without stopping" if seen.stage > 1 else "")
    )
    sections = [
        _decision(
            analysis_summaries.decision(scenario, analysis),
            [
                analysis_summaries.decision_reason(scenario, design, analysis),
                analysis_summaries.alpha_basis(scenario, design),
            ],
            analysis_summaries.inference_warnings(scenario, planned, analysis),
        ),
        Section("Results", [results_text.observation_paragraph(scenario, design, seen, analysis), *results]),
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
    logs = "It gives each ratio as its natural log." if EffectScale(scenario.scale).is_ratio else ""
    beyond = [remark, logs, closing_sections.calibration_remark(scenario, design)]
    sections = [
        *opening,
        Section("The design, as planned", as_planned),
        closing_sections.limits_section(scenario, design, [scope]),
        closing_sections.reproducing_section(date, closing_sections.design_seeds(scenario, design), script, beyond),
    ]
    ending = references.references_in(sections), *planned_trial.cluster_appendix(study, design, is_assigned=True)
    name = "Interim report" if may_go_on else "Final report"
    return Report(study.title, name, date, [Paragraph(_CONFIDENTIAL)] if may_go_on else [], [*sections, *ending])


def _decision(decision: str, reasons: Sequence[str], warnings: Sequence[str]) -> Section:
    warned = (Paragraph(each, "warning") for each in warnings)
    return Section("Decision", [prose(decision, role="lead"), *map(prose, reasons), *warned])


def _results_table(columns: Sequence[Column], method: str, may_go_on: bool) -> Table:
    caption = "Naive and adjusted results" + (", if the trial stops here" if may_go_on else "")
    return Table(caption, [Column.named("Result", columns[0].cells), *columns[1:]], note=method)


def _path(scenario: Scenario, design: Design, planned: Characteristics, found: Monitoring) -> Section:
    scale = EffectScale(scenario.scale)
    method = f"This is error spending ({references.SPENDING.label})."
    return Section(
        "The path against the boundaries",
        [
            Picture("The test statistic at each analysis, and the boundaries.", PathChart(scenario, planned, found)),
            Table(
                "The result of each analysis",
                tables.look_columns(scenario, found),
                note="Estimates are naive. The repeated intervals and p-values allow for all the analyses, and hold "
                f"whenever the trial stops ({references.GROUP_SEQUENTIAL.label}).",
            ),
            Table(
                "Boundaries on the Z scale, as planned and as updated",
                tables.boundary_columns(scenario, found),
                note=f"{words.updating(scenario, design)} {method}",
            ),
            Picture(
                f"The estimated {scale.noun} at each analysis, and the boundaries.", EstimatesChart(scenario, found)
            ),
            Table(
                f"Boundaries on the scale of the {scale.noun}",
                tables.effect_boundary_columns(scenario, found),
                note="Each is the estimate that would have lain on the boundary, with that analysis’s standard error.",
            ),
        ],
    )
