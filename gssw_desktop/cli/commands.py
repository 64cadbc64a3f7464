"""Runs the commands that read a study and its design."""

from argparse import Namespace
from dataclasses import asdict

from gssw_core import InputError, analyse, evaluate, load_study, save_study
from gssw_core.foundation import write_file
from gssw_core.optimiser import balanced_fixed_sample_design, fixed_sample_design
from gssw_desktop.cli.flags import check_may_change_design, flags_named
from gssw_desktop.cli.output import Output, described, design_of, design_output, futility_rule
from gssw_desktop.cli.text_layout import column_table, paragraphs, table
from gssw_desktop.editing import kept_design_edits
from gssw_desktop.editing.examples import load_example
from gssw_desktop.wording import analysis_summaries, comparison, design_summaries
from gssw_desktop.wording.vocabulary import Vocabulary
from gssw_resources import EXAMPLES_WITH_DATA, example_data


def run_example(arguments: Namespace) -> Output:
    paths = {"output": arguments.output}
    if arguments.name in EXAMPLES_WITH_DATA:
        paths["data"] = arguments.output.parent / f"{arguments.output.stem}-data.csv"
    for path in paths.values():
        if path.exists():
            raise InputError("--output", f"{path} already exists")
    save_study(load_example(arguments.name), paths["output"])
    if "data" in paths:
        write_file(paths["data"], example_data(arguments.name).read_bytes())
    return Output(f"Wrote {' and '.join(map(str, paths.values()))}.", {key: str(path) for key, path in paths.items()})


def run_evaluate(arguments: Namespace) -> Output:
    study = load_study(arguments.study)
    return design_output(study.scenario, design_of(study), Vocabulary.of(study), with_savings=not arguments.json)


def run_analyse(arguments: Namespace) -> Output:
    study = load_study(arguments.study)
    scenario, design = study.scenario, design_of(study)
    given = {key: getattr(arguments, key) for key in ("stage", "z", "estimate", "ratio", "standard_error")}
    given |= {"degrees_of_freedom": arguments.df}
    with flags_named("stage", "z", "estimate", "ratio", "standard_error", degrees_of_freedom="--df"):
        analysis = analyse(scenario, design, **given)
    reason = analysis_summaries.decision_reason(scenario, design, analysis)
    verdict = f"{analysis_summaries.decision(scenario, analysis, Vocabulary.of(study))} {reason}"
    if analysis.decision == "continue":
        said = f"{verdict} The trial would not have stopped, so there is no final analysis."
        raise InputError("", " ".join([said, *(doubt.in_full for doubt in analysis.doubts)]))
    found = evaluate(scenario, design)
    warnings = [
        *design_summaries.shortfalls(scenario, design, found),
        *analysis_summaries.inference_warnings(scenario, found, analysis),
    ]
    text = paragraphs(
        f"{verdict} {analysis_summaries.from_t(arguments.df)}",
        table([["", "Naive", "Adjusted"], *analysis_summaries.inference_rows(scenario, analysis)]),
        analysis_summaries.inference_method(scenario, design, analysis),
        analysis_summaries.alpha_basis(scenario, design),
        *(f"Warning: {warning}" for warning in warnings),
    )
    extras = {
        "futility_rule": futility_rule(scenario),
        "warnings": warnings,
        "doubts": list(map(dict, analysis.doubts)),
    }
    return Output(text, {"reject": analysis.reject, **asdict(analysis), **extras})


def run_compare(arguments: Namespace) -> Output:
    study = before = load_study(arguments.study)
    if arguments.add_fixed_sample:
        study = kept_design_edits.with_fixed_sample_kept(study, balanced_fixed_sample_design(study.scenario))
    if arguments.add_best_fixed_sample:
        study = kept_design_edits.with_kept_once(study, "Best fixed-sample", *fixed_sample_design(study.scenario))
    if arguments.use is not None:
        check_may_change_design(arguments, study)
        names = [kept.name for kept in study.kept]
        if arguments.use not in names:
            raise InputError("--use", f'no kept design is named "{arguments.use}"')
        study = kept_design_edits.with_kept_made_current(study, names.index(arguments.use))
    rows = list(map(comparison.with_rates, comparison.compared_designs(study)))
    if not rows:
        raise InputError("kept", 'there are no designs to compare; add one with "--output FILE --keep NAME"')
    if arguments.output is not None:
        save_study(study, arguments.output, reason=arguments.reason)
    text = paragraphs(
        comparison.verdict(rows, Vocabulary.of(study)),
        column_table(comparison.comparison_columns(rows, Vocabulary.of(study), with_durations=True)),
        comparison.basis(study.scenario, rows),
        comparison.scenario_changes(before.scenario, study.scenario),
    )
    designs = [
        {"name": None if row.index is None else row.name, "current": row.is_current}
        | {"clusters": row.scenario.clusters, "analyses": row.scenario.analyses}
        | described(row.scenario, row.design, row.found, row.rates).fields
        for row in rows
    ]
    return Output(text, {"designs": designs})
