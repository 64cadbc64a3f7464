"""Turns designs' figures into columns of text, for tables."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

from gssw_core import Characteristics, Design, Scenario
from gssw_core.design import harm_boundary, signed_boundary, standard_error_at
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.design_summaries import futility_name, m_label
from gssw_desktop.wording.effect_scale import EffectScale
from gssw_desktop.wording.scenario_summaries import cases
from gssw_desktop.wording.shown import Shown
from gssw_desktop.wording.vocabulary import USUAL_WORDS, Vocabulary, short_date


@dataclass(frozen=True)
class Column:
    title: str
    heading: str  # a shorter title, on two lines
    cells: tuple[str, ...]

    @classmethod
    def named(cls, heading: str, cells: Iterable[str]) -> Self:
        return cls(heading.replace("\n", " "), heading, tuple(cells))


def m_column(sizes: Iterable[int], words: Vocabulary = USUAL_WORDS) -> Column:
    heading = f"{words.measurement.capitalised.many} per\n{words.cluster.one} per\n{words.period.one} (m)"
    return Column(m_label(words), heading, tuple(map(text.size, sizes)))


def size_columns(scenario: Scenario, designs: Sequence[Characteristics]) -> list[Column]:
    """Return the columns of expected and maximum sizes, with a row for each design."""
    null, alternative = cases(scenario)
    return [
        Column.named(f"Expected,\n{null.words}", (text.size(found.enm_null) for found in designs)),
        Column.named(f"Expected,\n{alternative.words}", (text.size(found.enm_alternative) for found in designs)),
        Column.named("Maximum", (text.size(found.max_measurements) for found in designs)),
        Column.named("Weighted\nsize", (text.objective(found.objective) for found in designs)),
    ]


def _dated(period: int, words: Vocabulary) -> Shown:
    """Return the period that an analysis follows, with its last day if the trial has dates."""
    if (day := words.last_day(period)) is None:
        return Shown(str(period), period)
    return Shown(f"{period} ({short_date(day)})", period, {"last day": day.isoformat()})


def crossing_sign(scenario: Scenario, boundary: str) -> str:
    """Return the sign that a result must bear to the "futility", "efficacy" or "harm" boundary to cross it."""
    at_or_worse, better = "≤>" if scenario.better == "higher" else "≥<"
    return better if boundary == "efficacy" else at_or_worse


def stage_columns(
    scenario: Scenario, design: Design, found: Characteristics | None, words: Vocabulary = USUAL_WORDS
) -> dict[str, Column]:
    """Return the columns of the table of analyses, by key. Without `found`, return only those that the design gives.

    A two-sided trial also has "harm" and "harm_effect". Chances of stopping are for known variances.
    """
    columns = {}

    def add(key: str, title: str, heading: str, cells: Iterable[str]) -> None:
        columns[key] = Column(title, heading, tuple(cells))

    add("stage", "Analysis", "Analysis", map(str, range(1, len(scenario.analyses) + 1)))
    periods = (_dated(period, words) for period in scenario.analyses)
    add("period", f"After {words.period.one}", f"After\n{words.period.one}", periods)
    boundaries = {key: signed_boundary(scenario, getattr(design, key)) for key in ("futility", "efficacy")}
    if scenario.sides == 2:
        boundaries["harm"] = harm_boundary(scenario, boundaries["efficacy"])
    names = {"futility": futility_name(scenario), "efficacy": "Efficacy", "harm": "Harm"}
    for key, values in boundaries.items():
        heading = "\n".join([*names[key].split(), f"Z {crossing_sign(scenario, key)}"])
        add(key, f"{names[key]} boundary (Z)", heading, map(text.boundary, values))
    if found is None:
        return columns
    scale, error = EffectScale(scenario.scale), standard_error_at(found.information[-1])
    effects = {
        "futility": found.futility_effects,
        "efficacy": found.efficacy_effects,
        "harm": harm_boundary(scenario, found.efficacy_effects),
    }
    for key in boundaries:
        cells = (scale.shown(effect, error) for effect in effects[key])
        add(f"{key}_effect", f"{names[key]} boundary ({scale.noun})", f"{key.capitalize()}\n{scale.noun}", cells)
    counted = words.measurement.capitalised.many
    add("measurements", f"{counted} so far", f"{counted}\nso far", map(text.size, found.measurements))
    add("information", "Information", "Information", (text.significant(level, 3) for level in found.information))
    null, alternative = cases(scenario)
    for key, case, behaviour in (("null", null, found.null), ("alternative", alternative, found.alternative)):
        for reason, chances in (
            ("futility", behaviour.stop_for_futility),
            ("efficacy", behaviour.stop_for_efficacy),
        ):
            title = f"Chance of stopping for {reason} {case.phrase}"
            add(f"{key}_{reason}", title, f"Stops for\n{reason},\n{case.words}", map(text.chance, chances))
    return columns
