"""Builds the closed report of an interim analysis, and the final report."""

import datetime
from collections.abc import Sequence
from dataclasses import replace

from gssw_core import (
    Characteristics,
    Design,
    Monitoring,
    Observation,
    Scenario,
    Study,
    evaluate,
    monitor,
)
from gssw_core.analysis import actual_information, analyse_observation
from gssw_core.design import futility_can_be_overruled, interval_confidence
from gssw_core.foundation import within
from gssw_desktop.report import closing_sections, planned_trial, recorded_data, references, results_text, scripts
from gssw_desktop.report.charts import BoundaryChart, EstimatesChart
from gssw_desktop.report.consort import consort_section
from gssw_desktop.report.content import Block, Paragraph, Picture, Report, Script, Section, Table, columns_from, prose
from gssw_desktop.report.protocol import Protocol
from gssw_desktop.report.recommendation import recommendation_section, split_warnings
from gssw_desktop.report.restriction_tables import restriction_tables
from gssw_desktop.report.sample_size_text import sample_size_paragraphs
from gssw_desktop.wording import analysis_summaries, design_summaries, outcome_text
from gssw_desktop.wording import monitoring_summaries as summaries
from gssw_desktop.wording import monitoring_tables as tables
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.effect_scale import EffectScale
from gssw_desktop.wording.fit_summaries import freedom
from gssw_desktop.wording.monitoring_cautions import cautions
from gssw_desktop.wording.randomisation_summaries import randomisation_method
from gssw_desktop.wording.stage_columns import Column
from gssw_desktop.wording.vocabulary import Vocabulary

_CONFIDENTIAL = (
    "Confidential to the monitoring committee: this report compares the conditions in a trial that may go on."
)
_UNTIL_STOPPED = "Confidential to the monitoring committee until its recommendation to stop has been accepted."
_GUARDED = (
    "This is what the default analysis plan gives for the same data, against the same boundaries. It estimates the "
    "variances, with a cluster-by-period effect, and allows for that in a t test. It is not the decision."
)


def monitoring_report(study: Study, design: Design) -> Report:
    scenario, words = study.scenario, Vocabulary.of(study)
    planned, found = evaluate(scenario, design), monitor(scenario, design, study.records)
    warnings = cautions(scenario, design, found, words)
    later_warnings = (Paragraph(each, "warning") for each in split_warnings(warnings)[1])
    sections = [
        recommendation_section(scenario, planned, found, warnings, words),
        Section("Results", [*later_warnings, *_results(scenario, design, found, words)], starts_page=True),
        _path(scenario, design, found, words),
        *recorded_data.model_sections(scenario, study.records, words),
        recorded_data.data_section(scenario, study.records, words),
        *([] if found.can_continue else [consort_section(scenario, design, found, words)]),
    ]
    script = scripts.monitoring_script(scenario, design, study.records)
    remark = "It starts from each analysis’s recorded result, and neither reads the data nor fits the model again."
    remark += " The figures by period are not in it, but are in the study file."
    return _report(
        study,
        design,
        planned,
        sections,
        script,
        remark,
        may_go_on=found.can_continue,
        is_interim=not found.looks[-1].stage.is_final,
    )


def _results(scenario: Scenario, design: Design, found: Monitoring, words: Vocabulary) -> list[Block]:
    blocks: list[Block] = [*results_text.monitoring_paragraphs(scenario, design, found, words)]
    if basis := f"{analysis_summaries.alpha_basis(scenario, design)} {summaries.guarded(scenario, found)}".strip():
        blocks.append(prose(basis))
    if compared := tables.result_columns(scenario, found):
        blocks.append(_results_table(compared, summaries.result_method(scenario, design, found), found.can_continue))
    if not found.can_continue:
        blocks += _effect_on_each_scale(scenario, found)
    if power := tables.power_columns(scenario, found):
        note = f"{summaries.power_note(found)} The limits are those of the estimate’s ordinary interval."
        blocks.append(Table("Conditional power", power, note=note))
    if guarded := tables.guarded_columns(scenario, found):
        blocks.append(Table("The guarded result of each analysis of data", guarded, note=_GUARDED))
    return blocks


def _effect_on_each_scale(scenario: Scenario, found: Monitoring) -> list[Table]:
    if found.adjusted is None or (at_control := outcome_text.at_control(scenario, found)) is None:
        return []
    (effect, source), error = at_control, found.looks[-1].record.standard_error
    headings = "Measure", "Adjusted estimate", f"{text.percent(interval_confidence(scenario))} interval"
    control = outcome_text.level_in_words(scenario, effect.control)
    treated = outcome_text.level_of(scenario, effect.intervention[0])
    note = (
        f"The first row is the analysis’s own. The rest apply it and its limits to the {source} {control} under "
        f"control, which is taken as known, and which the intervention would change to {treated}."
    )
    rows = outcome_text.effect_rows(scenario, found.adjusted, error, effect)
    return [Table("The effect in absolute and relative terms", columns_from(headings, rows), note=note)]


