"""A design, and the checks that it suits a scenario."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from gssw_core.design.calibration import Calibration, Sizing
from gssw_core.design.rollout import SwitchTime, why_not_estimable
from gssw_core.design.scenario import ClusterPeriodSize, Scenario, allowed_m, allowed_switches
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import LARGEST_Z, MAX_ANALYSES, MAX_CLUSTERS, MAX_SEED
from gssw_core.foundation.phrases import listed
from gssw_core.foundation.values import ADDED, NAME, Value, entries, number, whole
from gssw_core.model.restriction import Restriction
from gssw_core.sequential.boundaries import Boundaries
from gssw_core.sequential.spending import Spending

ZValue = Annotated[float, number("a number between -1e6 and 1e6", lambda z: abs(z) <= LARGEST_Z)]
_Boundary = Annotated[tuple[ZValue | None, ...], entries(1, MAX_ANALYSES)]
_Rate = Annotated[float, number("above 0 and below 1", lambda x: 0 < x < 1)]
_ROUNDING = 0.0051  # boundaries quoted to two decimals are still the same ones


class Randomisation(Value):
    """Marks a design's switch times as those of the clusters in their rows. With no `seed`, it was drawn elsewhere.

    `restriction` holds any strata and constraint as they were at the draw, so that it can always be repeated,
    and `strata_name` what the strata then stood for.
    """

    seed: Annotated[int, whole(0, MAX_SEED)] | None = None
    restriction: Annotated[Restriction | None, ADDED] = None
    strata_name: Annotated[str, NAME, ADDED] = ""


class SpendingRecord(Value):
    """The functions by which a design spends its error rates, and the one-sided totals that they spend.

    They hold for as long as the design has the boundaries that they gave, which are kept here to show that.
    """

    alpha: Spending
    beta: Spending
    type_i_error: _Rate
    type_ii_error: _Rate
    futility: _Boundary
    efficacy: _Boundary


class Design(Value):
    """A trial's size, rollout and stopping boundaries.

    Parameters
    ----------
    m
        The measurements per cluster-period.
    switch_times
        Each cluster's first intervention period (S). T + 1 means never.
    futility, efficacy
        The Z boundaries at each analysis, or None for no boundary. A larger Z favours the intervention here,
        whichever way the outcome is better.
    randomisation, calibration, spending, sizing
        Records of how the design was made, which the library adds.

    Raises
    ------
    InputError
        If futility is above efficacy, or the two differ at the last analysis.
    """

    m: ClusterPeriodSize
    switch_times: Annotated[tuple[SwitchTime, ...], entries(2, MAX_CLUSTERS)]
    futility: _Boundary
    efficacy: _Boundary
    randomisation: Randomisation | None = None
    calibration: Calibration | None = None
    spending: Annotated[SpendingRecord | None, ADDED] = None
    sizing: Annotated[Sizing | None, ADDED] = None

    @model_validator(mode="after")
    def _check_boundaries(self) -> Self:
        if len(self.futility) != len(self.efficacy):
            raise InputError("futility", f"has {len(self.futility)} entries, but efficacy has {len(self.efficacy)}")
        for stage, (lower, upper) in enumerate(zip(self.futility, self.efficacy, strict=True), start=1):
            if lower is not None and upper is not None and lower > upper:
                raise InputError("futility", f"futility ({lower:g}) is above efficacy ({upper:g}) at analysis {stage}")
        if self.efficacy[-1] is None or self.futility[-1] != self.efficacy[-1]:
            raise InputError("futility", "futility and efficacy must be the same number at the last analysis")
        return self


def boundaries_of(design: Design) -> Boundaries:
    return Boundaries(
        tuple(-math.inf if value is None else value for value in design.futility),
        tuple(math.inf if value is None else value for value in design.efficacy),
    )


def design_with(
    m: int, switch_times: Sequence[int], boundaries: Boundaries, randomisation: Randomisation | None = None
) -> Design:
    return Design(
        randomisation=randomisation,
        m=m,
        switch_times=tuple(switch_times),
        futility=tuple(None if value == -math.inf else value for value in boundaries.futility),
        efficacy=tuple(None if value == math.inf else value for value in boundaries.efficacy),
    )


def valid_spending(scenario: Scenario, design: Design) -> SpendingRecord | None:
    """Return the design's spending functions, or None if it has none or its boundaries or α have since changed."""
    record = design.spending
    if record is None or not math.isclose(record.type_i_error, scenario.hypothesis.alpha):
        return None
    given, now = record.futility + record.efficacy, design.futility + design.efficacy
    is_same = len(given) == len(now) and all(
        a is b if a is None or b is None else abs(a - b) <= _ROUNDING for a, b in zip(given, now, strict=True)
    )
    return record if is_same else None


