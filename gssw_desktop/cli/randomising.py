"""Runs the command that randomises the clusters, or lists a draw that has been made."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path
from typing import Any

from gssw_core import InputError, Randomisation, Study, load_study, randomise, save_study
from gssw_core.foundation import write_file
from gssw_core.study import follows_its_seed, has_table_changed_since_draw, restriction_to_follow
from gssw_desktop.cli.flags import check_may_change_design, flags_named, number
from gssw_desktop.cli.output import Output, design_of, design_output
from gssw_desktop.cli.text_layout import column_table, paragraphs
from gssw_desktop.editing.characteristics_table import Choices, table_in_file, with_columns
from gssw_desktop.editing.matrix_text import cluster_names
from gssw_desktop.editing.restriction_edits import with_constraint
from gssw_desktop.exports import randomisation_list as lists
from gssw_desktop.wording import randomisation_summaries as summaries
from gssw_desktop.wording.vocabulary import Vocabulary

_OF_THE_TABLE = "names", "strata", "balance", "categorical", "decimal", "sheet"
_CHANGED = "the rollout has changed since the draw; give the same seed to draw the new one"


def add_randomise(command: ArgumentParser) -> None:
    command.add_argument("--seed", type=int, metavar="N", help="recorded, so the draw can be repeated")
    command.add_argument("--redraw", action="store_true", help="replace an earlier draw, giving a --reason for the log")
    command.add_argument("--preview", action="store_true", help="show what could be drawn, and draw nothing")
    command.add_argument("--output", type=Path, metavar="FILE", help="write the study with the assignment")
    command.add_argument("--list", type=Path, metavar="FILE", help="write the list as CSV")
    command.add_argument("--step", type=int, metavar="N", help="print and list only the Nth switch time's clusters")
    group = command.add_argument_group("restricting the draw")
    group.add_argument("--table", type=Path, metavar="FILE", help="with a header, and a row for each cluster")
    group.add_argument("--sheet", metavar="NAME", help="which of a workbook's sheets is the table")
    group.add_argument("--names", metavar="COL", help="the table's column of the clusters' names")
    group.add_argument("--strata", metavar="COL", help="its column of strata")
    group.add_argument("--balance", nargs="+", metavar="COL", help="its characteristics to balance")
    group.add_argument("--categorical", nargs="+", metavar="COL", help="those whose numbers are codes of categories")
    group.add_argument("--decimal", choices=("point", "comma"), help="its decimal mark, if that is in doubt")
    group.add_argument("--balance-size", action="store_true", help="balance the study's cluster sizes")
    group.add_argument("--share", type=number, metavar="X", help="of the candidates to allow (default: 0.1)")


def run_randomise(arguments: Namespace) -> Output:
    before = load_study(arguments.study)
    study, note = _with_flags(arguments, before)
    drawn = design_of(study).randomisation
    if arguments.redraw:
        if arguments.seed is None or not arguments.reason.strip() or arguments.preview:
            raise InputError("--redraw", "needs --seed, --reason and --output, and cannot go with --preview")
    elif drawn is not None:
        _check_is_the_same_draw(arguments, before, study)
    elif arguments.preview:
        return _preview(arguments, study, note)
    if drawn is None or arguments.redraw or (drawn.seed is not None and not follows_its_seed(study)):
        if arguments.seed is None:
            raise InputError("--seed", "is needed for a draw" if drawn is None else _CHANGED)
        check_may_change_design(arguments, study)
        with flags_named("seed"):
            study = randomise(study, arguments.seed, redraw=True, reason=arguments.reason)
    with flags_named("step"):
        content = lists.list_csv(study) if arguments.step is None else lists.step_csv(study, arguments.step)
    if arguments.output is not None:
        save_study(study, arguments.output)
    if arguments.list is not None:
        write_file(arguments.list, content)
    return _whole(study, note) if arguments.step is None else _step(study, arguments.step)


def _with_flags(arguments: Namespace, study: Study) -> tuple[Study, str]:
    """Return the study with the restriction that the flags give, and how any table's rows were matched."""
    note = ""
    if arguments.table is not None:
        with flags_named(*_OF_THE_TABLE, **{"": "--table"}):
            table, mark = table_in_file(arguments.table, arguments.sheet)
            codes, decimal = arguments.categorical or (), arguments.decimal or mark
            choices = Choices(arguments.names, arguments.strata, arguments.balance, codes, decimal)
            cleared = with_constraint(study.replace(strata=(), strata_name=""), characteristics=())
            study, note = with_columns(cleared, table, choices)
    elif strays := [flag for flag in _OF_THE_TABLE if getattr(arguments, flag) is not None]:
        raise InputError(f"--{strays[0]}", "goes with --table")
    if arguments.balance_size:
        study = with_constraint(study, size=True)
    if arguments.share is not None:
        if study.constraint is None or not (study.constraint.size or study.constraint.characteristics):
            raise InputError("--share", "there is nothing to balance; give --table or --balance-size")
        with flags_named("share"):
            study = with_constraint(study, share=arguments.share)
    return study, note


