"""The commands that read a study and its design."""

from argparse import Namespace
from dataclasses import asdict

from gssw_core import InputError, analyse, evaluate, load_study, save_study
from gssw_desktop import comparison, kept_edits, summaries
from gssw_desktop.cli.layout import column_table, paragraphs, table
from gssw_desktop.cli.output import Output, design_of, design_output, futility_rule
from gssw_desktop.examples import load_example


def run_example(arguments: Namespace) -> Output:
    if arguments.output.exists():
        raise InputError("--output", f"{arguments.output} already exists")
    save_study(load_example(arguments.name), arguments.output)
    return Output(f"Wrote {arguments.output}.", {"output": str(arguments.output)})


def run_evaluate(arguments: Namespace) -> Output:
    study = load_study(arguments.study)
    design = design_of(study)
    return design_output(study.scenario, design, evaluate(study.scenario, design))


def run_analyse(arguments: Namespace) -> Output:
    study = load_study(arguments.study)
    scenario, design = study.scenario, design_of(study)
    analysis = analyse(scenario, design, stage=arguments.stage, z=arguments.z, estimate=arguments.estimate)
    verdict = f"{summaries.decision(scenario, analysis)} {summaries.decision_reason(scenario, design, analysis)}"
    if analysis.decision == "continue":
        raise InputError("", verdict)
    found = evaluate(scenario, design)
    warnings = [
        *summaries.shortfalls(scenario, design, found),
        summaries.inference_warning(scenario, found, analysis),
    ]
    text = paragraphs(
        verdict,
        table([["", "Naive", "Adjusted"], *summaries.inference_rows(scenario, analysis)]),
        summaries.inference_method(scenario, analysis),
        *(f"Warning: {warning}" for warning in warnings if warning),
    )
    extras = {"futility_rule": futility_rule(scenario), "warnings": list(filter(None, warnings))}
    return Output(text, {"reject": analysis.reject, **asdict(analysis), **extras})


def run_compare(arguments: Namespace) -> Output:
    study = before = load_study(arguments.study)
    if arguments.add_fixed_sample:
        study = kept_edits.with_fixed_sample_kept(study)
    if arguments.use is not None:
        names = [kept.name for kept in study.kept]
        if arguments.use not in names:
            raise InputError("--use", f'no kept design is named "{arguments.use}"')
        study = kept_edits.with_kept_made_current(study, names.index(arguments.use))
    rows = comparison.contenders(study)
    if not rows:
        raise InputError("kept", 'there are no designs to compare; add one with "--output FILE --keep NAME"')
    if arguments.output is not None:
        save_study(study, arguments.output)
    text = paragraphs(
        comparison.verdict(rows),
        column_table(comparison.comparison_columns(rows)),
        comparison.basis(study.scenario),
        comparison.scenario_changes(before.scenario, study.scenario),
    )
    designs = [
        {"name": None if row.index is None else row.name, "current": row.is_current}
        | {"clusters": row.scenario.clusters, "analyses": row.scenario.analyses}
        | design_output(row.scenario, row.design, row.found).fields
        for row in rows
    ]
    return Output(text, {"designs": designs})
