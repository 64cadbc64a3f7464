"""Writes the scripts that recreate a report's numbers. They have no indented blocks.

The user's only words in them are the names of covariates, strata and characteristics, as escaped string literals.
"""

import re
import textwrap
from collections.abc import Sequence

import gssw_core
from gssw_core import AnalysisRecord, Design, Observation, Scenario, Simulation, __version__
from gssw_core.design import valid_calibration, valid_sizing
from gssw_core.simulation import is_simulated
from gssw_desktop.report.content import Script
from gssw_desktop.report.optimality import Bound
from gssw_desktop.report.python_literals import WIDTH, assignment, call
from gssw_desktop.report.sensitivity_section import is_slow_to_simulate
from gssw_desktop.wording.comparison import ComparedDesign
from gssw_desktop.wording.sensitivity_summaries import usual_grid

# A result's repr is rounded and brief, so the scripts print its fields.
_EVALUATION = """found = evaluate(scenario, design)
print("Type-I error and power:", found.type_i_error, found.power)
print("Expected measurements:", found.enm_null, found.enm_alternative)
print("Maximum and objective:", found.max_measurements, found.objective)
print("Information:", found.information)
print("Boundaries as effects:", found.futility_effects, found.efficacy_effects)"""
_STOPPING = """pprint([vars(found.null), vars(found.alternative)])
cases = sensitivity(scenario, design) + sensitivity(scenario, design, further=True)
cases += sensitivity_grid(scenario, design, {grid})
pprint([(at.parameter, at.value, at.second, dict(at.as_analysed or {{}})) for at in cases])
pprint([dict(case.with_known_variances or {{}}) for case in cases])"""
_MONITORING = """trial = monitor(scenario, design, records)
pprint([(vars(look.stage), look.z, look.decision, look.interval) for look in trial.looks])
pprint([(look.repeated_p_value, look.guarded_decision) for look in trial.looks])
pprint([(at.harm_effect, at.futility_effect, at.efficacy_effect) for at in trial.looks])
pprint([vars(stage) for stage in trial.ahead])
print("Conditional power:", trial.conditional_power)
print("At the rate so far:", trial.conditional_power_at_rate)
pprint([vars(each) for each in trial.prospects])
print("Naive:", trial.naive and vars(trial.naive))
print("Adjusted:", trial.adjusted and vars(trial.adjusted))"""


def design_script(
    scenario: Scenario,
    design: Design,
    *,
    fixed: ComparedDesign | None,
    bound: Bound | str,
    kept: Sequence[ComparedDesign],
    simulations: Sequence[Simulation],
) -> Script:
    rates = _rates(scenario, design, "scenario, design", "found")
    grid = '"{}", "{}"'.format(*usual_grid(scenario)) + (
        ", replicates=0" if is_slow_to_simulate(scenario, design) else ""
    )
    parts = ["\n".join([_EVALUATION, *rates, _STOPPING.format(grid=grid)])]
    if fixed is not None:
        parts.append(_kept(scenario, design, fixed, "Fixed-sample trial"))
    if isinstance(bound, Bound):
        rollout = (
            "\n    switch_times=design.switch_times, randomisation=design.randomisation," if bound.keeps_rollout else ""
        )
        known = "scenario" if scenario.plan is None else "scenario.replace(plan=None)"
        limit = f"{known}, time_limit={bound.time_limit:g}"
        arguments = f"\n    {limit},{rollout}\n" if rollout else limit
        parts.append(f'search = optimise({arguments})\nprint("Lower bound:", search.lower_bound)')
    for number, row in enumerate(kept, start=1):
        if not row.is_current:
            parts.append(_kept(scenario, design, row, f"Kept design {number}"))
    parts += [_simulated(scenario, design, simulation) for simulation in simulations]
    return _script(scenario, design, parts)


def _rates(scenario: Scenario, design: Design, arguments: str, found: str) -> list[str]:
    """Return the lines that print a design's simulated error rates, if it has any. A seed makes it simulate afresh."""
    if not is_simulated(scenario, design):
        return []
    seed = f", seed={sizing.seed}" if (sizing := valid_sizing(scenario, design)) else ""
    return [
        f"rates = as_analysed({arguments}{seed})",
        'print("As analysed:", dict(rates))',
        f"sizes = rates.enm_null, rates.enm_alternative, {found}.max_measurements",
        "weighted = sum(weight * size for weight, size in zip(scenario.weights, sizes))",
        'print("Objective as analysed:", weighted / sum(scenario.weights))',
    ]