def _check_is_the_same_draw(arguments: Namespace, before: Study, study: Study) -> None:
    drawn = design_of(study).randomisation or Randomisation()
    is_another = has_table_changed_since_draw(study) and not follows_its_seed(study)
    if arguments.seed not in (None, drawn.seed) or study != before or arguments.preview or is_another:
        raise InputError("design.randomisation", "the clusters are already assigned; to draw them again, give --redraw")


def _preview(arguments: Namespace, study: Study, note: str) -> Output:
    if given := [flag for flag in ("seed", "list", "step") if getattr(arguments, flag) is not None]:
        raise InputError(f"--{given[0]}", "cannot go with --preview, which draws nothing")
    restriction_to_follow(study)
    output = _with_balance(
        study, note, design_output(study.scenario, design_of(study), Vocabulary.of(study)), is_always_described=True
    )
    if arguments.output is not None:
        save_study(study, arguments.output)
    return output


def _whole(study: Study, note: str) -> Output:
    design = design_of(study)
    output = _with_balance(
        study, note, design_output(study.scenario, design, Vocabulary.of(study)), is_always_described=False
    )
    fields = {"seed": design.randomisation and design.randomisation.seed}
    listed = {"assignments": _assignments(study, list(range(study.scenario.clusters)))}
    return Output(paragraphs(column_table(lists.rollout_columns(study)), output.text), output.fields | fields | listed)


def _with_balance(study: Study, note: str, output: Output, *, is_always_described: bool) -> Output:
    found = summaries.balance_at_hand(study)
    cautions = [summaries.table_caution(study), *(summaries.balance_cautions(study, found) if found else ())]
    warnings = [caution.sentence for caution in cautions if caution]
    blocks, fields = [note], output.fields | {"warnings": [*warnings, *output.fields["warnings"]]}
    if found is not None or is_always_described:
        blocks.append(summaries.method_summary(study, reveals_allocation=True))
    if found is not None:
        strata, advice = summaries.strata_columns(study), summaries.covariate_advice(study)
        blocks += [column_table(strata) if strata else "", column_table(summaries.balance_columns(found))]
        blocks += [summaries.balance_note(Vocabulary.of(study)), advice.sentence if advice else ""]
        fields["balance"] = {key: value for key, value in asdict(found).items() if key != "scores"}
        fields["suggested_covariates"] = list(summaries.unadjusted_variables(study))
    return Output(paragraphs(*blocks, *(f"Warning: {warning}" for warning in warnings), output.text), fields)


def _step(study: Study, step: int) -> Output:
    """Return one step's clusters, and nothing from which a later step's could be worked out."""
    fields = {"step": step, "assignments": _assignments(study, lists.rows_at_step(study, step))}
    return Output(column_table(lists.step_columns(study, step)), fields)


def _assignments(study: Study, rows: list[int]) -> list[dict[str, Any]]:
    names, times, dates = cluster_names(study), design_of(study).switch_times, lists.switch_dates(study)
    return [
        {"name": names[row], "switch_time": times[row]} | ({"date": dates[row].isoformat()} if row in dates else {})
        for row in rows
    ]
