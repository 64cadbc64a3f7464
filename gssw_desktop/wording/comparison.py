"""Sets the current and kept designs side by side, all under today's assumptions and weights."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from gssw_core import Characteristics, Design, InputError, Scenario, Study, evaluate
from gssw_core.design import futility_can_be_overruled, limit_breaches, valid_calibration
from gssw_core.study import has_other_assumptions, scenario_for
from gssw_desktop.wording import design_summaries
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.search_summaries import periods_text, weights_text
from gssw_desktop.wording.stage_columns import Column, size_columns

UNKEPT = "(current design, not kept)"

_evaluate = lru_cache(maxsize=64)(evaluate)


@dataclass(frozen=True)
class ComparedDesign:
    name: str
    index: int | None  # among the kept designs
    scenario: Scenario
    design: Design
    found: Characteristics
    is_current: bool
    has_other_assumptions: bool
    has_own_sizes: bool = False  # since the scenario's are for another number of clusters

    @property
    def is_calibrated(self) -> bool:
        return valid_calibration(self.scenario, self.design) is not None

    @property
    def faults(self) -> list[str]:
        checks = {
            "misses α": self.found.meets_alpha or self.is_calibrated,
            "misses power": self.found.meets_power or self.is_calibrated,
            "outside the limits": not limit_breaches(self.scenario, self.design),
        }
        return [fault for fault, is_fine in checks.items() if not is_fine]


def compared_designs(study: Study) -> list[ComparedDesign]:
    """Return the kept designs, and then the current one if it is usable and not among them."""
    rows = []
    for index, kept in enumerate(study.kept):
        scenario = scenario_for(kept, study.scenario)
        found, is_current = _evaluate(scenario, kept.design), (scenario, kept.design) == (study.scenario, study.design)
        is_stale = has_other_assumptions(kept, study.scenario)
        has_own_sizes = scenario.cluster_sizes != study.scenario.cluster_sizes
        rows.append(ComparedDesign(kept.name, index, scenario, kept.design, found, is_current, is_stale, has_own_sizes))
    if study.design is not None and not any(row.is_current for row in rows):
        try:
            found = _evaluate(study.scenario, study.design)
        except InputError:
            return rows
        rows.append(ComparedDesign(UNKEPT, None, study.scenario, study.design, found, True, False))
    return rows


def verdict(rows: Sequence[ComparedDesign]) -> str:
    best = min((row for row in rows if not row.faults), key=lambda row: row.found.objective, default=None)
    if best is None:
        return "No design here meets both error rates within the limits."
    name = "The current design" if best.index is None else f"“{best.name}”"
    if len(rows) == 1:
        return f"{name} has an objective of {text.objective(best.found.objective)}. Keep more to compare."
    among = ", among those with no fault" if any(row.faults for row in rows) else ""
    return f"{name} has the lowest objective{among}: {text.objective(best.found.objective)}."


def basis(scenario: Scenario) -> str:
    return f"All use the scenario’s assumptions, with the variances known, and its weights, {weights_text(scenario)}."


def scenario_changes(before: Scenario, after: Scenario) -> str:
    """Return a sentence on what had to change in the scenario to make a design current."""
    names = {
        "clusters": "clusters",
        "periods": "periods",
        "analyses": "analyses",
        "stopping": "reasons to stop",
        "fixed_futility": "fixed futility boundaries",
        "binding_futility": "binding of futility",
        "rollout": "limits on the rollout",
        "unobserved": "unobserved cells",
        "cluster_sizes": "cluster sizes",
        "transition_periods": "transition periods",
        "build_up": "build-up of the effect",
    }
    changed = [name for key, name in names.items() if getattr(before, key) != getattr(after, key)]
    return f"To suit that design, the scenario has changed in its {' and '.join(changed)}." if changed else ""


def comparison_columns(rows: Sequence[ComparedDesign]) -> list[Column]:
    return [
        Column.named("Design", (row.name for row in rows)),
        Column.named("Notes", map(_notes, rows)),
        Column.named("Clusters", (text.size(row.scenario.clusters) for row in rows)),
        Column.named("Analyses\nafter", (periods_text(row.scenario.analyses) for row in rows)),
        Column.named("m", (text.size(row.design.m) for row in rows)),
        Column.named("Type-I\nerror", (text.against(row.found.type_i_error, row.scenario.alpha) for row in rows)),
        Column.named("Power", (design_summaries.power(row.scenario, row.found) for row in rows)),
        *size_columns(rows[0].scenario, [row.found for row in rows]),
    ]


def _notes(row: ComparedDesign) -> str:
    notes = {
        "current": row.is_current,
        "non-binding": futility_can_be_overruled(row.scenario) and len(row.scenario.analyses) > 1,
        "calibrated": row.is_calibrated,
        "randomised": row.design.randomisation is not None,
        "its own cluster sizes": row.has_own_sizes,
        "assumptions have changed": row.has_other_assumptions,
    }
    return "; ".join([*(note for note, applies in notes.items() if applies), *row.faults])
