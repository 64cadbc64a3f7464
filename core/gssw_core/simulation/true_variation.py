"""The variation that a simulation takes as true, described by how it departs from the scenario's."""

from collections.abc import Mapping

import numpy as np

from gssw_core.design.scenario import Scenario
from gssw_core.foundation.errors import InputError
from gssw_core.model.outcome import variance_of
from gssw_core.model.variance import Variance, correlations_of
from gssw_core.simulation.results import SimulationPlan

TRUE_VALUES = {
    "icc": "ICC",
    "cac": "CAC",
    "decay": "decay",
    "iac": "IAC",
    "sd": "SD",
    "treatment": "treatment variance",
    "retention": "retention",
}


def true_variance(scenario: Scenario, departures: Mapping[str, float]) -> Variance | None:
    """Return the scenario's variation with some of `TRUE_VALUES` changed, or None if none is."""
    if not departures:
        return None
    assumed = scenario.model.variance
    correlations = correlations_of(assumed) | dict(departures)
    if departures.get("retention", 1) < 1 and not correlations["iac"]:
        raise InputError("retention", "applies only to a cohort, which has an IAC above 0")
    if scenario.outcome is None:
        return Variance.from_correlations(**{"sd": assumed.sd} | correlations)
    if "sd" in departures:
        raise InputError("sd", f"cannot be set for a {scenario.outcome.kind} outcome, whose mean settles it")
    return variance_of(scenario.outcome, **correlations)


def departures_in(scenario: Scenario, plan: SimulationPlan) -> dict[str, float]:
    """Return those of `TRUE_VALUES` in which a plan's true variation differs from the scenario's."""
    if plan.true_variance is None:
        return {}
    keys = (key for key in TRUE_VALUES if key != "sd" or scenario.outcome is None)
    pairs = {key: (getattr(plan.true_variance, key), getattr(scenario.variance, key)) for key in keys}
    return {key: true for key, (true, assumed) in pairs.items() if not np.isclose(true, assumed, rtol=1e-9, atol=0)}
