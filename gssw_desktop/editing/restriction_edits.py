"""Changes a study's strata and constraint. Each edit returns a new study, or raises InputError."""

from collections.abc import Mapping, Sequence
from typing import Any

from gssw_core import ClusterCharacteristic, Constraint, InputError, Randomisation, Restriction, Study
from gssw_core.data import text_of
from gssw_core.study import name_of_strata, with_rows
from gssw_desktop.editing.edits import design_of
from gssw_desktop.editing.plan_edits import plan_of, with_plan


def constraint_of(study: Study) -> Constraint:
    return study.constraint or Constraint()


def with_constraint(study: Study, **changes: Any) -> Study:
    constraint = constraint_of(study).replace(**changes)
    return study.replace(constraint=None if constraint == Constraint() else constraint)


def with_strata(study: Study, labels: Sequence[str]) -> Study:
    return study.replace(strata=labels if any(label.strip() for label in labels) else ())


def with_stratum(study: Study, row: int, label: str) -> Study:
    labels = list(study.strata or [""] * study.scenario.clusters)
    labels[row] = label
    return with_strata(study, labels)


def with_characteristic(study: Study, name: str, values: Sequence[float | str]) -> Study:
    """Return the study with this characteristic, in place of any that has its name."""
    columns = {each.name.casefold(): each for each in constraint_of(study).characteristics}
    columns[name.casefold()] = ClusterCharacteristic(name=name, values=tuple(values))
    return with_constraint(study, characteristics=list(columns.values()))


def with_blank_characteristic(study: Study, name: str) -> Study:
    if name.strip().casefold() in (each.name.casefold() for each in constraint_of(study).characteristics):
        raise InputError("", "there is already a column of that name")
    return with_characteristic(study, name.strip(), [""] * study.scenario.clusters)


def with_value(study: Study, place: int, row: int, typed: str, number: float | None) -> Study:
    """Return the study with one entry of a characteristic, given the text and any number that it spells.

    The first entry in a column settles whether it holds numbers or categories.
    """
    column = constraint_of(study).characteristics[place]
    values = list(column.values)
    others = [value for index, value in enumerate(values) if index != row and value != ""]
    if typed.strip() and number is None and others and not column.is_categorical:
        raise InputError("", f"“{column.name}” holds numbers, and “{typed.strip()}” is not one")
    values[row] = typed if number is None or (others and column.is_categorical) else number
    return with_characteristic(study, column.name, values)


def with_categories(study: Study, place: int) -> Study:
    """Return the study with a characteristic's numbers taken as codes of categories."""
    column = constraint_of(study).characteristics[place]
    return with_characteristic(study, column.name, list(map(text_of, column.values)))


def without_characteristic(study: Study, place: int) -> Study:
    columns = constraint_of(study).characteristics
    return with_constraint(study, characteristics=columns[:place] + columns[place + 1 :])


def with_strata_from(study: Study, place: int) -> Study:
    """Return the study stratified by a characteristic as well as by any strata that it has, and not balanced on it."""
    column = constraint_of(study).characteristics[place]
    labels, name = list(map(text_of, column.values)), column.name
    if study.strata:
        labels = [f"{old}, {new}" if old and new else "" for old, new in zip(study.strata, labels, strict=True)]
        name = f"{study.strata_name or 'stratum'} and {name}"
    return with_strata(without_characteristic(study, place), labels).replace(strata_name=name)


def with_table(study: Study, table: Restriction | None) -> Study:
    """Return the study with just these strata and this constraint, cut or padded with blanks to fit its clusters."""
    fitted = with_rows(table or Restriction(), range(study.scenario.clusters))
    return study.replace(strata=fitted.strata, constraint=fitted.constraint, set_aside=None)


def with_table_as_drawn(study: Study) -> Study:
    """Return the study with the strata and the constraint that its draw followed."""
    drawn = design_of(study).randomisation or Randomisation()
    return with_table(study, drawn.restriction).replace(strata_name=name_of_strata(study))


def with_further_covariates(study: Study, variables: Mapping[str, bool]) -> Study:
    """Return the study adjusted for these too, given whether each is categorical."""
    plan, categories = plan_of(study), [name for name, is_categorical in variables.items() if is_categorical]
    return with_plan(study, covariates=[*plan.covariates, *variables], categorical=[*plan.categorical, *categories])
