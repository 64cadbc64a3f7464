"""Builds the design report, for a protocol."""

import datetime
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from gssw_core import (
    Design,
    Scenario,
    Simulation,
    Study,
    as_analysed,
    evaluate,
)
from gssw_core.design import estimates_variances, valid_calibration
from gssw_core.foundation import Checkpoint
from gssw_core.simulation import exceeds_alpha, is_simulated
from gssw_desktop.editing.edits import design_of
from gssw_desktop.editing.matrix_text import cluster_names
from gssw_desktop.editing.simulation_edits import simulations_of
from gssw_desktop.report import closing_sections, comparisons, planned_trial, references, robustness
from gssw_desktop.report.analysis_plan import analysis_plan_section
from gssw_desktop.report.behaviour_curve import behaviour_curve
from gssw_desktop.report.charter import charter_section
from gssw_desktop.report.charts import BoundaryChart, CurveChart, SpreadChart
from gssw_desktop.report.concealment import without_allocation
from gssw_desktop.report.content import Block, Paragraph, Picture, Report, Section, Table, columns_from, prose
from gssw_desktop.report.optimality import Bound, find_bound, optimality_section
from gssw_desktop.report.protocol import Protocol
from gssw_desktop.report.rollout_section import allocation_notice, concealed_rollout_section, rollout_section
from gssw_desktop.report.sample_size_text import sample_size_paragraphs
from gssw_desktop.report.scripts import design_script
from gssw_desktop.report.sensitivity_section import sensitivity_section
from gssw_desktop.report.sentence_parts import has_non_binding_futility
from gssw_desktop.report.summary_page import summary_section
from gssw_desktop.wording import comparison, design_summaries, error_rates, simulation_summaries
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.assumption_names import AssumptionNames
from gssw_desktop.wording.randomisation_summaries import unadjusted_variables
from gssw_desktop.wording.scenario_summaries import cases
from gssw_desktop.wording.stage_columns import stage_columns


def design_report(
    study: Study,
    design: Design,
    time_limit: float,
    checkpoint: Checkpoint,
    announce: Callable[[str], None],
    *,
    conceals: bool = False,
) -> Report:
    """Return the report. If it `conceals` the allocation, it is of a study from which that has been taken out."""
    real, date = study, datetime.date.today()
    if conceals:
        study = without_allocation(real, design, checkpoint)
        design = design_of(study)
    announce("Step 1 of 3: the error rates, and the trials to compare with")
    protocol = protocol_of(study, design, checkpoint)
    scenario, words, own = study.scenario, protocol.words, protocol.own
    kept = [
        replace(row, simulated=own.rates) if row.is_current else comparison.with_rates(row, checkpoint)
        for row in (comparison.compared_designs(study) if study.kept else [])
    ]
    simulations = [each for each in simulations_of(study, scenario, design) if each.results]
    names = ["the simulation"] if len(simulations) == 1 else [f"simulation {n + 1}" for n in range(len(simulations))]
    announce("Step 2 of 3: how near the design is to the best")
    bound: Bound | str = "A search would need the pinned switches, which this report leaves out."
    if scenario.rollout == real.scenario.rollout:
        bound = find_bound(scenario, design, time_limit, checkpoint)
    assumptions = AssumptionNames(scenario, design, words, cluster_names(study) if design.randomisation else ())
    calibration = valid_calibration(scenario, design)
    problems = design_summaries.shortfalls(scenario, design, own.found, own.rates, words)
    problems += [
        simulation_summaries.excess(each, name)
        for name, each in zip(names, simulations, strict=True)
        if exceeds_alpha(each)
    ]
    warnings = [Paragraph(each, "warning") for each in problems]
    announce("Step 3 of 3: what happens if the assumptions are wrong")
    sections = [
        summary_section(protocol, allocation_notice(real, is_concealed=conceals), len(warnings)),
        Section("Sample size", sample_size_paragraphs(protocol), starts_page=True),
        Section("Assumptions", [planned_trial.assumptions_table(scenario, design, words)]),
        concealed_rollout_section(protocol, real) if conceals else rollout_section(protocol),
        _boundaries(protocol),
        analysis_plan_section(protocol, list(unadjusted_variables(real))),
        charter_section(protocol),
        _characteristics(protocol, checkpoint),
        comparisons.comparison_section(protocol, kept, checkpoint),
        optimality_section(scenario, design, own.found, bound, words),
        sensitivity_section(assumptions, checkpoint),
        *(
            [robustness.calibration_section(scenario, calibration, words)]
            if calibration and calibration == valid_calibration(real.scenario, design_of(real))
            else []
        ),
        *([robustness.simulation_section(simulations, words, checkpoint)] if simulations else []),
        closing_sections.limits_section(scenario, design, [], words),
        _reproducing(protocol, date, bound, kept, dict(zip(names, simulations, strict=True))),
    ]
    is_assigned = design.randomisation is not None
    appendix = [] if conceals else planned_trial.cluster_appendix(study, design, is_assigned=is_assigned)
    name = "Design report without the allocation" if conceals else "Design report"
    return Report(study.title, name, date, warnings, [*sections, references.references_in(sections), *appendix])


def protocol_of(study: Study, design: Design, checkpoint: Checkpoint) -> Protocol:
    scenario = study.scenario
    own = Protocol.at_hand(study, design, evaluate(scenario, design)).own
    rates = as_analysed(scenario, design, checkpoint=checkpoint) if is_simulated(scenario, design) else None
    return Protocol(study, replace(own, simulated=rates), comparisons.fixed_sample_row(scenario, checkpoint))


