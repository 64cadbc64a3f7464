"""Builds the design report, for a protocol."""

import datetime
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from gssw_core import (
    Behaviour,
    Characteristics,
    Design,
    FixedSample,
    InputError,
    Scenario,
    Study,
    behaviour,
    evaluate,
    fixed_sample,
)
from gssw_core.design import effects_to_plot, target_power, valid_calibration
from gssw_core.foundation import Checkpoint
from gssw_core.simulation import exceeds_alpha
from gssw_core.study import follows_its_seed
from gssw_desktop.editing.simulation_edits import simulations_of
from gssw_desktop.report import closing_sections, planned_trial, references, robustness
from gssw_desktop.report.charts import BoundaryChart, ComparisonChart, CurveChart, SpreadChart
from gssw_desktop.report.content import Block, Paragraph, Picture, Report, Section, Table, columns_from, prose
from gssw_desktop.report.optimality import Bound, find_bound, optimality_section
from gssw_desktop.report.sample_size_text import sample_size_paragraphs
from gssw_desktop.report.scripts import design_script
from gssw_desktop.report.sentence_parts import can_stop_early, has_non_binding_futility
from gssw_desktop.wording import comparison, design_summaries, simulation_summaries
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.scenario_summaries import cases
from gssw_desktop.wording.stage_columns import Column, stage_columns


def design_report(study: Study, design: Design, time_limit: float, checkpoint: Checkpoint) -> Report:
    scenario, date, fixed = study.scenario, datetime.date.today(), None
    found, calibration = evaluate(scenario, design), valid_calibration(scenario, design)
    with suppress(InputError):
        fixed = fixed_sample(scenario)
    kept = comparison.compared_designs(study) if study.kept else []
    simulations = [each for each in simulations_of(study, scenario, design) if each.results]
    bound = find_bound(scenario, design, time_limit, checkpoint)
    names = ["the simulation"] if len(simulations) == 1 else [f"simulation {n + 1}" for n in range(len(simulations))]
    seeds = closing_sections.design_seeds(scenario, design) | {
        n: s.plan.seed for n, s in zip(names, simulations, strict=True)
    }
    script = design_script(
        scenario, design, has_fixed_sample=fixed is not None, bound=bound, kept=kept, simulations=simulations
    )
    is_timed = isinstance(bound, Bound) and bound.search.status == "time limit"
    beyond = [
        closing_sections.calibration_remark(scenario, design),
        "The lower bound comes from a timed search, so it depends on the computer’s speed." if is_timed else "",
    ]
    estimation = (
        "After an early stop the usual estimate is biased, so the estimate, p-value and confidence limits should be "
        f"adjusted for the interim analyses ({references.METHOD.label})."
    )
    sections = [
        Section("Sample size", sample_size_paragraphs(scenario, design, found)),
        Section("Assumptions", [planned_trial.assumptions_table(scenario, design)]),
        _rollout(study, design),
        _boundaries(scenario, design, found),
        _characteristics(scenario, design, found, checkpoint),
        Section(
            "Comparison with the fixed-sample trial",
            [*_comparison(scenario, design, found, fixed), *(_kept(scenario, kept, checkpoint) if kept else [])],
        ),
        optimality_section(scenario, design, found, bound),
        robustness.sensitivity_section(scenario, design, checkpoint),
        *([robustness.calibration_section(scenario, calibration)] if calibration else []),
        *([robustness.simulation_section(simulations, checkpoint)] if simulations else []),
        closing_sections.limits_section(scenario, design, [estimation if can_stop_early(scenario, design) else ""]),
        closing_sections.reproducing_section(date, seeds, script, beyond),
    ]
    appendix = planned_trial.cluster_appendix(study, design, is_assigned=design.randomisation is not None)
    problems = design_summaries.shortfalls(scenario, design, found)
    problems += [
        simulation_summaries.excess(each, name)
        for name, each in zip(names, simulations, strict=True)
        if exceeds_alpha(each)
    ]
    warnings = [Paragraph(each, "warning") for each in problems]
    return Report(
        study.title, "Design report", date, warnings, [*sections, references.references_in(sections), *appendix]
    )


def _rollout(study: Study, design: Design) -> Section:
    drawn = design.randomisation
    if drawn is None:
        said = ["No randomisation of the clusters to these sequences is recorded."]
    elif drawn.seed is not None and not follows_its_seed(study):
        said = [f"The clusters were randomised with seed {drawn.seed}, but the rollout has changed since."]
    else:
        draw = (
            f"To repeat the draw, sort those that are not pinned by the SHA-256 hash of the text “{drawn.seed}:N”, "
            "where N is the cluster’s row in the appendix, and give them the sequences in order of switching."
        )
        said = [design_summaries.assignment(drawn), draw if drawn.seed is not None else ""]
    said.append("This report reveals the allocation, so keep it from anyone who must not yet know." if drawn else "")
    picture = planned_trial.rollout_picture(study, design, is_assigned=drawn is not None)
    return Section("Rollout", [prose(*said), picture, planned_trial.sequences_table(study)])


def _boundaries(scenario: Scenario, design: Design, found: Characteristics) -> Section:
    table = planned_trial.boundary_table(scenario, design, found)
    if not can_stop_early(scenario, design):
        return Section("Stopping boundaries", [prose("The trial does not stop early."), table])
    rule = (
        "The trial goes on while Z is between the boundaries. It stops and rejects the null hypothesis on crossing the "
        "efficacy boundary, and stops without rejecting it on reaching the futility boundary"
        + (", though that is non-binding and may be overruled" if has_non_binding_futility(scenario, design) else "")
        + f" ({references.SEQUENTIAL_WEDGE.label}; {references.GROUP_SEQUENTIAL.label})."
    )
    picture = Picture("The stopping boundaries at each analysis.", BoundaryChart(scenario, found))
    return Section("Stopping boundaries", [prose(rule), table, picture])


