"""Builds the design report, for a protocol."""

import datetime
from dataclasses import replace

from gssw_core import (
    Characteristics,
    Design,
    Scenario,
    Study,
    as_analysed,
    evaluate,
)
from gssw_core.design import estimates_variances, valid_calibration
from gssw_core.foundation import Checkpoint
from gssw_core.simulation import exceeds_alpha, is_simulated
from gssw_desktop.editing.simulation_edits import simulations_of
from gssw_desktop.report import closing_sections, comparisons, planned_trial, references, robustness
from gssw_desktop.report.behaviour_curve import behaviour_curve
from gssw_desktop.report.charts import BoundaryChart, CurveChart, SpreadChart
from gssw_desktop.report.content import Block, Paragraph, Picture, Report, Section, Table, columns_from, prose
from gssw_desktop.report.optimality import Bound, find_bound, optimality_section
from gssw_desktop.report.restriction_tables import restriction_tables
from gssw_desktop.report.sample_size_text import sample_size_paragraphs
from gssw_desktop.report.scripts import design_script
from gssw_desktop.report.sensitivity_section import sensitivity_section
from gssw_desktop.report.sentence_parts import can_stop_early, has_non_binding_futility
from gssw_desktop.wording import comparison, design_summaries, error_rates, simulation_summaries
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.assumption_names import AssumptionNames
from gssw_desktop.wording.randomisation_summaries import randomisation_method
from gssw_desktop.wording.scenario_summaries import cases
from gssw_desktop.wording.stage_columns import stage_columns


def design_report(study: Study, design: Design, time_limit: float, checkpoint: Checkpoint) -> Report:
    scenario, date = study.scenario, datetime.date.today()
    found, calibration = evaluate(scenario, design), valid_calibration(scenario, design)
    rates = as_analysed(scenario, design, checkpoint=checkpoint) if is_simulated(scenario, design) else None
    own = comparison.ComparedDesign("This design", None, scenario, design, found, True, False, simulated=rates)
    fixed = comparisons.fixed_sample_row(scenario, checkpoint)
    kept = [
        replace(row, simulated=rates) if row.is_current else comparison.with_rates(row, checkpoint)
        for row in (comparison.compared_designs(study) if study.kept else [])
    ]
    simulations = [each for each in simulations_of(study, scenario, design) if each.results]
    bound = find_bound(scenario, design, time_limit, checkpoint)
    names = ["the simulation"] if len(simulations) == 1 else [f"simulation {n + 1}" for n in range(len(simulations))]
    seeds = closing_sections.design_seeds(scenario, design)
    seeds |= {"the sensitivity analysis": 0} if rates else {}
    seeds |= {name: each.plan.seed for name, each in zip(names, simulations, strict=True)}
    script = design_script(scenario, design, fixed=fixed, bound=bound, kept=kept, simulations=simulations)
    is_timed = isinstance(bound, Bound) and bound.search.status == "time limit"
    beyond = [
        closing_sections.calibration_remark(scenario, design),
        "It takes each m as it was sized, and repeats the simulation that confirmed it."
        if estimates_variances(scenario)
        else "",
        "It prints a ratio as its log." if scenario.scale != "difference" else "",
        "The lower bound comes from a timed search, so it depends on the computer’s speed." if is_timed else "",
    ]
    estimation = (
        "After an early stop the usual estimate is biased, so the estimate, p-value and confidence limits should be "
        f"adjusted for the interim analyses ({references.METHOD.label})."
    )
    sections = [
        Section(
            "Sample size",
            sample_size_paragraphs(scenario, design, found, rates, fixed.found.max_measurements if fixed else None),
        ),
        Section("Assumptions", [planned_trial.assumptions_table(scenario, design)]),
        _rollout(study, design),
        _boundaries(scenario, design, found),
        _characteristics(own, checkpoint),
        comparisons.comparison_section(own, fixed, kept, checkpoint),
        optimality_section(scenario, design, found, bound),
        sensitivity_section(AssumptionNames(scenario, design), checkpoint),
        *([robustness.calibration_section(scenario, calibration)] if calibration else []),
        *([robustness.simulation_section(simulations, checkpoint)] if simulations else []),
        closing_sections.limits_section(scenario, design, [estimation if can_stop_early(scenario, design) else ""]),
        closing_sections.reproducing_section(date, seeds, script, beyond),
    ]
    appendix = planned_trial.cluster_appendix(study, design, is_assigned=design.randomisation is not None)
    problems = design_summaries.shortfalls(scenario, design, found, rates)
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
    said = [] if drawn else ["No randomisation of the clusters to these sequences is recorded."]
    said += randomisation_method(study, reveals_allocation=True)
    said.append("This report reveals the allocation, so keep it from anyone who must not yet know." if drawn else "")
    picture = planned_trial.rollout_picture(study, design, is_assigned=drawn is not None)
    tables = planned_trial.sequences_table(study), *restriction_tables(study, reveals_allocation=True)
    return Section("Rollout", [prose(*said), picture, *tables])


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
    harm = "It stops and concludes harm on reaching the harm boundary." if scenario.sides == 2 else ""
    picture = Picture("The stopping boundaries at each analysis.", BoundaryChart(scenario, found))
    return Section("Stopping boundaries", [prose(rule, harm), table, picture])