def _reproducing(
    protocol: Protocol,
    date: datetime.date,
    bound: Bound | str,
    kept: Sequence[comparison.ComparedDesign],
    simulations: Mapping[str, Simulation],
) -> Section:
    scenario, design = protocol.scenario, protocol.design
    seeds = closing_sections.design_seeds(scenario, design)
    seeds |= {"the sensitivity analysis": 0} if protocol.own.rates else {}
    seeds |= {name: each.plan.seed for name, each in simulations.items()}
    script = design_script(
        scenario, design, fixed=protocol.fixed, bound=bound, kept=kept, simulations=list(simulations.values())
    )
    is_timed = isinstance(bound, Bound) and bound.search.status == "time limit"
    beyond = [
        closing_sections.calibration_remark(scenario, design),
        "It takes each m as it was sized, and repeats the simulation that confirmed it."
        if estimates_variances(scenario)
        else "",
        "Expected lengths follow from its chances of stopping." if protocol.can_stop_early else "",
        "It prints a ratio as its log." if scenario.scale != "difference" else "",
        "The lower bound comes from a timed search, so it depends on the computer’s speed." if is_timed else "",
    ]
    return closing_sections.reproducing_section(date, seeds, script, beyond)


def _boundaries(protocol: Protocol) -> Section:
    scenario, design, found, words = protocol.scenario, protocol.design, protocol.own.found, protocol.words
    table = planned_trial.boundary_table(scenario, design, found, words)
    if not protocol.can_stop_early:
        return Section("Stopping boundaries", [prose("The trial does not stop early."), table])
    rule = (
        "The trial goes on while Z is between the boundaries. It stops and rejects the null hypothesis on crossing the "
        "efficacy boundary, and stops without rejecting it on reaching the futility boundary"
        + (", though that is non-binding and may be overruled" if has_non_binding_futility(scenario, design) else "")
        + f" ({references.SEQUENTIAL_WEDGE.label}; {references.GROUP_SEQUENTIAL.label})."
    )
    harm = "It stops and concludes harm on reaching the harm boundary." if scenario.sides == 2 else ""
    picture = Picture("The stopping boundaries at each analysis.", BoundaryChart(scenario, found, words=words))
    return Section("Stopping boundaries", [prose(rule, harm), table, picture])


def _characteristics(protocol: Protocol, checkpoint: Checkpoint) -> Section:
    own, words = protocol.own, protocol.words
    scenario, design, found, quoted = own.scenario, own.design, own.found, own.quoted
    (null, alternative), is_known, counted = cases(scenario), own.rates is None, words.measurement.many
    rows = [
        (f"Type-I error, {'two' if scenario.sides == 2 else 'one'}-sided", comparison.type_i_error_text(own)),
        ("Power", comparison.power_text(own)),
        (f"Expected {counted} {null.phrase}", text.size(quoted.enm_null)),
        (f"Expected {counted} {alternative.phrase}", text.size(quoted.enm_alternative)),
        (f"Maximum {counted}", text.size(found.max_measurements)),
        *([(f"{words.person.capitalised.many} in the cohort", text.size(found.people))] if found.people else []),
    ]
    is_advisory = has_non_binding_futility(scenario, design)
    note = prose(
        "" if is_known else simulation_summaries.ERRORS,
        "The type-I error ignores the non-binding futility boundaries, and the other figures obey them."
        if is_advisory
        else "",
        design_summaries.sides_note(scenario, is_simulated=not is_known),
    ).text
    columns, known = stage_columns(scenario, design, found, words), "" if is_known else ", with known variances"
    stops = [f"{case}_{reason}" for case in ("null", "alternative") for reason in ("futility", "efficacy")]
    blocks: list[Block] = [
        prose(
            "The figures are calculated by numerical integration." if is_known else "",
            error_rates.basis(scenario, design, own.rates),
            error_rates.cost_of_plan(scenario, design, found, words),
            design_summaries.power_spread(found.spread, is_simulated=not is_known, words=words) if found.spread else "",
        ),
        Table("Error rates and sizes", columns_from(("Characteristic", "Value"), rows), note=note),
        Table(
            f"Information, and the chance of each decision at each analysis{known}",
            [columns[key] for key in ("stage", "period", "measurements", "information", *stops)],
            note=_stages_note(scenario, is_advisory=is_advisory),
        ),
        Picture(
            f"Power, and the expected number of {counted}, against the true effect{known}.",
            CurveChart(
                scenario,
                found,
                behaviour_curve(scenario, design, checkpoint),
                words,
                fixed=None if protocol.fixed is None else protocol.fixed.found.max_measurements,
                rates=protocol.own.rates,
            ),
        ),
    ]
    if found.spread:
        caption = f"How the power depends on the assignment of the unequal {words.cluster.many} to sequences."
        blocks.append(Picture(caption, SpreadChart(scenario, found.spread)))
    return Section("Operating characteristics", blocks, starts_page=True)


def _stages_note(scenario: Scenario, *, is_advisory: bool) -> str:
    estimate = "estimated effect" if scenario.scale == "difference" else "log of the estimated ratio"
    return prose(
        f"Information is one over the variance of the {estimate}.",
        "At the final analysis, efficacy means showing a benefit and futility means not showing one.",
        "Stops for harm are not counted apart." if scenario.sides == 2 else "",
        "The non-binding futility boundaries are obeyed." if is_advisory else "",
    ).text