def _curve(scenario: Scenario, design: Design, checkpoint: Checkpoint) -> list[Behaviour]:
    """Return the design's behaviour over a range of effects, a few at a time so that the work can be cancelled."""
    is_averaged = scenario.model.cells.has_random_sizes and design.randomisation is None
    curve: list[Behaviour] = []
    for effects in np.array_split(effects_to_plot(scenario, is_averaged=is_averaged), 8):
        checkpoint()
        curve += behaviour(scenario, design, effects.tolist())
    return curve


def _characteristics(scenario: Scenario, design: Design, found: Characteristics, checkpoint: Checkpoint) -> Section:
    null, alternative = cases(scenario)
    rows = [
        ("Type-I error, one-sided", text.against(found.type_i_error, scenario.alpha)),
        ("Power", design_summaries.power(scenario, found)),
        (f"Expected measurements {null.phrase}, {null.enm}", text.size(found.enm_null)),
        (f"Expected measurements {alternative.phrase}, {alternative.enm}", text.size(found.enm_alternative)),
        ("Maximum measurements", text.size(found.max_measurements)),
        *([("People in the cohort", text.size(found.people))] if found.people else []),
    ]
    is_advisory = has_non_binding_futility(scenario, design)
    note = "The type-I error ignores the non-binding futility boundaries, and the other figures obey them."
    columns = stage_columns(scenario, design, found)
    stops = [f"{case}_{reason}" for case in ("null", "alternative") for reason in ("futility", "efficacy")]
    blocks: list[Block] = [
        prose(
            "These figures are calculated by numerical integration, with the variances taken as known.",
            design_summaries.variances_note(scenario, design) if valid_calibration(scenario, design) else "",
            design_summaries.power_spread(found.spread) if found.spread else "",
        ),
        Table(
            "Error rates and sizes", columns_from(("Characteristic", "Value"), rows), note=note if is_advisory else ""
        ),
        Table(
            "Information, and the chance of each decision at each analysis",
            [columns[key] for key in ("stage", "period", "measurements", "information", *stops)],
            note="Information is one over the variance of the estimated effect. At the final analysis, efficacy means "
            "rejecting the null hypothesis and futility means not rejecting it."
            + (" The non-binding futility boundaries are obeyed." if is_advisory else ""),
        ),
        Picture(
            "Power, and the expected number of measurements (ENM), against the true effect.",
            CurveChart(scenario, found, _curve(scenario, design, checkpoint)),
        ),
    ]
    if found.spread:
        caption = "How the power depends on the assignment of the unequal clusters to sequences."
        blocks.append(Picture(caption, SpreadChart(scenario, found.spread)))
    return Section("Operating characteristics", blocks)


def _comparison(scenario: Scenario, design: Design, found: Characteristics, fixed: FixedSample | None) -> list[Block]:
    blocks: list[Block] = [
        prose(
            "The fixed-sample trial has the same clusters and periods, and one analysis. Its switches are spread as "
            "evenly as possible after the first period, and it has the smallest m that gives the target power.",
            "Its figures are means over the assignments of the unequal clusters."
            if scenario.model.cells.has_unequal_sizes
            else "",
            "It has no unobserved cluster-periods apart from any transition." if scenario.unobserved else "",
            "Unlike this design, it is not calibrated for estimated variances, so the comparison favours it."
            if valid_calibration(scenario, design)
            else "",
        ),
        prose(design_summaries.savings(scenario, found)),
    ]
    if fixed is not None:
        null, alternative = cases(scenario)
        size, power = text.size(fixed.measurements), text.against(fixed.power, target_power(scenario), at_most=False)
        rows = [
            ("Measurements per cluster-period (m)", text.size(design.m), text.size(fixed.m)),
            ("Power", design_summaries.power(scenario, found), power),
            (f"Expected measurements {null.phrase}", text.size(found.enm_null), size),
            (f"Expected measurements {alternative.phrase}", text.size(found.enm_alternative), size),
            ("Maximum measurements", text.size(found.max_measurements), size),
        ]
        columns = columns_from(("With known variances", "This design", "Fixed-sample trial"), rows)
        blocks.append(Table("This design and the fixed-sample trial", columns))
    return blocks


def _kept(scenario: Scenario, rows: Sequence[comparison.ComparedDesign], checkpoint: Checkpoint) -> list[Block]:
    rows = [row if row.index is not None else replace(row, name="The design of this report") for row in rows]
    name, notes, clusters, analyses, m, *figures = comparison.comparison_columns(rows)
    number = Column.named("No.", (str(place + 1) for place in range(len(rows))))
    curves = [(row.name, _curve(row.scenario, row.design, checkpoint)) for row in rows]
    verdict = comparison.verdict(rows) if len(rows) > 1 else ""
    return [
        Paragraph("Other designs that were considered", "subheading"),
        Paragraph(f"{comparison.basis(scenario, rows)} {verdict}".strip()),
        Table("The designs that were kept for comparison", [number, name, notes, analyses, clusters, m], (0, 1, 2, 3)),
        Table("Their error rates, and sizes in measurements", [number, *figures]),
        Picture("The designs’ expected numbers of measurements (ENM).", ComparisonChart(scenario, curves)),
    ]
