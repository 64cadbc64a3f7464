"""Changes the designs that a study keeps for comparison. Each edit returns a new study, or raises InputError."""

from itertools import count

from gssw_core import Design, InputError, KeptDesign, Scenario, Study
from gssw_core.foundation import MAX_KEPT_DESIGNS, MAX_NAME_LENGTH
from gssw_core.optimiser import fixed_sample_design
from gssw_core.study import checked_kept_name, scenario_for


def check_can_keep(study: Study, name: str) -> None:
    if len(study.kept) == MAX_KEPT_DESIGNS:
        raise InputError("kept", f"a study can keep {MAX_KEPT_DESIGNS} designs; remove one first")
    checked_kept_name(name)


def with_kept(study: Study, name: str, scenario: Scenario, design: Design) -> Study:
    """Return the study with this design kept for comparison. A name that is already taken gets a number."""
    check_can_keep(study, name)
    name, taken = name.strip(), {kept.name for kept in study.kept}
    names = (f"{name[: MAX_NAME_LENGTH - 5]} ({number})" if number > 1 else name for number in count(1))
    kept = KeptDesign(name=next(name for name in names if name not in taken), scenario=scenario, design=design)
    return study.replace(kept=(*study.kept, kept))


def is_kept(study: Study, scenario: Scenario, design: Design) -> bool:
    return any((kept.scenario, kept.design) == (scenario, design) for kept in study.kept)


def with_kept_once(study: Study, name: str, scenario: Scenario, design: Design) -> Study:
    twin = KeptDesign(name=name, scenario=scenario, design=design)
    return study if twin in study.kept else with_kept(study, name, scenario, design)


def with_fixed_sample_kept(study: Study, fixed: tuple[Scenario, Design] | None = None) -> Study:
    """Return the study with the fixed-sample trial kept. If not given it is found here, slowly with a plan."""
    return with_kept_once(study, "Fixed-sample", *(fixed or fixed_sample_design(study.scenario)))


def with_kept_renamed(study: Study, index: int, name: str) -> Study:
    kept = list(study.kept)
    kept[index] = kept[index].replace(name=name.strip())
    return study.replace(kept=kept)


def without_kept(study: Study, index: int) -> Study:
    return study.replace(kept=study.kept[:index] + study.kept[index + 1 :])


def with_kept_made_current(study: Study, index: int) -> Study:
    kept = study.kept[index]
    return study.replace(scenario=scenario_for(kept, study.scenario), design=kept.design)
