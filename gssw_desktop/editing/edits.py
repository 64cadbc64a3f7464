"""Changes a study's scenario and design. Each edit returns a new study, or raises InputError."""

from collections.abc import Collection, Mapping, Sequence, Set
from contextlib import suppress
from fractions import Fraction
from itertools import groupby
from operator import itemgetter
from typing import Any

from gssw_core import AnalysisPlan, Design, InputError, Pin, Study, Unobserved
from gssw_core.design import (
    allowed_switches,
    changes_for_periods,
    check_grid,
    signed_boundary,
    valid_sizing,
    valid_spending,
)
from gssw_core.foundation import MAX_CLUSTERS
from gssw_desktop.editing.cluster_sizes import sizes_for
from gssw_desktop.editing.matrix_text import Cell, cluster_names, default_name, parse_matrix


def with_scenario(study: Study, **changes: Any) -> Study:
    return study.replace(scenario=study.scenario.replace(**changes))


def with_default_plan(study: Study) -> Study:
    """Return the study with the default analysis plan, adjusting for any covariates that its data are read with.

    Its design stays as it is.
    """
    if study.data_settings is None:
        return with_scenario(study, plan=AnalysisPlan())
    columns = study.data_settings.columns
    return with_scenario(study, plan=AnalysisPlan(covariates=columns.covariates, categorical=columns.categorical))


def with_periods(study: Study, periods: int) -> Study:
    """Return the study with this many periods. The final analysis moves to the last, and later interim analyses go."""
    changed, never = with_scenario(study, **changes_for_periods(study.scenario, periods)), study.scenario.periods + 1
    # The design follows only if it fits both before and after.
    times = study.design.switch_times if study.design else ()
    if times and all(time == never or time <= min(periods, never) for time in times):
        return with_design(changed, switch_times=[periods + 1 if time == never else time for time in times])
    return changed


def with_clusters(study: Study, clusters: int) -> Study:
    return with_scenario(study, clusters=clusters, cluster_sizes=sizes_for(study.scenario.cluster_sizes, clusters))


def with_sizes(study: Study, sizes: Sequence[float]) -> Study:
    """Return the study with these cluster sizes, and with one cluster for each."""
    if len(sizes) == 1 or len(sizes) > MAX_CLUSTERS:
        raise InputError(
            "cluster_sizes", f"must give a size for each of 2 to {MAX_CLUSTERS:,} clusters, such as 40 25 90"
        )
    return with_scenario(study, cluster_sizes=sizes, clusters=len(sizes) or study.scenario.clusters)


def with_exposure_window(study: Study, lengths: Sequence[int]) -> Study:
    """Return the study with an exposure window from a first length to a last, of one length, or with none."""
    if len(lengths) > 2:
        raise InputError("exposure_window", "must be a first and a last length of exposure, such as 1 to 3")
    return with_scenario(study, exposure_window=(lengths[0], lengths[-1]) if lengths else None)


def with_observed_window(study: Study, side: str, periods: int | None) -> Study:
    """Return the study measured in so many periods "before" or "after" each switch, or with None in all of them.

    A new window starts with as many periods on its other side.
    """
    if periods is None:
        return with_scenario(study, observed_window=None)
    if (window := study.scenario.observed_window) is not None:
        return with_scenario(study, observed_window=window.replace(**{side: periods}))
    return with_scenario(study, observed_window={"before": periods, "after": periods or 1, side: periods})


def unobserved_cells(study: Study) -> frozenset[Cell]:
    return frozenset((gap.cluster - 1, period) for gap in study.scenario.unobserved for period in gap.periods)


def with_cells_marked(study: Study, cells: Set[Cell], *, unobserved: bool) -> Study:
    marked = unobserved_cells(study)
    return with_scenario(study, unobserved=_as_gaps(marked | cells if unobserved else marked - cells))


def _as_gaps(cells: Set[Cell]) -> list[Unobserved]:
    by_row = groupby(sorted(cells), key=itemgetter(0))
    return [Unobserved(cluster=row + 1, periods=tuple(period for _, period in group)) for row, group in by_row]


def with_power(study: Study, power: Fraction) -> Study:
    if not 0 < power < 1:
        raise InputError("", "must be above 0 and below 1, such as 0.9 or 90%")
    return with_scenario(study, beta=float(1 - power))


def with_weight(study: Study, index: int, weight: float) -> Study:
    if weight < 0:
        raise InputError("", "must be 0 or more")
    weights = list(study.scenario.weights)
    weights[index] = weight
    return with_scenario(study, weights=weights)


def with_rollout(study: Study, **changes: Any) -> Study:
    return with_scenario(study, rollout=study.scenario.rollout.replace(**changes))


def _last_seen_switch(study: Study) -> int:
    """Return the latest switch time after which a cluster is still measured in the intervention."""
    return study.scenario.periods - study.scenario.transition_periods


def with_transition(study: Study, periods: int) -> Study:
    """Return the study with this many transition periods. A classic stepped wedge stays one, where there is room."""
    changed = with_scenario(study, transition_periods=periods)
    if is_classic(study) and study.scenario.rollout.latest_switch == _last_seen_switch(study):
        with suppress(InputError):
            return with_rollout(changed, latest_switch=_last_seen_switch(changed))
    return changed