def check_grid(scenario: Scenario, switch_times: Sequence[int]) -> None:
    """Raise unless the switch times can be drawn on the scenario's clusters and periods."""
    if len(switch_times) != scenario.clusters:
        raise InputError(
            "design.switch_times",
            f"the design has {len(switch_times)} clusters, but the scenario has {scenario.clusters}",
        )
    for time in switch_times:
        if time not in range(1, scenario.periods + 2):
            raise InputError(
                "design.switch_times",
                f"a switch time must be from 1 to {scenario.periods + 1} (never), not {time}",
            )


def check_shape(scenario: Scenario, design: Design) -> None:
    """Raise unless the design has the scenario's clusters, periods, analyses and kinds of stop."""
    check_grid(scenario, design.switch_times)
    if len(design.efficacy) != len(scenario.analyses):
        raise InputError(
            "design.efficacy",
            f"the number of analyses is {len(design.efficacy)} in the design, "
            f"but {len(scenario.analyses)} in the scenario",
        )
    for kind, values in (("futility", design.futility), ("efficacy", design.efficacy)):
        for stage, (value, reasons) in enumerate(zip(values, scenario.reasons_by_interim, strict=False), start=1):
            if value is not None and reasons not in ("both", kind):
                where = "" if reasons == scenario.reasons_to_stop else f" at analysis {stage}"
                raise InputError(
                    f"design.{kind}",
                    f"the design stops early for {kind}, but the scenario's stopping{where} is for {reasons} only",
                )


def check_estimable(scenario: Scenario, switch_times: Sequence[int]) -> None:
    """Raise unless some period up to the first analysis has clusters in both conditions."""
    if not is_estimable(scenario, switch_times):
        first = scenario.analyses[0]
        if scenario.exposure_window:
            raise InputError("design.switch_times", _too_early_for_window(scenario, switch_times))
        cause = why_not_estimable(switch_times, first) or (
            f"no period up to the first analysis, after period {first}, measures clusters that differ in exposure"
        )
        raise InputError("design.switch_times", f"{cause}, so the effect cannot be estimated")


def _too_early_for_window(scenario: Scenario, switch_times: Sequence[int]) -> str:
    able = [t for t in range(1, scenario.periods + 1) if scenario.model.estimable(np.array([switch_times]), t)[0]]
    window = "exposure window of lengths {} to {}".format(*scenario.exposure_window or ())
    if not able:
        return f"this rollout never estimates the {window}: each length needs a comparison with control"
    early = listed(str(period) for period in scenario.analyses if period < able[0])
    return (
        f"with this rollout the {window} cannot be estimated until period {able[0]}, "
        f"so an analysis after {early} is too early"
    )


def is_estimable(scenario: Scenario, switch_times: Sequence[int]) -> bool:
    if scenario.model.cells.has_gaps or scenario.exposure_window:
        return bool(scenario.model.estimable(np.array([switch_times]), scenario.analyses[0])[0])
    return not why_not_estimable(switch_times, scenario.analyses[0] - scenario.model.cells.delay)


def moved_pins(scenario: Scenario, switch_times: Sequence[int]) -> list[int]:
    return [pin.cluster for pin in scenario.rollout.pinned if switch_times[pin.cluster - 1] != pin.switch_time]


def checked_switch_times(scenario: Scenario, switch_times: Sequence[int]) -> tuple[int, ...]:
    check_grid(scenario, switch_times)
    times = tuple(int(time) for time in switch_times)
    check_estimable(scenario, times)
    return times


def rollout_breaches(scenario: Scenario, switch_times: Sequence[int]) -> list[str]:
    """Return how the switch times depart from the scenario's rollout limits, in sentences."""
    allowed, cap = allowed_switches(scenario), scenario.rollout.max_per_period
    breaches = []
    if any(time not in allowed for time in switch_times):
        breaches.append(f"Some switch times are outside the allowed range, {allowed[0]} to {allowed[-1]}.")
    starts = Counter(time for time in switch_times if time <= scenario.periods)
    if cap is not None and max(starts.values(), default=0) > cap:
        breaches.append(f"More clusters switch in one period than the limit of {cap}.")
    if moved := moved_pins(scenario, switch_times):
        others = {1: "", 2: ", nor is 1 other"}.get(len(moved), f", nor are {len(moved) - 1} others")
        breaches.append(f"Cluster {moved[0]} is not at its pinned switch time{others}.")
    return breaches


def limit_breaches(scenario: Scenario, design: Design) -> list[str]:
    """Return how the design departs from any of the scenario's limits, in sentences."""
    allowed, breaches = allowed_m(scenario), rollout_breaches(scenario, design.switch_times)
    if design.m not in allowed:
        breaches.append(f"The m of {design.m:,} is outside the allowed range, {allowed[0]:,} to {allowed[-1]:,}.")
    for stage, (fixed, value) in enumerate(zip(scenario.fixed_futility, design.futility, strict=False), start=1):
        if fixed is not None and value != fixed:
            breaches.append(f"The futility boundary at analysis {stage} is not the one that the scenario fixes.")
    return breaches
