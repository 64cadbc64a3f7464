"""The conventional trial that sequential designs are compared with."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from scipy.special import ndtr, ndtri

from gssw_core.errors import InputError
from gssw_core.limits import MAX_M
from gssw_core.sequential.boundaries import Boundaries
from gssw_core.sequential.problem import critical_value, sufficient_information
from gssw_core.trial.design import Design, design_with
from gssw_core.trial.information import information_levels, smallest_m
from gssw_core.trial.scenario import Scenario, allowed_m


@dataclass(frozen=True)
class FixedSample:
    """A near-balanced stepped wedge with one analysis. `measurements` is the paper's M_SW."""

    m: int
    switch_times: tuple[int, ...]
    measurements: int
    power: float


def fixed_sample(scenario: Scenario) -> FixedSample:
    """The smallest near-balanced trial with the scenario's power. Rollout limits do not apply to it."""
    switch_times = near_balanced(scenario.clusters, scenario.periods)
    m = _m_for_power(scenario, switch_times)
    if m is None:
        raise unreachable_power(scenario, "with a near-balanced rollout")
    measurements = m * scenario.clusters * scenario.periods
    return FixedSample(m, switch_times, measurements, fixed_sample_power(scenario, m))


def fixed_sample_power(scenario: Scenario, m: int) -> float:
    information = information_levels(scenario, m, near_balanced(scenario.clusters, scenario.periods))[-1]
    return float(ndtr(scenario.delta * information**0.5 + ndtri(scenario.alpha)))


def balanced_design(scenario: Scenario) -> Design:
    """A near-balanced design with no early stops, to edit by hand. It may lack the power."""
    first, *rest = near_balanced(scenario.clusters, scenario.periods)
    switch_times = (min(first, scenario.analyses[0]), *rest)
    pins, allowed = {pin.cluster: pin.switch_time for pin in scenario.rollout.pinned}, allowed_m(scenario)
    switch_times = tuple(pins.get(cluster, time) for cluster, time in enumerate(switch_times, start=1))
    m = min(max(_m_for_power(scenario, switch_times) or MAX_M, allowed[0]), allowed[-1])
    return design_without_early_stops(scenario, m, switch_times)


def design_without_early_stops(scenario: Scenario, m: int, switch_times: Sequence[int]) -> Design:
    analyses = len(scenario.analyses)
    return design_with(m, switch_times, Boundaries.deciding_at(analyses, analyses, critical_value(scenario.alpha)))


def near_balanced(clusters: int, periods: int) -> tuple[int, ...]:
    """Switches spread over periods 2 to T, with any left over going to the earliest."""
    steps = max(periods - 1, 2)  # two periods need a group that stays in control
    if clusters < steps:
        return tuple(2 + round(index * (steps - 1) / (clusters - 1)) for index in range(clusters))
    return tuple(sorted(2 + index % steps for index in range(clusters)))


def unreachable_power(scenario: Scenario, circumstance: str, remedy: str = "") -> InputError:
    return InputError(
        "scenario.beta",
        f"no m up to {MAX_M:,} gives {100 * (1 - scenario.beta):g}% power {circumstance}; "
        f"it needs {remedy and f'{remedy}, '}more clusters or periods, a larger effect (delta) or a lower power",
    )


@lru_cache(maxsize=8)  # the window asks again at every design edit and progress report
def _m_for_power(scenario: Scenario, switch_times: tuple[int, ...]) -> int | None:
    needed = sufficient_information(scenario.alpha, scenario.beta) / scenario.delta**2
    return smallest_m(lambda m: bool(information_levels(scenario, m, switch_times)[-1] >= needed))
