"""Says in plain words how one state of a study differs from another."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from gssw_core.design.scenario import Role, Scenario, fields_with
from gssw_core.foundation.phrases import listed
from gssw_core.foundation.values import Value
from gssw_core.model.outcome import Outcome
from gssw_core.model.variance import Variance

Subject = Literal["design", "assumptions", "plan", "allocation", "analyses"]
_State = dict[str, Any]

_MOST_ROWS_NAMED = 4  # with more changes than this, a list is given whole
_NAMES = {
    "clusters": "number of clusters",
    "periods": "number of periods",
    "analyses": "periods after which the data are analysed",
    "alpha": "type-I error (α)",
    "beta": "type-II error (β)",
    "delta": "effect to detect (δ)",
    "stopping": "reasons to stop early",
    "binding_futility": "choice of binding futility",
    "better": "direction of benefit",
    "margin": "non-inferiority margin",
    "build_up": "build-up of the effect",
    "unobserved": "unobserved cells",
    "sides": "number of sides of the test",
    "fixed_futility": "fixed futility boundaries",
    "plan": "analysis plan",
    "plan.model": "planned model",
    "plan.test": "planned test",
    "plan.covariates": "planned covariates",
    "plan.categorical": "covariates taken as categories",
    "variance.cluster": "variance between clusters",
    "variance.cluster_period": "cluster-by-period variance",
    "variance.individual": "variance between people",
    "variance.residual": "residual variance",
    "variance.treatment": "variance of the effect",
    "variance.decay": "decay of the correlation",
    "variance.retention": "cohort’s retention",
    "outcome.kind": "kind of outcome",
    "outcome.control": "outcome under control",
    "outcome.intervention": "outcome under intervention",
    "outcome.scale": "effect measure",
    "outcome.follow_up": "mean follow-up",
    "pinned": "pinned clusters and their switches",
    "m": "measurements per cluster-period (m)",
    "futility": "futility boundaries",
    "efficacy": "efficacy boundaries",
    "strata_name": "name of the strata",
    "set_aside": "restriction that is set aside",
    "constraint": "constraint on the draw",
    "constraint.characteristics": "characteristics to balance",
    "constraint.size": "choice to balance cluster size",
    "constraint.share": "share of the allocations that may be drawn",
    "calendar.start": "start date",
    "calendar.unit": "unit of time",
    "calendar.length": "length of a period",
}
_RECORDS_OF_A_DESIGN = {
    "calibration": "calibration",
    "spending": "record of spending functions",
    "sizing": "sizing for the analysis plan",
}
_KINDS: dict[str, type[Value]] = {"": Scenario, "variance": Variance, "outcome": Outcome}


@dataclass(frozen=True)
class Change:
    """One difference. It `takes_back` if it removes or replaces a draw or a recorded analysis."""

    subject: Subject
    text: str
    takes_back: bool = False


def changes_between(before: str, after: str) -> list[Change]:
    """Return the differences between two states, as `state_of` gives them."""
    old, new = json.loads(before), json.loads(after)
    return [*_analyses(old, new), *_draw(old, new), *_scenario(old, new), *_design(old, new), *_the_rest(old, new)]


def opening_sentences(state: str) -> list[str]:
    """Return what a log's first entry says of the study as it then stood."""
    found = json.loads(state)
    scenario, design = found["scenario"], found.get("design")
    said = [
        f"The log begins. The trial has {scenario['clusters']:,} clusters and {scenario['periods']} periods, and is "
        f"analysed after {'period' if len(scenario['analyses']) == 1 else 'periods'} {_run(scenario['analyses'])}."
    ]
    if design is not None:
        futility, efficacy = (_shown(_boundaries(found, key)) for key in ("futility", "efficacy"))
        said.append(f"Its m is {design['m']:,}, its futility boundaries {futility} and its efficacy ones {efficacy}.")
        if "randomisation" in design:
            said.append(f"The clusters were already assigned, {_how_drawn(design['randomisation'])}.")
    if records := found["records"]:
        said.append(f"It already had {len(records)} recorded {'analysis' if len(records) == 1 else 'analyses'}.")
    return said