def observation_report(study: Study, design: Design, seen: Observation) -> Report:
    """Return the report on a statistic that was typed in, with the information as planned."""
    scenario, planned, words = study.scenario, evaluate(study.scenario, design), Vocabulary.of(study)
    actual_information(scenario, design)  # so that a fault of the design is not laid on the observation
    with within("observation"):
        analysis = analyse_observation(scenario, design, seen)
    is_over = analysis.decision in ("efficacy", "harm") or seen.stage == len(scenario.analyses)
    may_go_on = not is_over and (analysis.decision == "continue" or futility_can_be_overruled(scenario))
    results, error, scale = [], analysis.standard_error, EffectScale(scenario.scale)
    if rows := analysis_summaries.inference_rows(scenario, analysis):
        method = analysis_summaries.inference_method(scenario, design, analysis)
        results.append(_results_table(columns_from(("", "Naive", "Adjusted"), rows), method, may_go_on))
    of_log = " of its log" if scale.is_ratio else ""
    summary = {
        "Analysis": f"{seen.stage} of {len(scenario.analyses)}",
        "After": words.through_period(scenario.analyses[seen.stage - 1]),
        f"{words.measurement.capitalised.many}, as planned": text.size(planned.measurements[seen.stage - 1]),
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
            analysis_summaries.decision(scenario, analysis, words),
            [
                analysis_summaries.decision_reason(scenario, design, analysis),
                analysis_summaries.alpha_basis(scenario, design),
            ],
            analysis_summaries.inference_warnings(scenario, planned, analysis),
        ),
        Section("Results", [results_text.observation_paragraph(scenario, design, seen, analysis, words), *results]),
        Section(
            "The result against the boundaries",
            [
                Picture("The result and the planned boundaries.", BoundaryChart(scenario, planned, analysis)),
                planned_trial.boundary_table(scenario, design, planned, Vocabulary.of(study)),
            ],
        ),
        Section("Data", [prose(f"{source}."), Table("The analysis", columns_from(("Item", "Value"), summary.items()))]),
    ]
    script = scripts.observation_script(scenario, design, seen)
    return _report(
        study,
        design,
        planned,
        sections,
        script,
        "",
        may_go_on=may_go_on,
        is_interim=seen.stage < len(scenario.analyses),
    )


def _report(
    study: Study,
    design: Design,
    planned: Characteristics,
    opening: Sequence[Section],
    script: Script,
    remark: str,
    *,
    may_go_on: bool,
    is_interim: bool,
) -> Report:
    scenario, date = study.scenario, datetime.date.today()
    warnings = (
        Paragraph(each, "warning")
        for each in design_summaries.shortfalls(scenario, design, planned, words=Vocabulary.of(study))
    )
    as_planned: list[Block] = [
        *(warning for warning in warnings if all(warning not in each.blocks for each in opening)),
        *sample_size_paragraphs(Protocol.at_hand(study, design, planned)),
        *_the_draw(study, design),
        planned_trial.rollout_picture(study, design, is_assigned=True),
        *([planned_trial.boundary_table(scenario, design, planned, Vocabulary.of(study))] if study.records else []),
    ]
    scope = "The stopping rule concerns this one outcome. Safety, other outcomes and outside evidence are not in it."
    logs = "It gives each ratio as its natural log." if EffectScale(scenario.scale).is_ratio else ""
    beyond = [remark, logs, closing_sections.calibration_remark(scenario, design)]
    sections = [
        *opening,
        Section("The design, as planned", as_planned),
        closing_sections.limits_section(scenario, design, [scope], Vocabulary.of(study)),
        closing_sections.reproducing_section(date, closing_sections.design_seeds(scenario, design), script, beyond),
    ]
    ending = references.references_in(sections), *planned_trial.cluster_appendix(study, design, is_assigned=True)
    secrecy = _CONFIDENTIAL if may_go_on else _UNTIL_STOPPED
    name = "Closed interim report" if may_go_on else "Final report"
    return Report(study.title, name, date, [Paragraph(secrecy)] if is_interim else [], [*sections, *ending])


def _the_draw(study: Study, design: Design) -> list[Block]:
    """Return how the clusters were assigned, with the balance of a restricted draw, if the study says."""
    if design.randomisation is None:
        return []
    method = randomisation_method(study, reveals_allocation=True)[0]
    return [Paragraph(method), *restriction_tables(study, reveals_allocation=True)[-1:]]


def _decision(decision: str, reasons: Sequence[str], warnings: Sequence[str]) -> Section:
    warned = (Paragraph(each, "warning") for each in warnings)
    return Section("Recommendation", [prose(decision, role="lead"), *map(prose, reasons), *warned])


def _results_table(columns: Sequence[Column], method: str, may_go_on: bool) -> Table:
    caption = "Naive and adjusted results" + (", if the trial stops here" if may_go_on else "")
    return Table(caption, [Column.named("Result", columns[0].cells), *columns[1:]], note=method)


def _path(scenario: Scenario, design: Design, found: Monitoring, words: Vocabulary) -> Section:
    scale = EffectScale(scenario.scale)
    if scenario.sides == 2 and words.calendar is not None:  # the table has no room for dates as well
        words = replace(words, calendar=words.calendar.replace(start=None))
    method = f"This is error spending ({references.SPENDING.label})."
    return Section(
        "The path against the boundaries",
        [
            Table(
                "The result of each analysis",
                tables.look_columns(scenario, found),
                note="Estimates are naive. The repeated intervals and p-values allow for all the analyses, and hold "
                f"whenever the trial stops ({references.GROUP_SEQUENTIAL.label}).",
            ),
            Table(
                "Boundaries on the Z scale, as planned and as updated",
                tables.boundary_columns(scenario, found, words),
                note=f"{summaries.updating(scenario, design)} {method}",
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