def _with_valid_records(scenario: Scenario, design: Design) -> Design:
    return design.replace(calibration=valid_calibration(scenario, design), sizing=valid_sizing(scenario, design))


def _variant(scenario: Scenario, design: Design, setting: Scenario, other: Design) -> tuple[list[str], str]:
    """Return the lines that make another scenario and design from the report's, and the two as arguments."""
    design, other = _with_valid_records(scenario, design), _with_valid_records(setting, other)
    changes = {
        "setting = scenario.replace": {k: v for k, v in setting if v != getattr(scenario, k)},
        "other = design.replace": {k: v for k, v in other if v != getattr(design, k)},
    }
    has_setting, has_other = map(bool, changes.values())
    arguments = f"{'setting' if has_setting else 'scenario'}, {'other' if has_other else 'design'}"
    return [call(opening, changed) for opening, changed in changes.items() if changed], arguments


def _simulated(scenario: Scenario, design: Design, simulation: Simulation) -> str:
    """Return the script for a simulation, with the rows in their order then, on which its random numbers depend."""
    lines, arguments = _variant(scenario, design, simulation.scenario, simulation.design)
    plan = assignment("plan", simulation.plan.replace(replicates=simulation.replicates))
    return "\n".join([*lines, plan, f"pprint([each.model_dump() for each in simulate({arguments}, plan).results])"])


def _kept(scenario: Scenario, design: Design, row: ComparedDesign, label: str) -> str:
    lines, arguments = _variant(scenario, design, row.scenario, row.design)
    return "\n".join(
        [
            *lines,
            f"kept = evaluate({arguments})",
            f'print("{label}:", kept.type_i_error, kept.power, kept.objective)',
            "print(kept.enm_null, kept.enm_alternative, kept.max_measurements)",
            *([] if row.is_refused else _rates(row.scenario, row.design, arguments, "kept")),
        ]
    )


def monitoring_script(scenario: Scenario, design: Design, records: Sequence[AnalysisRecord]) -> Script:
    def record_for_script(record: AnalysisRecord) -> AnalysisRecord:
        """Return the record without the user's words, or the details of its fit that no decision depends on."""
        words = {"file_name": "", "sha256": "", "model": "", "warnings": (), "covariates": ()}
        details = {"coefficients": (), "conditions": (), "exposure_effects": (), "constancy": None}
        details |= {"conduct": None, "outcomes": (), "period_effects": (), "guarded_variance": None}
        data = record.data and record.data.replace(**words, **details)
        return record.replace(date=None, software_version=None, data=data, doubts=(), plan_departures=())

    return _script(
        scenario,
        design,
        [_EVALUATION, f"{assignment('records', list(map(record_for_script, records)))}\n{_MONITORING}"],
    )


def observation_script(scenario: Scenario, design: Design, seen: Observation) -> Script:
    given = call("seen = dict", {key: value for key, value in seen if value is not None})
    analysis = f"{given}\nanalysis = analyse(scenario, design, **seen)\npprint(vars(analysis))"
    results = "pprint([vars(each) for each in (analysis.naive, analysis.adjusted) if each])"
    return _script(scenario, design, [_EVALUATION, f"{analysis}\n{results}\npprint(analysis)"])


def _script(scenario: Scenario, design: Design, parts: Sequence[str]) -> Script:
    design = _with_valid_records(scenario, design)
    body = "\n\n".join([f"{assignment('scenario', scenario)}\n{assignment('design', design)}", *parts])
    names = ", ".join(name for name in gssw_core.__all__ if re.search(rf"\b{name}\(", body))
    if len(names) > WIDTH - len("from gssw_core import "):
        names = f"(\n{textwrap.fill(names, WIDTH - 1, initial_indent='    ', subsequent_indent='    ')},\n)"
    return Script(
        f"# Written by GSSW {__version__}\nfrom pprint import pprint\nfrom gssw_core import {names}\n\n{body}\n"
    )
