"""The assumptions that a sensitivity analysis varies, and the values that it tries for each."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from gssw_core.design.design import Design
from gssw_core.design.scenario import Scenario
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import LARGEST_MAGNITUDE, MAX_M, MIN_M
from gssw_core.foundation.phrases import listed
from gssw_core.foundation.values import checked_number

Parameter = Literal[
    "icc",
    "cac",
    "sd",
    "iac",
    "decay",
    "retention",
    "treatment",
    "build_up",
    "fading",
    "control",
    "recruitment",
    "dropouts",
    "late_switch",
    "late_as_randomised",
]
Topic = Literal["variances", "left out", "in practice"]

PARAMETERS: tuple[Parameter, ...] = get_args(Parameter)
MOST_VALUES = 12  # along each side of a grid

_SHARES = (0.0, 0.2, 0.4, 0.6, 0.7, 0.8, 0.9, 1.0)
_SAME = 1e-3  # a value this close to the assumed one, relatively, stands for it
_USUAL_VALUES = 5  # along each side of a grid
_NOT_ASSUMED = {
    "cac": "the CAC needs an ICC above 0",
    "decay": "a decay needs a lasting cluster effect, and so an ICC and a CAC above 0",
    "iac": "the IAC applies only to a cohort",
    "retention": "retention applies only to a cohort",
    "sd": "the SD of a binary or count outcome is settled by its mean; vary control in its place",
    "control": "a continuous outcome’s mean under control has no bearing on the power; vary sd in its place",
    "build_up": "the scenario already says how the effect builds up",
    "fading": "the scenario already says how the effect builds up",
}


@dataclass(frozen=True)
class Assumption:
    """A `parameter`, with its `assumed` value and the `values` to try, which include that and are in order."""

    parameter: Parameter
    topic: Topic
    assumed: float
    values: tuple[float, ...]


def assumptions_of(scenario: Scenario, design: Design) -> dict[Parameter, Assumption]:
    """Return all that it makes sense to vary in a trial."""
    found = [*own_assumptions(scenario), *further_assumptions(scenario, design)]
    return {each.parameter: each for each in found if each.parameter != "sd" or scenario.outcome is None}


def own_assumptions(scenario: Scenario) -> list[Assumption]:
    """Return the scenario's ICC, correlations and SD. An SD is among them even where an outcome settles it."""
    variance, outcome = scenario.model.variance, scenario.outcome
    iccs = [(variance.icc or 0.04) * ratio for ratio in (0, 0.25, 0.5, 0.75, 1, 1.5, 2, 3)]
    values: dict[Parameter, Iterable[float]] = {"icc": [icc for icc in iccs if icc < 1]}
    if variance.icc > 0:
        values["cac"] = _SHARES
    if "decay" in scenario.model.structure:
        values["decay"] = _SHARES
    if variance.individual > 0:
        values["iac"] = _SHARES[:-1]
    if not scenario.model.family.is_ratio:
        most = 0.5 if outcome is not None and outcome.kind == "binary" else math.inf  # no proportion has a larger SD
        values["sd"] = [min(variance.sd * ratio, most) for ratio in (0.7, 0.8, 0.9, 1.1, 1.2, 1.3, 1.5)]
    return [_assumption(key, "variances", float(getattr(variance, key)), others) for key, others in values.items()]


def further_assumptions(scenario: Scenario, design: Design) -> list[Assumption]:
    """Return what the scenario's model may leave out, and then what may go otherwise in practice."""
    return [*_left_out(scenario), *_in_practice(scenario, design)]


def _left_out(scenario: Scenario) -> list[Assumption]:
    variance, effect = scenario.model.variance, scenario.hypothesis.effect_to_detect
    values: dict[Parameter, tuple[float, Sequence[float]]] = {}
    if variance.cluster > 0 and variance.decay == 1:
        values["decay"] = 1.0, (0.6, 0.8, 0.9)
    if variance.individual > 0:
        values["retention"] = variance.retention, (0.5, 0.8, 1.0)
    values["treatment"] = variance.treatment, [(share * effect) ** 2 for share in (0, 0.25, 0.5)]
    if not scenario.build_up:
        values |= {"build_up": (1.0, (2.0, 3.0, 4.0)), "fading": (1.0, (0.6, 0.8))}
    return [_assumption(key, "left out", *pair) for key, pair in values.items()]


