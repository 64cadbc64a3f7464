"""Finds and updates the simulations that a study keeps."""

from collections.abc import Iterable

from gssw_core import Design, InputError, Scenario, Simulation, SimulationPlan, Study
from gssw_core.design import check_shape, checksum
from gssw_core.foundation import MAX_SIMULATIONS
from gssw_core.study import scenario_for


def describes(simulation: Simulation, scenario: Scenario, design: Design | None) -> bool:
    """Return whether a simulation is of this design, even if clusters that are alike have since been randomised."""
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
        dict(scenario) | {"unobserved": len(scenario.unobserved), "restriction": None},  # the checksum has it
        dict(design) | {"switch_times": sorted(design.switch_times), "randomisation": None},
    )


def simulations_of(study: Study, scenario: Scenario, design: Design | None) -> list[Simulation]:
    """Return the study's simulations that still describe this design, oldest first."""
    return [each for each in study.simulations if describes(each, scenario, design)]


def with_simulations(study: Study, new: Iterable[Simulation]) -> Study:
    """Return the study with these simulations added.

    Each replaces any other of the same design and models. Simulations of designs that are gone are dropped.
    """

    def models(each: Simulation) -> SimulationPlan:
        return each.plan.replace(effects=[0], replicates=1, seed=0)

    def is_wanted(old: Simulation) -> bool:
        is_replaced = any(describes(old, each.scenario, each.design) and models(old) == models(each) for each in added)
        return not is_replaced and any(describes(old, *subject) for subject in live)

    live = [(study.scenario, study.design), *((scenario_for(each, study.scenario), each.design) for each in study.kept)]
    added = list({(each.scenario, each.design, models(each)): each for each in new if each.replicates}.values())
    kept = [*filter(is_wanted, study.simulations), *added]
    return study.replace(simulations=kept[-MAX_SIMULATIONS:]) if added else study
