"""What a study holds."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import SerializerFunctionWrapHandler, field_serializer, model_validator

from gssw_core.analysis.final import Observation
from gssw_core.analysis.records import AnalysisRecord
from gssw_core.data.settings import DataSettings
from gssw_core.design.design import Design
from gssw_core.design.scenario import Scenario
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_ANALYSES, MAX_CLUSTERS, MAX_KEPT_DESIGNS, MAX_SIMULATIONS
from gssw_core.foundation.values import ADDED, NAME, Value, entries
from gssw_core.model.restriction import Constraint, Restriction, Strata, check_rows
from gssw_core.simulation.results import Simulation
from gssw_core.study.blinding.progress import Progress
from gssw_core.study.kept import KeptDesign
from gssw_core.study.log.entries import Log
from gssw_core.study.log.state import NOT_LOGGED, state_of
from gssw_core.study.question import Question
from gssw_core.study.table_of_clusters import TABLE_KEYS, following_names, restriction_of, table_fields
from gssw_core.study.units import Calendar, Units


class Study(Value):
    """A scenario and the work done on it, as a study file holds them.

    Parameters
    ----------
    title, scenario, design
        The design is checked against the scenario when it is used, so editing a scenario never throws it away.
    cluster_names
        By the design's rows. A cluster with a blank name or none is shown by number.
    strata, strata_name, constraint
        Each cluster's stratum, what the strata are called, and a Constraint on the balance of the draw. They become
        the scenario's `restriction` if the clusters differ in size. Their rows follow named clusters that move.
    set_aside
        Strata and a constraint that were for another number of clusters. They come back with that number.
    observation, records
        A result to try against the design, and the real trial's recorded analyses.
    kept, simulations
        Designs kept for comparison, and the results of simulations.
    data_settings
        How the trial's data were last read.
    units, calendar
        What the trial calls its people and clusters, and when its periods fall.
    question
        What the Scenario tab solves for.
    log
        The changes since the draw or the first analysis, which the library keeps. Two studies that differ only in
        their logs are equal.
    blinded
        In a blinded copy, the trial's progress, which stands in for its records.
    """

    title: Annotated[str, NAME] = ""
    scenario: Scenario
    design: Design | None = None
    cluster_names: Annotated[tuple[Annotated[str, NAME], ...], entries(0, MAX_CLUSTERS)] = ()
    strata: Annotated[Strata, ADDED] = ()
    strata_name: Annotated[str, NAME, ADDED] = ""
    constraint: Annotated[Constraint | None, ADDED] = None
    set_aside: Annotated[Restriction | None, ADDED] = None
    observation: Observation | None = None
    kept: Annotated[tuple[KeptDesign, ...], entries(0, MAX_KEPT_DESIGNS)] = ()
    simulations: Annotated[tuple[Simulation, ...], entries(0, MAX_SIMULATIONS)] = ()
    records: Annotated[tuple[AnalysisRecord, ...], entries(0, MAX_ANALYSES)] = ()
    data_settings: Annotated[DataSettings | None, ADDED] = None
    units: Annotated[Units, ADDED] = Units()
    calendar: Annotated[Calendar | None, ADDED] = None
    question: Annotated[Question, ADDED] = Question()
    log: Annotated[Log | None, ADDED] = None
    blinded: Annotated[Progress | None, ADDED] = None

    def replace(self, **changes: Any) -> Self:
        """Return a checked copy with some fields changed. Once the trial has begun, saving it logs them."""
        changed = super().replace(**changes)
        is_first_change = self.log is None and "log" not in changes and not NOT_LOGGED.issuperset(changes)
        if is_first_change and (has_begun(self) or has_begun(changed)):
            return changed.model_copy(update={"log": Log(state=state_of(self))})
        return changed

    def _changed(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        fields = {key: getattr(self, key) for key in TABLE_KEYS} | super()._changed(changes)
        if changes.keys() & TABLE_KEYS or not isinstance(scenario := fields["scenario"], Scenario):
            return fields
        table, names = restriction_of(self.strata, self.constraint), changes.get("cluster_names")
        if table and isinstance(names, list | tuple) and all(isinstance(name, str) for name in names):
            before, after = self.cluster_names[: self.scenario.clusters], names[: scenario.clusters]
            table = following_names(table, before, after) if len(after) == scenario.clusters else table
        return fields | table_fields(table, self.set_aside, scenario.clusters)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Study) and self._content() == other._content()

    def __hash__(self) -> int:
        return hash(self._content())

    def _content(self) -> tuple[object, ...]:
        return tuple(value for key, value in self if key != "log")

    @model_validator(mode="after")
    def _share_restriction(self) -> Self:
        """Give the scenario the study's restriction where it bears on the figures, or take that of a bare scenario."""
        scenario = self.scenario
        if scenario.restriction is not None and self.model_fields_set.isdisjoint(TABLE_KEYS):
            vars(self).update(table_fields(scenario.restriction, None, scenario.clusters))
        if (table := restriction_of(self.strata, self.constraint)) is not None:
            check_rows(table, scenario.clusters)
        restriction = (self.set_aside or table) if len(set(scenario.cluster_sizes)) > 1 else None
        if restriction != scenario.restriction:
            vars(self)["scenario"] = scenario.replace(restriction=restriction)
        return self

    @field_serializer("scenario", mode="wrap")
    def _without_restriction(self, scenario: Scenario, serialise: SerializerFunctionWrapHandler) -> Any:
        return {key: value for key, value in serialise(scenario).items() if key != "restriction"}

    @model_validator(mode="after")
    def _check_blinding(self) -> Self:
        if has_begun(self) or self.observation is not None:
            check_unblinded(self)
        return self

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        names = [kept.name for kept in self.kept]
        for name in names:
            if names.count(name) > 1:
                raise InputError("kept", f'two kept designs have the name "{name}"')
        return self


def has_begun(study: Study) -> bool:
    """Return whether the clusters have been assigned, or an analysis has been recorded."""
    return bool(study.records) or (study.design is not None and study.design.randomisation is not None)


def check_unblinded(study: Study) -> None:
    if study.blinded is not None:
        raise InputError(
            "blinded", "a blinded copy cannot be randomised, nor record or monitor an analysis; use the unblinded study"
        )


def with_log(study: Study, log: Log | None) -> Study:
    return study if log is study.log else study.model_copy(update={"log": log})
