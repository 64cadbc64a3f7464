"""The conventional trial that sequential designs are compared with."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import ndtr, ndtri

from gssw_core.design.balanced import balanced_switch_times, near_balanced
from gssw_core.design.calibration import AsAnalysed
from gssw_core.design.characteristics import as_count, people
from gssw_core.design.design import Design, Randomisation, design_with, is_estimable
from gssw_core.design.information import accrual, least_passing, smallest_m
from gssw_core.design.scenario import Role, Scenario, allowed_m, fields_with
from gssw_core.foundation.display import Summarised
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_CLUSTERS, MAX_M
from gssw_core.sequential.boundaries import Boundaries
from gssw_core.sequential.problem import critical_value, exceeds, sufficient_information


@dataclass(frozen=True)
class FixedSample(Summarised):
    """A trial with one analysis. `measurements` is the paper's M_SW, and `power` takes the variances as known."""

    _headline = "m", "measurements", "power"

    m: int
    switch_times: tuple[int, ...]
    measurements: float
    power: float
    people: float | None = None  # in a closed cohort
    as_analysed: AsAnalysed | None = None  # if it was sized for an analysis plan


def near_balanced_trial(scenario: Scenario, switch_times: tuple[int, ...] | None = None) -> FixedSample:
    """Return the smallest trial with one analysis and known variances, by default with the paper's rollout."""
    found = _fixed_sample(comparator(scenario), switch_times or near_balanced(scenario.clusters, scenario.periods))
    if isinstance(found, InputError):
        raise InputError(found.field, found.reason)
    return found


def comparator(scenario: Scenario) -> Scenario:
    """Return the scenario as it bears on the fixed-sample trial. Unobserved cells belong to one design's sequences."""
    plain = {key: Scenario.model_fields[key].default for key in ("unobserved", *fields_with(Role.PREFERENCE))}
    return scenario.replace(analyses=[scenario.periods], **plain)


@lru_cache(maxsize=8)
def _fixed_sample(scenario: Scenario, times: tuple[int, ...]) -> FixedSample | InputError:
    if not is_estimable(scenario, times):
        return InputError("scenario.periods", "a near-balanced rollout has too few periods to estimate this effect")
    m = m_for_power(scenario, times)
    if m is None:
        return unreachable_power(scenario, "with a near-balanced rollout", final_power(scenario, MAX_M, times))
    measurements = as_count(float(accrual(scenario.model, m, times).measurements[:, -1].mean()))
    return FixedSample(m, times, measurements, final_power(scenario, m, times), people(scenario, m, times))


def final_power(scenario: Scenario, m: int, switch_times: Sequence[int], *, assigned: bool = False) -> float:
    """Return the power of a rollout with no early stops."""
    information = accrual(scenario.model, m, switch_times, assigned=assigned).information[:, -1]
    return float(
        ndtr(scenario.hypothesis.effect_to_detect * np.sqrt(information) + ndtri(scenario.hypothesis.alpha)).mean()
    )


def has_power(scenario: Scenario, m: int, switch_times: Sequence[int], *, assigned: bool = False) -> bool:
    """Return whether a rollout has the power with no early stops, which can only lower it."""
    information = (
        accrual(scenario.model, m, switch_times, assigned=assigned).information[:, -1]
        * scenario.hypothesis.effect_to_detect**2
    )
    if len(information) == 1:
        return bool(information[0] >= sufficient_information(scenario.hypothesis.alpha, scenario.beta))
    return not exceeds(
        float(ndtr(critical_value(scenario.hypothesis.alpha) - np.sqrt(information)).mean()), scenario.beta
    )


def m_for_power(scenario: Scenario, switch_times: Sequence[int], *, assigned: bool = False) -> int | None:
    return smallest_m(lambda m: has_power(scenario, m, switch_times, assigned=assigned))


def balanced_design(scenario: Scenario) -> Design:
    """Return a near-balanced design with no early stops, to edit by hand. It may lack the power."""
    times, allowed = balanced_switch_times(scenario), allowed_m(scenario)
    m = min(max(m_for_power(scenario, times) or MAX_M, allowed[0]), allowed[-1])
    return design_without_early_stops(scenario, m, times)


def design_without_early_stops(
    scenario: Scenario, m: int, switch_times: Sequence[int], randomisation: Randomisation | None = None
) -> Design:
    analyses = len(scenario.analyses)
    boundaries = Boundaries.deciding_at(analyses, analyses, critical_value(scenario.hypothesis.alpha))
    return design_with(m, switch_times, boundaries, randomisation)


def unreachable_power(
    scenario: Scenario,
    circumstance: str,
    most_power: float,
    *,
    remedy: str = "",
    passes: Callable[[int, int], bool] | None = None,
) -> InputError:
    """Return the error that says how many clusters would do.

    `passes` tries a number of clusters and an m; by default, near-balanced.
    """
    test, kind = passes, "" if passes else "near-balanced"
    if test is None:
        plain = comparator(scenario).replace(cluster_sizes=())
        kind += " and equal" if scenario.cluster_sizes else ""
        kind += " and no cell were marked unobserved" if scenario.unobserved else ""

        def test(clusters: int, m: int) -> bool:
            return has_power(plain.replace(clusters=clusters), m, near_balanced(clusters, plain.periods))

    clusters = least_passing(lambda count: test(count, MAX_M), scenario.clusters, MAX_CLUSTERS)
    enough = f"not even {MAX_CLUSTERS:,} clusters would be enough"
    if clusters is not None:
        m = smallest_m(lambda m: test(clusters, m))
        enough = f"{clusters:,} clusters would be enough{kind and f' if {kind}'}, with an m of {m:,}"
    return InputError(
        "scenario.beta",
        f"no m up to {MAX_M:,} gives {100 * (1 - scenario.beta):g}% power {circumstance}: "
        f"it reaches {rounded_down(most_power)} at most; {enough}{remedy and f'; so would {remedy}'}",
    )


def rounded_down(power: float) -> str:
    return f"{int(1000 * power) / 10:g}%"