def is_classic(study: Study) -> bool:
    """Return whether the limits make every cluster start in control and end in the intervention."""
    allowed = allowed_switches(study.scenario)
    return allowed[0] > 1 and allowed[-1] <= _last_seen_switch(study)


def with_classic_rollout(study: Study, classic: bool) -> Study:
    if not classic:
        return with_rollout(study, earliest_switch=1, latest_switch=None)
    allowed = allowed_switches(study.scenario)
    return with_rollout(
        study, earliest_switch=max(allowed[0], 2), latest_switch=min(allowed[-1], _last_seen_switch(study))
    )


def pinned_rows(study: Study) -> dict[int, int]:
    return {pin.cluster - 1: pin.switch_time for pin in study.scenario.rollout.pinned}


def with_pins_toggled(study: Study, rows: Collection[int]) -> Study:
    """Return the study with these rows pinned at their present switch times, or freed if all were pinned."""
    pins, times = pinned_rows(study), design_of(study).switch_times
    if all(row in pins for row in rows):
        pins = {row: time for row, time in pins.items() if row not in rows}
    else:
        pins |= {row: times[row] for row in rows}
    return with_rollout(study, pinned=[Pin(cluster=row + 1, switch_time=pins[row]) for row in sorted(pins)])


def design_of(study: Study) -> Design:
    if study.design is None:
        raise InputError("design", "there is no design yet")
    return study.design


def drawn_switch_times(study: Study) -> tuple[int, ...]:
    """Return the design's switch times, or none if they do not fit the scenario's clusters and periods."""
    try:
        check_grid(study.scenario, design_of(study).switch_times)
    except InputError:
        return ()
    return design_of(study).switch_times


def with_design(study: Study, **changes: Any) -> Study:
    """Return the study with its design changed, and without any record of its sizing that no longer applies."""
    changed = study.replace(design=design_of(study).replace(**changes))
    design = design_of(changed)
    if design.sizing is None or valid_sizing(changed.scenario, design):
        return changed
    return changed.replace(design=design.replace(sizing=None))


def with_switches(study: Study, switches: Mapping[int, int]) -> Study:
    """Return the study with new switch times for some rows. A pinned row can only go back to its pin."""
    times, pins = design_of(study).switch_times, pinned_rows(study)
    for row, time in switches.items():
        if time not in (times[row], pins.get(row, time)):
            raise InputError("", f"the switch of {cluster_names(study)[row]} is pinned; unpin it first (P)")
    return with_design(study, switch_times=[switches.get(row, time) for row, time in enumerate(times)])


def with_boundary(study: Study, kind: str, index: int, value: float | None) -> Study:
    """Return the study with one boundary set to `value`, which has the outcome's own sign.

    At the last analysis the two boundaries are one, so both move.
    """
    design = design_of(study)
    is_last = index == len(design.efficacy) - 1
    if is_last and value is None:
        raise InputError(kind, "the last analysis must have a boundary")
    if (
        not is_last
        and value is not None
        and (reasons := study.scenario.reasons_by_interim[index]) not in ("both", kind)
    ):
        raise InputError(kind, f"the scenario stops early for {reasons} only at this analysis")
    changes = {name: list(getattr(design, name)) for name in (("futility", "efficacy") if is_last else (kind,))}
    for values in changes.values():
        values[index] = study.scenario.hypothesis.signed(value)
    lower, upper = (changes.get(name, getattr(design, name))[index] for name in ("futility", "efficacy"))
    if study.scenario.better == "lower" and lower is not None and upper is not None and lower > upper:
        futility, efficacy = signed_boundary(study.scenario, (lower, upper))
        raise InputError(kind, f"lower is better, so efficacy ({efficacy:g}) must not be above futility ({futility:g})")
    return with_design(study, **changes, spending=valid_spending(study.scenario, design.replace(**changes)))


def with_names(study: Study, names: Mapping[int, str]) -> Study:
    given = {row: "" if name.strip() == default_name(study, row) else name.strip() for row, name in names.items()}
    merged = dict(enumerate(study.cluster_names)) | given
    count = max((row + 1 for row, name in merged.items() if name), default=0)
    return study.replace(cluster_names=[merged.get(row, "") for row in range(count)])


def with_pasted_matrix(study: Study, text: str) -> Study:
    pasted, now = parse_matrix(text, study.scenario.clusters, study.scenario.periods), drawn_switch_times(study)
    # Where unobserved cells hide a switch, it stays put if it can.
    times = [now[row] if now and now[row] in possible else possible[-1] for row, possible in enumerate(pasted.switches)]
    gaps = pasted.unobserved
    if study.scenario.observed_window is not None:
        # Cells outside a staircase need no mark, which would stay behind when the switch moves.
        measured = study.scenario.model.cells.measured
        gaps = frozenset((row, period) for row, period in gaps if measured[times[row] - 1, period - 1])
    study = with_design(with_scenario(study, unobserved=_as_gaps(gaps)), switch_times=times)
    return with_names(study, dict(enumerate(pasted.names)))
