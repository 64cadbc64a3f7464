"""Lists where an analysis departs from what its study planned, in its fit or its timing."""

from collections.abc import Iterator

from gssw_core.analysis.records import AnalysisRecord, PlanDeparture
from gssw_core.data.entries import key_of
from gssw_core.design.scenario import Scenario
from gssw_core.model.specification import Specification


def departures_of(
    scenario: Scenario, planned: Specification, due: int, record: AnalysisRecord
) -> tuple[PlanDeparture, ...]:
    """Return how a record departs from the `planned` fit, and from the period after which it was `due`."""
    return (*_in_fit(scenario, planned, record), *_in_timing(scenario, due, record))


def _in_fit(scenario: Scenario, planned: Specification, record: AnalysisRecord) -> Iterator[PlanDeparture]:
    test = "known" if record.method == "planned" else record.test or "wald"
    if test != planned.test:
        yield PlanDeparture(aspect="test", planned=(planned.test,), used=(test,))
    if (data := record.data) is None:
        return
    if "known" not in (test, planned.test):
        wanted = planned.structure.name, *(["treatment"] if "treatment" in planned.structure else [])
        if (used := (data.model, *(["treatment"] if data.random_treatment else []))) != wanted:
            yield PlanDeparture(aspect="model", planned=wanted, used=used)
    if scenario.plan is not None and set(map(key_of, data.covariates)) != set(map(key_of, scenario.plan.covariates)):
        yield PlanDeparture(aspect="covariates", planned=scenario.plan.covariates, used=data.covariates)


def _in_timing(scenario: Scenario, due: int, record: AnalysisRecord) -> Iterator[PlanDeparture]:
    used = (str(record.period),)
    if bool(record.final) != (record.period >= scenario.periods):
        yield PlanDeparture(
            aspect="early end" if record.final else "extension", planned=(str(scenario.periods),), used=used
        )
    elif record.period != (due := min(due, scenario.periods)):
        yield PlanDeparture(aspect="timing", planned=(str(due),), used=used)