def _characteristics(own: comparison.ComparedDesign, checkpoint: Checkpoint) -> Section:
    scenario, design, found, quoted = own.scenario, own.design, own.found, own.quoted
    (null, alternative), is_known = cases(scenario), own.rates is None
    rows = [
        (f"Type-I error, {'two' if scenario.sides == 2 else 'one'}-sided", comparison.type_i_error_text(own)),
        ("Power", comparison.power_text(own)),
        (f"Expected measurements {null.phrase}, {null.enm}", text.size(quoted.enm_null)),
        (f"Expected measurements {alternative.phrase}, {alternative.enm}", text.size(quoted.enm_alternative)),
        ("Maximum measurements", text.size(found.max_measurements)),
        *([("People in the cohort", text.size(found.people))] if found.people else []),
    ]
    is_advisory = has_non_binding_futility(scenario, design)
    note = prose(
        "" if is_known else simulation_summaries.ERRORS,
        "The type-I error ignores the non-binding futility boundaries, and the other figures obey them."
        if is_advisory
        else "",
        design_summaries.sides_note(scenario, is_simulated=not is_known),
    ).text
    columns, known = stage_columns(scenario, design, found), "" if is_known else ", with known variances"
    stops = [f"{case}_{reason}" for case in ("null", "alternative") for reason in ("futility", "efficacy")]
    blocks: list[Block] = [
        prose(
            "The figures are calculated by numerical integration." if is_known else "",
            error_rates.basis(scenario, design, own.rates),
            error_rates.cost_of_plan(scenario, design, found),
            design_summaries.power_spread(found.spread, is_simulated=not is_known) if found.spread else "",
        ),
        Table("Error rates and sizes", columns_from(("Characteristic", "Value"), rows), note=note),
        Table(
            f"Information, and the chance of each decision at each analysis{known}",
            [columns[key] for key in ("stage", "period", "measurements", "information", *stops)],
            note=_stages_note(scenario, is_advisory=is_advisory),
        ),
        Picture(
            f"Power, and the expected number of measurements (ENM), against the true effect{known}.",
            CurveChart(scenario, found, behaviour_curve(scenario, design, checkpoint)),
        ),
    ]
    if found.spread:
        caption = "How the power depends on the assignment of the unequal clusters to sequences."
        blocks.append(Picture(caption, SpreadChart(scenario, found.spread)))
    return Section("Operating characteristics", blocks)


def _stages_note(scenario: Scenario, *, is_advisory: bool) -> str:
    estimate = "estimated effect" if scenario.scale == "difference" else "log of the estimated ratio"
    return prose(
        f"Information is one over the variance of the {estimate}.",
        "At the final analysis, efficacy means showing a benefit and futility means not showing one.",
        "Stops for harm are not counted apart." if scenario.sides == 2 else "",
        "The non-binding futility boundaries are obeyed." if is_advisory else "",
    ).text