def _analyses(old: _State, new: _State) -> Iterator[Change]:
    before, after = old["records"], new["records"]
    for index in range(max(len(before), len(after))):
        number, was, now = index + 1, before[index : index + 1], after[index : index + 1]
        if not was:
            yield Change("analyses", f"Analysis {number} was recorded, {_result(now[0], new)}.")
            if aspects := now[0].get("departures"):
                yield Change("analyses", f"It departs from the plan: {listed(aspects)}.")
            yield from (Change("analyses", f"A doubt was overridden: {each}") for each in now[0].get("doubts", ()))
        elif not now:
            yield Change("analyses", f"Analysis {number} was removed. It was {_result(was[0], old)}.", True)
        elif was != now:
            first, second = _result(was[0], old), _result(now[0], new)
            how = f"It is still {first}" if first == second else f"It was {first}. It is now {second}"
            yield Change("analyses", f"The record of analysis {number} was changed. {how}.", True)


def _result(record: _State, state: _State) -> str:
    estimate, error = record["estimate"], record["standard_error"]
    scale = state["scenario"].get("outcome", {}).get("scale", "difference")
    found = f"estimate {estimate:.4g} with standard error {error:.4g}"
    if scale != "difference" and abs(estimate) < 100:
        found = f"{scale.replace('-', ' ')} {math.exp(estimate):.4g}, with standard error {error:.4g} for its log"
    source = f"from the file “{record['file']}”" if "file" in record else "typed"
    dated = f"dated {record['date']}, " if "date" in record else ""
    return f"after period {record['period']} ({dated}{source}): {found}"


def _draw(old: _State, new: _State) -> Iterator[Change]:
    was, now = (state.get("design", {}).get("randomisation") for state in (old, new))
    if was is None and now is not None:
        yield Change("allocation", f"The clusters were assigned, {_how_drawn(now)}.")
    elif was is not None and now is None:
        yield Change("allocation", f"The assignment was discarded. It had been made {_how_drawn(was)}.", True)
    elif was != now:
        said = f"The clusters were assigned again, {_how_drawn(now)}. They had been assigned {_how_drawn(was)}."
        yield Change("allocation", said, True)


def _how_drawn(draw: _State) -> str:
    how = f"at random with seed {draw['seed']}" if "seed" in draw else "by a draw made elsewhere"
    restriction = draw.get("restriction", {})
    limits = [
        said
        for key, said in (("strata", "within strata"), ("constraint", "under a constraint"))
        if restriction.get(key)
    ]
    return f"{how}, {listed(limits)}" if limits else how


def _scenario(old: _State, new: _State) -> Iterator[Change]:
    before, after = old["scenario"], new["scenario"]
    order = list(dict.fromkeys([*Scenario.model_fields, *before, *after]))
    for key in (key for key in order if before.get(key) != after.get(key)):
        subject: Subject = "design" if key in fields_with(Role.LAYOUT) else "assumptions"
        subject = "plan" if key == "plan" else "allocation" if key == "pinned" else subject
        if key == "cluster_sizes":
            texts = _by_cluster("size", before[key], after[key], new)
        elif key == "fixed_futility":
            texts = _differences(key, *(_signed(state, state["scenario"].get(key, [])) for state in (old, new)))
        elif key == "delta" and "outcome" in after and before.get("outcome") != after["outcome"]:
            continue  # it follows from the outcome
        else:
            texts = _differences(key, before.get(key, _default("", key)), after.get(key, _default("", key)))
        yield from (Change(subject, text) for text in texts)


