"""Turns designs' figures into columns of text, for tables."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Self

from gssw_core import Characteristics, Design, Scenario
from gssw_core.design import signed_boundary, standard_error_at
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.design_summaries import futility_name
from gssw_desktop.wording.scenario_summaries import cases


@dataclass(frozen=True)
class Column:
    title: str
    heading: str  # a shorter title, on two lines
    cells: tuple[str, ...]

    @classmethod
    def named(cls, heading: str, cells: Iterable[str]) -> Self:
        return cls(heading.replace("\n", " "), heading, tuple(cells))


def size_columns(scenario: Scenario, designs: Sequence[Characteristics]) -> list[Column]:
    """Return the columns of expected and maximum sizes, with a row for each design."""
    null, alternative = cases(scenario)
    return [
        Column.named(f"Expected,\n{null.words}", (text.size(found.enm_null) for found in designs)),
        Column.named(f"Expected,\n{alternative.words}", (text.size(found.enm_alternative) for found in designs)),
        Column.named("Maximum", (text.size(found.max_measurements) for found in designs)),
        Column.named("Objective", (text.objective(found.objective) for found in designs)),
    ]


def stage_columns(scenario: Scenario, design: Design, found: Characteristics | None) -> dict[str, Column]:
    """Return the columns of the table of analyses, by key. Without `found`, return only those that the design gives."""
    columns = {}

    def add(key: str, title: str, heading: str, cells: Iterable[str]) -> None:
        columns[key] = Column(title, heading, tuple(cells))

    futility = futility_name(scenario)
    add("stage", "Analysis", "Analysis", map(str, range(1, len(scenario.analyses) + 1)))
    add("period", "After period", "After\nperiod", map(str, scenario.analyses))
    sides = "≤>" if scenario.better == "higher" else "≥<"
    for key, name, side in zip(("futility", "efficacy"), (futility, "Efficacy"), sides, strict=True):
        values = signed_boundary(scenario, getattr(design, key))
        add(key, f"{name} boundary (Z)", f"{name}\nZ {side}", map(text.boundary, values))
    if found is None:
        return columns
    as_effect = partial(text.effect, standard_error=standard_error_at(found.information[-1]))
    for key, name, effects in (
        ("futility", futility, found.futility_effects),
        ("efficacy", "Efficacy", found.efficacy_effects),
    ):
        add(f"{key}_effect", f"{name} boundary (effect)", f"{name}\neffect", map(as_effect, effects))
    add("measurements", "Measurements so far", "Measurements\nso far", map(text.size, found.measurements))
    add("information", "Information", "Information", map(text.significant, found.information))
    null, alternative = cases(scenario)
    for key, tau, behaviour in (("null", null.tau, found.null), ("alternative", alternative.tau, found.alternative)):
        for reason, chances in (
            ("futility", behaviour.stop_for_futility),
            ("efficacy", behaviour.stop_for_efficacy),
        ):
            title = f"Chance of stopping for {reason} if τ = {tau}"
            add(f"{key}_{reason}", title, f"P({reason})\nif τ = {tau}", map(text.probability, chances))
    return columns