def _in_practice(scenario: Scenario, design: Design) -> list[Assumption]:
    values: dict[Parameter, tuple[float, Sequence[float]]] = {}
    if (outcome := scenario.outcome) is not None:
        reach = min(outcome.control, 1 - outcome.control) if outcome.kind == "binary" else outcome.control
        decimals = 2 - math.floor(math.log10(reach / 2))
        others = [round(outcome.control + share * reach, decimals) for share in (-0.5, -0.25, 0.25, 0.5)]
        values["control"] = outcome.control, others
    values["recruitment"] = 1.0, [recruited_m(design, share) / design.m for share in (0.5, 0.7, 0.8, 0.9)]
    values["dropouts"] = 0.0, [1.0, 2.0, 3.0][: 1 + (scenario.clusters >= 4) + (scenario.clusters >= 10)]
    delays = [1.0, 2.0, 3.0][: 1 + (scenario.periods >= 4) + (scenario.periods >= 8)]
    values |= {"late_switch": (0.0, delays), "late_as_randomised": (0.0, delays)}
    return [_assumption(key, "in practice", *pair) for key, pair in values.items()]


def recruited_m(design: Design, share: float) -> int:
    """Return the whole number of measurements per cluster-period that is nearest to a share of those planned."""
    return min(max(round(share * design.m), MIN_M), MAX_M)


def _assumption(parameter: Parameter, topic: Topic, assumed: float, others: Iterable[float]) -> Assumption:
    return Assumption(parameter, topic, assumed, _in_order(assumed, [assumed, *others]))


def _in_order(assumed: float, values: Iterable[float]) -> tuple[float, ...]:
    return tuple(sorted({assumed if abs(each - assumed) <= _SAME * assumed else each for each in values}))


def side_of_grid(
    scenario: Scenario, design: Design, parameter: object, values: Iterable[float] | None, field: str
) -> Assumption:
    """Return an assumption with the values that were asked for, or else a few. `field` is "row" or "column"."""
    offered = assumptions_of(scenario, design)
    if parameter not in PARAMETERS:
        raise InputError(f"{field}s", f"must be one of {listed(offered, len(offered))}")
    if parameter not in offered:
        raise InputError(f"{field}s", _NOT_ASSUMED[parameter])
    own = offered[parameter]
    if values is None:
        return Assumption(parameter, own.topic, own.assumed, _few(own))
    accepted, is_fine = _range_of(scenario, parameter)
    asked = [checked_number(value, f"{field}_values", accepted, is_fine) for value in values]
    if not 0 < len(asked) <= MOST_VALUES:
        raise InputError(f"{field}_values", f"must have from 1 to {MOST_VALUES} values")
    if parameter == "recruitment":
        asked = [recruited_m(design, share) / design.m for share in asked]
    return Assumption(parameter, own.topic, own.assumed, _in_order(own.assumed, asked))


def _few(own: Assumption) -> tuple[float, ...]:
    """Return the assumed value with a few of the others, mostly on the side that is the more likely to hurt."""
    if len(own.values) <= _USUAL_VALUES:
        return own.values
    multiples = {"icc": (0.5, 1.5, 2, 3), "sd": (0.9, 1.1, 1.2, 1.5)}.get(own.parameter)
    wanted = [(own.assumed or 0.04) * each for each in multiples] if multiples else [0.4, 0.6, 0.8, 1.0]
    return _in_order(own.assumed, [own.assumed, *(min(own.values, key=lambda v: abs(v - each)) for each in wanted)])


def _range_of(scenario: Scenario, parameter: Parameter) -> tuple[str, Callable[[float], bool]]:
    """Return the values that a parameter can have, in words and as a test."""
    match parameter:
        case "icc" | "iac":
            return "at least 0 and below 1", lambda x: 0 <= x < 1
        case "cac" | "decay" | "retention" | "fading":
            return "from 0 to 1", lambda x: 0 <= x <= 1
        case "control" if scenario.outcome is not None and scenario.outcome.kind == "binary":
            return "a proportion above 0 and below 1", lambda x: 0 < x < 1
        case "sd" | "control":
            return "a number above 0", lambda x: 0 < x <= LARGEST_MAGNITUDE
        case "treatment":
            return "a variance of 0 or more", lambda x: 0 <= x <= LARGEST_MAGNITUDE
        case "build_up":
            return f"a number of periods from 1 to {scenario.periods}", lambda x: 1 <= x <= scenario.periods
        case "recruitment":
            return "a share of the planned number, above 0 and at most 2, such as 0.8", lambda x: 0 < x <= 2
    most, unit = (scenario.clusters - 1, "clusters") if parameter == "dropouts" else (scenario.periods, "periods")
    return f"a whole number of {unit} from 0 to {most}", lambda x: x in range(most + 1)
