"""Plans for a simulation, and the simulations that a study keeps."""

from collections.abc import Iterable, Mapping

import numpy as np

from gssw_core import Design, InputError, Scenario, Simulation, SimulationPlan, Study, Variance
from gssw_core.design import check_shape, checksum
from gssw_core.foundation import MAX_SIMULATIONS
from gssw_core.model import correlations_of, variance_of
from gssw_core.study import scenario_for

TRUE_VALUES = {"icc": "ICC", "cac": "CAC", "decay": "decay", "iac": "IAC", "sd": "SD"}


def tidy(effects: Iterable[float]) -> tuple[float, ...]:
    """Without the rounding error of their steps, so that 0 is 0."""
    values = list(effects)
    least = 1e-12 * max(map(abs, values))
    return tuple(float(f"{value:.12g}") if abs(value) > least else 0.0 for value in values)


def default_effects(scenario: Scenario) -> tuple[float, ...]:
    """The paper's range for TDS1, scaled. It holds both hypotheses, and no impossible proportion or rate."""
    effects = tidy(
        scenario.hypothesis.null_effect
        + scenario.hypothesis.direction * scenario.hypothesis.effect_to_detect * np.arange(-6, 11) / 4
    )
    if (outcome := scenario.outcome) is not None:
        most = 1 if outcome.kind == "binary" else np.inf
        effects = tuple(effect for effect in effects if 1e-13 < outcome.control + effect < most - 1e-13)
    return tuple(sorted(effects))


def true_variance(scenario: Scenario, departures: Mapping[str, float]) -> Variance | None:
    """The scenario's variation with some of `TRUE_VALUES` changed."""
    if not departures:
        return None
    assumed = scenario.model.variance
    correlations = correlations_of(assumed) | dict(departures)
    if scenario.outcome is None:
        return Variance.from_correlations(**{"sd": assumed.sd} | correlations)
    if "sd" in departures:
        raise InputError("sd", f"cannot be set for a {scenario.outcome.kind} outcome, whose mean settles it")
    return variance_of(scenario.outcome, **correlations)


def departures_in(scenario: Scenario, plan: SimulationPlan) -> dict[str, float]:
    """The reverse of `true_variance`."""
    if plan.true_variance is None:
        return {}
    keys = (key for key in TRUE_VALUES if key != "sd" or scenario.outcome is None)
    pairs = {key: (getattr(plan.true_variance, key), getattr(scenario.variance, key)) for key in keys}
    return {key: true for key, (true, assumed) in pairs.items() if not np.isclose(true, assumed, rtol=1e-9, atol=0)}


def describes(simulation: Simulation, scenario: Scenario, design: Design | None) -> bool:
    """Whether it is of this design, even if clusters that are alike have since been randomised."""
    if (simulation.scenario, simulation.design) == (scenario, design):
        return True
    if design is None or _apart_from_rows(simulation.scenario, simulation.design) != _apart_from_rows(scenario, design):
        return False
    try:
        check_shape(scenario, design)
    except InputError:
        return False
    return checksum(simulation.scenario, simulation.design) == checksum(scenario, design)


def _apart_from_rows(scenario: Scenario, design: Design) -> object:
    return (
        dict(scenario) | {"unobserved": len(scenario.unobserved)},
        dict(design) | {"switch_times": sorted(design.switch_times), "randomisation": None},
    )


def simulations_of(study: Study, scenario: Scenario, design: Design | None) -> list[Simulation]:
    """Those that still describe this design, oldest first."""
    return [each for each in study.simulations if describes(each, scenario, design)]


def with_simulations(study: Study, new: Iterable[Simulation]) -> Study:
    """Each replaces any other of the same design and models. Those of designs that are gone go too."""

    def models(each: Simulation) -> SimulationPlan:
        return each.plan.replace(effects=[0], replicates=1, seed=0)

    def is_wanted(old: Simulation) -> bool:
        is_replaced = any(describes(old, each.scenario, each.design) and models(old) == models(each) for each in added)
        return not is_replaced and any(describes(old, *subject) for subject in live)

    live = [(study.scenario, study.design), *((scenario_for(each, study.scenario), each.design) for each in study.kept)]
    added = list({(each.scenario, each.design, models(each)): each for each in new if each.replicates}.values())
    kept = [*filter(is_wanted, study.simulations), *added]
    return study.replace(simulations=kept[-MAX_SIMULATIONS:]) if added else study
