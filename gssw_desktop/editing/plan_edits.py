"""Changes a study's analysis plan. Each edit returns a new study, or raises InputError."""

import csv
from collections.abc import Iterable, Sequence
from typing import Any

from gssw_core import AnalysisPlan, InputError, Study
from gssw_desktop.editing.edits import with_scenario


def plan_of(study: Study) -> AnalysisPlan:
    """Return the study's plan, or the default one if it has none."""
    return study.scenario.plan or AnalysisPlan()


def with_plan(study: Study, **changes: Any) -> Study:
    return with_scenario(study, plan=plan_of(study).replace(**changes))


def with_test(study: Study, test: str | None) -> Study:
    """Return the study with this test, or with the default one. Known variances leave no model to choose."""
    return with_plan(study, test=test, model=None if test == "known" else plan_of(study).model)


def with_covariates(study: Study, names: Sequence[str]) -> Study:
    """Return the study adjusted for these columns. Any that were categories stay so."""
    if not names and study.scenario.plan is None:
        return study
    categories = [name for name in plan_of(study).categorical if name in names]
    return with_plan(study, covariates=names, categorical=categories)


def names_text(names: Iterable[str]) -> str:
    """Return names of columns as they are typed: with commas between, and in quotation marks if they hold either."""
    return ", ".join('"{}"'.format(name.replace('"', '""')) if {",", '"'} & set(name) else name for name in names)


def parse_names(typed: str) -> list[str]:
    """Return the names in a typed list, or in a row or column pasted from a spreadsheet."""
    try:
        rows = list(csv.reader(typed.replace("\t", "\n").splitlines(), skipinitialspace=True))
    except csv.Error:
        raise InputError("", "must be names of columns, with commas between") from None
    return [name.strip() for row in rows for name in row if name.strip()]
