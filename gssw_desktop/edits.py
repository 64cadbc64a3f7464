"""Changes to a study. Each returns a new study, or raises InputError."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from gssw_core import Design, InputError, Study, Variance
from gssw_core.limits import MAX_PERIODS
from gssw_core.values import checked_whole
from gssw_desktop.matrix_text import default_name, parse_matrix


def with_scenario(study: Study, **changes: Any) -> Study:
    return study.replace(scenario=study.scenario.replace(**changes))


def with_periods(study: Study, periods: int) -> Study:
    """The final analysis moves to the new last period, and interim analyses beyond it go."""
    checked_whole(periods, "periods", 2, MAX_PERIODS)
    interims = [period for period in study.scenario.analyses[:-1] if period < periods]
    changed = with_scenario(study, periods=periods, analyses=(*interims, periods))
    # Never is stored as T + 1, so it moves with T, provided that the design fits both before and after.
    never, times = study.scenario.periods + 1, study.design.switch_times if study.design else ()
    if times and all(time == never or time <= min(periods, never) for time in times):
        return with_design(changed, switch_times=[periods + 1 if time == never else time for time in times])
    return changed


def with_analysis_toggled(study: Study, period: int) -> Study:
    if period == study.scenario.periods:
        raise InputError("analyses", "must include the last period, which always has the final analysis")
    return with_scenario(study, analyses=sorted(set(study.scenario.analyses) ^ {period}))


def with_power(study: Study, power: Fraction) -> Study:
    if not 0 < power < 1:
        raise InputError("", "must be above 0 and below 1, such as 0.9 or 90%")
    return with_scenario(study, beta=float(1 - power))


def with_variance(study: Study, **changes: float) -> Study:
    return with_scenario(study, variance=study.scenario.variance.replace(**changes))


def with_correlations(study: Study, **changes: float) -> Study:
    now = study.scenario.variance
    current = {"sd": now.sd, "icc": now.icc, "cac": now.cac, "iac": now.iac, "decay": now.decay}
    variance = Variance.from_correlations(**(current | changes))
    if changes.get("cac", 1) != 1 and not variance.icc:
        raise InputError("cac", "has no meaning while the ICC is 0; set that first")
    return with_scenario(study, variance=variance)


def with_weight(study: Study, index: int, weight: float) -> Study:
    if weight < 0:
        raise InputError("", "must be 0 or more")
    weights = list(study.scenario.weights)
    weights[index] = weight
    return with_scenario(study, weights=weights)


def with_rollout(study: Study, **changes: int | None) -> Study:
    return with_scenario(study, rollout=study.scenario.rollout.replace(**changes))


def design_of(study: Study) -> Design:
    if study.design is None:
        raise InputError("design", "there is no design yet")
    return study.design


def with_design(study: Study, **changes: Any) -> Study:
    return study.replace(design=design_of(study).replace(**changes))


def with_switches(study: Study, switches: Mapping[int, int]) -> Study:
    """`switches` holds a new switch time for some rows."""
    times = design_of(study).switch_times
    return with_design(study, switch_times=[switches.get(row, time) for row, time in enumerate(times)])


def with_boundary(study: Study, kind: str, index: int, value: float | None) -> Study:
    """At the last analysis the two boundaries are one, so both move."""
    design = design_of(study)
    is_last = index == len(design.efficacy) - 1
    if is_last and value is None:
        raise InputError(kind, "the last analysis must have a boundary")
    if not is_last and value is not None and study.scenario.stopping not in ("both", kind):
        raise InputError(kind, f"the scenario stops early for {study.scenario.stopping} only")
    changes = {name: list(getattr(design, name)) for name in (("futility", "efficacy") if is_last else (kind,))}
    for values in changes.values():
        values[index] = value
    return with_design(study, **changes)


def with_names(study: Study, names: Mapping[int, str]) -> Study:
    given = {row: "" if name.strip() == default_name(row) else name.strip() for row, name in names.items()}
    merged = dict(enumerate(study.cluster_names)) | given
    count = max((row + 1 for row, name in merged.items() if name), default=0)
    return study.replace(cluster_names=[merged.get(row, "") for row in range(count)])


def with_pasted_matrix(study: Study, text: str) -> Study:
    switch_times, names = parse_matrix(text, study.scenario.clusters, study.scenario.periods)
    return with_names(with_design(study, switch_times=switch_times), dict(enumerate(names or ())))
