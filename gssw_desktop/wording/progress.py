"""Says how far a study has come: which steps are done, which are out of date, and which comes next."""

from dataclasses import dataclass
from enum import Enum

from gssw_core import Characteristics, Design, InputError, Scenario, Study, evaluate
from gssw_core.design import allowed_m, check_shape, estimates_variances, limit_breaches, valid_calibration
from gssw_core.foundation import counted
from gssw_core.simulation import characteristics_as_analysed, is_simulated, rates_at_hand
from gssw_core.study import follows_its_seed, has_begun, has_table_changed_since_draw
from gssw_desktop.editing.simulation_edits import simulations_of
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.wording.vocabulary import Vocabulary

PHASES = {
    "Plan": ("Scenario", "Optimise", "Design"),
    "Check": ("Compare", "Sensitivity", "Simulate"),
    "Conduct": ("Randomise", "Analyse"),
}
MAIN_STEPS = ("Scenario", "Optimise", "Design", "Analyse")
REPORT = "Design report"  # a step that has no tab


class State(Enum):
    TO_DO = "to do"
    OPTIONAL = "optional"
    UNDER_WAY = "under way"
    DONE = "done"
    STALE = "out of date"


@dataclass(frozen=True)
class Step:
    state: State
    detail: str


Steps = dict[str, Step]
SEARCHING = Step(State.UNDER_WAY, "A search is running.")


def steps_of(study: Study) -> Steps:
    """Return how each tab's work stands. Nothing is simulated, and nothing is said of a recorded analysis's result."""
    optimise, design = _design_steps(study)
    return {
        "Scenario": Step(State.DONE, "The trial and its assumptions."),
        "Optimise": optimise,
        "Design": design,
        "Compare": _comparing(study),
        "Sensitivity": Step(State.OPTIONAL, "See what happens if the assumptions are wrong."),
        "Simulate": _simulating(study),
        "Randomise": _randomising(study),
        "Analyse": _analysing(study),
    }


def phase_summary(steps: Steps, phase: str) -> str:
    """Return a few words on a phase, such as "done" or "Optimise is out of date"."""
    states = {name: steps[name].state for name in PHASES[phase]}
    if stale := [name for name, state in states.items() if state is State.STALE]:
        return f"{stale[-1]} is out of date"
    if State.OPTIONAL in states.values():
        return State.OPTIONAL.value
    is_begun = State.DONE in states.values() or State.UNDER_WAY in states.values()
    if states[PHASES[phase][-1]] is State.DONE:
        return State.DONE.value
    return State.UNDER_WAY.value if is_begun else State.TO_DO.value


def next_step(steps: Steps, current: str, *, is_reported: bool) -> str | None:
    """Return the tab to go to from the `current` one, or REPORT, or None if the work lies where the user is.

    Once the clusters are assigned, this never leads to a new search, which would undo the draw.
    """
    if steps["Analyse"].state is not State.TO_DO:
        following = "Analyse"
    elif steps["Randomise"].state is not State.TO_DO:
        following = next((name for name in ("Design", "Randomise") if steps[name].state is State.STALE), "Analyse")
    elif steps["Design"].state is not State.DONE:
        return "Optimise"
    elif current in ("Scenario", "Optimise"):
        return "Design" if steps["Optimise"].state is State.DONE else "Optimise"
    else:
        following = "Randomise" if is_reported or current == "Randomise" else REPORT
    return None if following == current else following


def _design_steps(study: Study) -> tuple[Step, Step]:
    """Return how the search stands, and how the design does."""
    scenario, design = study.scenario, study.design
    if design is None:
        return Step(State.TO_DO, "Find the best design."), Step(State.TO_DO, "There is no design yet.")
    is_settled = has_begun(study) or study.blinded is not None
    try:
        check_shape(scenario, design)
        found = evaluate(scenario, design)
    except InputError as error:
        fault = f"The design does not fit the scenario. {sentence(error.reason)}"
    else:
        fault = _fault(scenario, design, found, is_settled=is_settled)
    if is_settled:
        search = Step(State.DONE, "The rollout is settled.")
    elif fault:
        search = Step(State.STALE, fault)
    elif _has_measurements_to_spare(scenario, design, found):
        search = Step(State.STALE, "A smaller design would now have the power.")
    else:
        search = Step(State.DONE, "The study has a design.")
    return search, Step(State.STALE, fault) if fault else Step(State.DONE, "The design suits the scenario.")


def _fault(scenario: Scenario, design: Design, found: Characteristics, *, is_settled: bool) -> str:
    """Return the first way in which a design fails its scenario, as far as that can be told without a simulation."""
    if design.calibration is not None and valid_calibration(scenario, design) is None:
        return "The design or scenario has changed since it was calibrated."
    rates = rates_at_hand(scenario, design) if is_simulated(scenario, design) else None
    # The draw itself outdates the sizing of unequal clusters, and is no reason to size them again.
    if estimates_variances(scenario) and rates is None and not (is_settled and scenario.model.cells.has_unequal_sizes):
        return "The design has not been sized for this scenario and its analysis plan."
    judged = characteristics_as_analysed(scenario, found, rates)
    if not judged.meets_alpha:
        return "The design’s type-I error is above α."
    if not judged.meets_power:
        return "The design’s power is below its target."
    return next(iter(limit_breaches(scenario, design)), "")


def _has_measurements_to_spare(scenario: Scenario, design: Design, found: Characteristics) -> bool:
    if is_simulated(scenario, design) or design.m - 1 not in allowed_m(scenario):
        return False
    smaller = evaluate(scenario, design.replace(m=design.m - 1))
    return smaller.meets_power and smaller.objective < found.objective


def _comparing(study: Study) -> Step:
    if not study.kept:
        return Step(State.OPTIONAL, "Set designs side by side.")
    return Step(State.DONE, f"The study keeps {counted(len(study.kept), 'design')} for comparison.")


def _simulating(study: Study) -> Step:
    if simulations_of(study, study.scenario, study.design):
        return Step(State.DONE, "The design has been simulated.")
    if any(all(each.design != kept.design for kept in study.kept) for each in study.simulations):
        return Step(State.STALE, "The design or scenario has changed since it was simulated.")
    return Step(State.OPTIONAL, "Check the design in simulated trials.")


def _randomising(study: Study) -> Step:
    clusters = Vocabulary.of(study).cluster.many
    drawn = None if study.design is None else study.design.randomisation
    if study.blinded is not None:
        return Step(State.DONE, "The draw is kept in the unblinded study.")
    if drawn is None:
        return Step(State.TO_DO, f"Assign the {clusters} to their switch times.")
    if drawn.seed is not None and not follows_its_seed(study):
        return Step(State.STALE, "The rollout no longer follows from the draw.")
    if has_table_changed_since_draw(study):
        return Step(State.STALE, "The strata or characteristics are not those of the draw.")
    return Step(State.DONE, f"The {clusters} are assigned.")


def _analysing(study: Study) -> Step:
    if study.blinded is not None:
        return Step(State.UNDER_WAY, "The analyses are kept in the unblinded study.")
    if not study.records:
        return Step(State.TO_DO, "Record each analysis of the real trial.")
    if study.records[-1].final:
        return Step(State.DONE, "The final analysis is recorded.")
    return Step(State.UNDER_WAY, f"Analysis {len(study.records)} is recorded.")
