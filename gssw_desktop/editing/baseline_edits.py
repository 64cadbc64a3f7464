"""Takes what baseline data show into a study. Each edit returns a new study, or raises InputError."""

from collections.abc import Collection
from typing import Literal

from gssw_core import Baseline, BaselineColumns, InputError, Scenario, Study, spread_sizes
from gssw_core.design import changes_for_control, rounded_sizes
from gssw_desktop.editing.cluster_edits import expecting, with_cluster_table
from gssw_desktop.editing.edits import with_scenario
from gssw_desktop.editing.outcome_edits import with_correlations

Part = Literal["variation", "mean", "cv", "clusters", "m"]
_VALUES = {"binary": "0s and 1s", "count": "whole numbers", "continuous": "continuous"}
_SUITING = {"binary": ("binary",), "count": ("binary", "count")}  # the data that each kind of outcome can have


def model_for(scenario: Scenario, columns: BaselineColumns) -> str:
    """Return the model to fit to baseline data: a nested one, unless the scenario's correlation decays."""
    variance, has_people = scenario.model.variance, columns.individual is not None
    if variance.decay == 1:
        return "cohort" if has_people else "nested"
    return f"{'cohort-' if has_people else ''}{'nested-' if variance.cluster_period else ''}decay"


def follow_up_for(scenario: Scenario, columns: BaselineColumns) -> float | None:
    """Return the scenario's follow-up if the data are totals of person-time, which cannot show one person's."""
    is_needed = columns.person_time is not None and columns.events is not None
    return scenario.outcome.follow_up if is_needed and scenario.outcome is not None else None


def why_other_outcome(scenario: Scenario, baseline: Baseline) -> str:
    """Return why the baseline data cannot be of the scenario's outcome, or nothing if they can."""
    kind = "continuous" if scenario.outcome is None else scenario.outcome.kind
    could_be = _SUITING.get(kind, ("continuous", "count") if baseline.follow_up is None else ())
    values = "rates" if baseline.follow_up is not None else _VALUES[baseline.kind]
    return "" if baseline.kind in could_be else f"these data are {values}, but the study’s outcome is {kind}"


def with_baseline(study: Study, baseline: Baseline, parts: Collection[Part]) -> Study:
    """Return the study with some of the estimates. Whatever the data could not show stays as it was."""
    if {"variation", "mean"} & set(parts) and (reason := why_other_outcome(study.scenario, baseline)):
        raise InputError("outcome", reason)
    if "mean" in parts:
        study = with_scenario(study, **changes_for_control(study.scenario, baseline.mean, baseline.follow_up))
    if "variation" in parts:
        study = with_correlations(study, **_correlations(study.scenario, baseline))
    if "cv" in parts and "clusters" not in parts:
        sizes = spread_sizes(study.scenario.clusters, baseline.mean_size, baseline.size_cv)
        study = with_scenario(study, cluster_sizes=rounded_sizes(sizes))
    if "clusters" in parts:
        study = with_cluster_table(study, baseline.clusters, rounded_sizes(baseline.cluster_sizes))
    if "m" in parts:
        study = expecting(study, baseline.mean_size)
    return study


def _correlations(scenario: Scenario, baseline: Baseline) -> dict[str, float]:
    found = {key: value for key in ("icc", "cac", "decay") if (value := getattr(baseline, key)) is not None}
    if baseline.iac is not None and scenario.model.is_cohort:
        found["iac"] = baseline.iac
    return found if scenario.outcome is not None else found | {"sd": baseline.sd}