def _design(old: _State, new: _State) -> Iterator[Change]:
    before, after = old.get("design", {}), new.get("design", {})
    if bool(before) != bool(after):
        yield Change("design", "A design was chosen." if after else "The design was removed.")
    subject: Subject = "allocation" if "randomisation" in before | after else "design"
    for text in _by_cluster("switch time", before.get("switch_times", []), after.get("switch_times", []), new):
        yield Change(subject, text)
    for key in (key for key in before | after if before.get(key) != after.get(key)):
        if key in _RECORDS_OF_A_DESIGN:
            done = "added" if key not in before else "removed" if key not in after else "replaced"
            yield Change("design", f"The design’s {_RECORDS_OF_A_DESIGN[key]} was {done}.")
        elif key in ("futility", "efficacy"):
            for text in _differences(key, _boundaries(old, key), _boundaries(new, key)):
                yield Change("design", text)
        elif key not in ("switch_times", "randomisation"):
            yield from (Change("design", text) for text in _differences(key, before.get(key), after.get(key)))


def _the_rest(old: _State, new: _State) -> Iterator[Change]:
    for key in (key for key in old | new if key not in ("scenario", "design", "records")):
        if key == "cluster_names":
            yield from (Change("allocation", text) for text in _by_cluster("name", old[key], new[key], old))
        else:
            subject: Subject = "design" if key == "calendar" else "allocation"
            yield from (Change(subject, text) for text in _differences(key, old.get(key), new.get(key)))


def _by_cluster(noun: str, before: list[Any], after: list[Any], state: _State) -> Iterator[str]:
    if noun == "name":  # names may stop short of the last cluster
        count = max(len(before), len(after))
        before, after = ([*each, *[""] * (count - len(each))] for each in (before, after))
    rows = [row for row, (was, now) in enumerate(zip(before, after, strict=False)) if was != now]
    if len(before) != len(after) or len(rows) > min(_MOST_ROWS_NAMED, max(len(after) // 2, 1)):
        yield f"The clusters’ {noun}s, in order, changed {_from_and_to(before, after)}."
        return
    for row in rows:
        name = "" if noun == "name" else "".join(state["cluster_names"][row : row + 1])
        cluster = f"cluster {row + 1} ({name})" if name else f"cluster {row + 1}"
        yield f"The {noun} of {cluster} changed {_from_and_to(before[row], after[row])}."


def _differences(path: str, before: Any, after: Any) -> Iterator[str]:
    if isinstance(before, dict) and isinstance(after, dict):
        for key in before | after:
            default = _default(path, key)
            yield from _differences(f"{path}.{key}", before.get(key, default), after.get(key, default))
    elif before != after:
        name = _NAMES.get(path) or path.replace("_", " ").replace(".", ": ")
        yield f"The {name} changed {_from_and_to(before, after)}."


def _default(parent: str, key: str) -> Any:
    """Return what a key stands at while a file leaves it out."""
    field = _KINDS[parent].model_fields.get(key) if parent in _KINDS else None
    if field is not None and isinstance(field.default, int | float | str):
        return field.default
    return "the default" if parent == "plan" else None


def _boundaries(state: _State, key: str) -> list[float | None]:
    return _signed(state, state.get("design", {}).get(key, []))


def _signed(state: _State, boundaries: list[float | None]) -> list[float | None]:
    """Return boundaries with the outcome's own sign, as the window and the reports give them."""
    sign = -1 if state["scenario"]["better"] == "lower" else 1
    return [None if z is None else sign * z for z in boundaries]


def _from_and_to(before: Any, after: Any) -> str:
    """Return both values, with as few digits as tell them apart."""
    digits = next((count for count in (4, 6, 8) if _shown(before, count) != _shown(after, count)), 10)
    return f"from {_shown(before, digits)} to {_shown(after, digits)}"


def _shown(value: Any, digits: int = 4) -> str:
    if isinstance(value, dict):
        parts = [f"{key.replace('_', ' ')} {_shown(each, digits)}" for key, each in value.items() if each != []]
        return f"({'; '.join(parts)})" if parts else "the default"
    if isinstance(value, list) and value:
        return f"({', '.join(_shown(each, digits) for each in value)})"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{value:.0f}" if value == round(value) and 0 < abs(value) < 1e15 else f"{value:z.{digits}g}"
    return "none" if not value else value if value == "the default" else f"“{value}”"


def _run(periods: list[int]) -> str:
    return listed(map(str, periods), len(periods))
