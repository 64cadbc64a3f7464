"""Sets the current and kept designs side by side, all under today's assumptions and weights."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from gssw_core import AsAnalysed, Characteristics, Design, InputError, Scenario, Study, as_analysed, evaluate
from gssw_core.design import (
    estimates_variances,
    expected_periods,
    futility_can_be_overruled,
    limit_breaches,
    valid_calibration,
)
from gssw_core.foundation import Checkpoint, carry_on
from gssw_core.simulation import characteristics_as_analysed
from gssw_core.study import has_other_assumptions, scenario_for
from gssw_desktop.wording import error_rates
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.scenario_summaries import cases
from gssw_desktop.wording.search_summaries import periods_text, weights_text
from gssw_desktop.wording.stage_columns import Column, m_column, size_columns
from gssw_desktop.wording.vocabulary import USUAL_WORDS, Vocabulary

UNKEPT = "(current design, not kept)"
_NO_FIGURE = "–"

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
    simulated: AsAnalysed | None = None  # for the plan, if the design holds no such rates of its own
    is_refused: bool = False  # by the plan, whose model it has too few clusters for

    @property
    def is_calibrated(self) -> bool:
        return valid_calibration(self.scenario, self.design) is not None

    @cached_property
    def rates(self) -> AsAnalysed | None:
        """The simulated error rates as analysed, if there are any."""
        return error_rates.simulated_at_hand(self.scenario, self.design) or self.simulated

    @property
    def lacks_rates(self) -> bool:
        """Whether the plan's error rates are needed, but have not been simulated."""
        return self.rates is None and estimates_variances(self.scenario)

    @property
    def quoted(self) -> Characteristics:
        """The figures of the analysis that will be done."""
        return characteristics_as_analysed(self.scenario, self.found, self.rates)

    @property
    def faults(self) -> list[str]:
        checks = {
            "misses α": self.lacks_rates or self.quoted.meets_alpha,
            "misses power": self.lacks_rates or self.quoted.meets_power,
            "cannot be analysed by the plan": not self.is_refused,
            "outside the limits": not limit_breaches(self.scenario, self.design),
        }
        return [fault for fault, is_fine in checks.items() if not is_fine]


def with_rates(row: ComparedDesign, checkpoint: Checkpoint = carry_on) -> ComparedDesign:
    """Return the row with the plan's error rates. Simulating them takes seconds."""
    if not row.lacks_rates:
        return row
    try:
        return replace(row, simulated=as_analysed(row.scenario, row.design, checkpoint=checkpoint))
    except InputError:
        checkpoint()  # it may be what raised
        return replace(row, is_refused=True)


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


def verdict(rows: Sequence[ComparedDesign], words: Vocabulary = USUAL_WORDS) -> str:
    if any(row.lacks_rates and not row.is_refused for row in rows):
        return "The error rates under the analysis plan are yet to be simulated."
    best = min((row for row in rows if not row.faults), key=lambda row: row.quoted.objective, default=None)
    if best is None:
        return "No design here meets both error rates within the limits."
    name = "The current design" if best.index is None else f"“{best.name}”"
    size = words.measurement.count(best.quoted.objective)
    if len(rows) == 1:
        return f"{name} has a weighted size of {size}. Keep more to compare."
    among = ", among those with no fault" if any(row.faults for row in rows) else ""
    return f"{name} is the smallest{among}, with a weighted size of {size}."


def basis(scenario: Scenario, rows: Sequence[ComparedDesign]) -> str:
    """Return what the figures of a comparison assume."""
    if estimates_variances(scenario):
        analysis = (
            f"Error rates and expected sizes are simulated, for analysis by {error_rates.analysis_name(scenario)}."
        )
    elif any(row.is_calibrated for row in rows):
        analysis = "The variances are taken as known, except that a calibrated design has its simulated figures."
    else:
        analysis = "The variances are taken as known."
    weights = f"The weighted size counts the two expected sizes and the maximum as {weights_text(scenario)}."
    return f"All use the scenario’s assumptions. {weights} {analysis}"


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
        "exposure_window": "exposure window",
        "observed_window": "periods measured around each switch",
        "period_sizes": "sizes of the periods",
    }
    changed = [name for key, name in names.items() if getattr(before, key) != getattr(after, key)]
    return f"To suit that design, the scenario has changed in its {' and '.join(changed)}." if changed else ""


def comparison_columns(
    rows: Sequence[ComparedDesign], words: Vocabulary = USUAL_WORDS, *, with_durations: bool = False
) -> list[Column]:
    sizes = size_columns(rows[0].scenario, [row.quoted for row in rows])
    sizes += _duration_columns(rows, words) if with_durations else []
    return [
        Column.named("Design", (row.name for row in rows)),
        Column.named("Notes", map(_notes, rows)),
        Column.named(words.cluster.capitalised.many, (text.size(row.scenario.clusters) for row in rows)),
        Column.named(f"Analyses\nafter\n{words.period.one}", (periods_text(row.scenario.analyses) for row in rows)),
        m_column((row.design.m for row in rows), words),
        Column.named("Type-I\nerror", map(type_i_error_text, rows)),
        Column.named("Power", map(power_text, rows)),
        *(_without_unsimulated(each, rows) for each in sizes),
    ]


def _duration_columns(rows: Sequence[ComparedDesign], words: Vocabulary) -> list[Column]:
    unit, length = ("period", 1) if words.calendar is None else (words.calendar.unit, words.calendar.length)
    durations = zip(*(expected_periods(row.scenario, row.quoted) for row in rows), strict=True)
    return [
        Column(
            f"Expected {unit}s {case.phrase}",
            f"{unit.capitalize()}s,\n{case.words}",
            tuple(text.formatted(length * each, ",.1f") for each in periods),
        )
        for case, periods in zip(cases(rows[0].scenario), durations, strict=True)
    ]


def type_i_error_text(row: ComparedDesign) -> str:
    return _NO_FIGURE if row.lacks_rates else error_rates.type_i_error(row.scenario, row.rates or row.found)


def power_text(row: ComparedDesign) -> str:
    return _NO_FIGURE if row.lacks_rates else error_rates.power(row.scenario, row.rates or row.found)


def _without_unsimulated(column: Column, rows: Sequence[ComparedDesign]) -> Column:
    cells = (_NO_FIGURE if row.lacks_rates else cell for row, cell in zip(rows, column.cells, strict=True))
    return replace(column, cells=tuple(cells))


def _notes(row: ComparedDesign) -> str:
    notes = {
        "current": row.is_current and row.index is not None,
        "non-binding": futility_can_be_overruled(row.scenario) and len(row.scenario.analyses) > 1,
        "calibrated": row.is_calibrated,
        "randomised": row.design.randomisation is not None,
        "its own cluster sizes": row.has_own_sizes,
        "assumptions have changed": row.has_other_assumptions,
    }
    return "; ".join([*(note for note, applies in notes.items() if applies), *row.faults])
