"""Fits a trial's data as its study says."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gssw_core.data.entries import key_of
from gssw_core.data.trial_data import TrialData
from gssw_core.design.scenario import Scenario
from gssw_core.estimation.exposure import exposure_history
from gssw_core.estimation.fitting import fit_as_specified
from gssw_core.estimation.results import Fit
from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.cancelling import Checkpoint, carry_on
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.phrases import listed
from gssw_core.model.estimand import ExposureWindow, checked_window
from gssw_core.model.family import Scale, family_named
from gssw_core.model.specification import Specification, Test, default_test, unplanned_test
from gssw_core.model.structure import Structure
from gssw_core.study.naming import nouns_of
from gssw_core.study.reading import planned_transition
from gssw_core.study.schema import Study

NOT_AS_PLANNED = "This is not the planned analysis"


@dataclass(frozen=True)
class FitChoices:
    """What a user asks of a fit. Whatever is left as it is here follows the study's plan and scenario."""

    model: str | None = None
    test: Test | None = None
    scale: Scale | None = None
    exposure_window: Sequence[int] | None = None
    random_treatment: bool = False


@checking_kinds
def fit_for_study(
    study: Study,
    data: TrialData,
    model: str | None = None,
    *,
    test: Test | None = None,
    scale: Scale | None = None,
    exposure_window: Sequence[int] | None = None,
    random_treatment: bool = False,
    checkpoint: Checkpoint = carry_on,
) -> Fit:
    """Fit a trial's data by its study's analysis plan or, with no plan, in the scenario's structure.

    Unlike `fit`, it knows of a planned build-up, of switches that fall in missing cells, and of a count outcome.

    Parameters
    ----------
    study
        The study, which need not have a design.
    data
        As `read_trial_data` returns them. The fit adjusts for the covariates that they were read with.
    model, test, scale, exposure_window, random_treatment, checkpoint
        As for `fit`. By default they follow the study. The test "known" takes the scenario's variances.

    Returns
    -------
    Fit
        With a warning if it is not the planned analysis.

    Raises
    ------
    InputError
        As for `fit`.
    """
    specification = specification_for(study.scenario, FitChoices(model, test, scale, exposure_window, random_treatment))
    return StudyData(study, data).fit(specification, checkpoint)


def specification_for(scenario: Scenario, choices: FitChoices) -> Specification:
    """Return the study's analysis with the user's choices in place."""
    model, plan = scenario.model, scenario.plan
    family = model.family if choices.scale is None else family_named(choices.scale)
    estimand = model.estimand if choices.exposure_window is None else checked_window(choices.exposure_window)
    planned = None if plan is None else model.by_plan(plan)
    is_changed = choices.model is not None or choices.random_treatment or family is not model.family
    if choices.test == "known" or (choices.test is None and planned and planned.test == "known" and not is_changed):
        if is_changed:
            raise InputError("model", "planned variances settle the model, so give one or the other")
        return Specification(family, model.structure, estimand, "known", model.variance)
    structure = (planned or model).structure
    if choices.model is not None:
        structure = Structure.named(choices.model).including(
            *(term.key for term in structure.terms if term.follows_exposure)
        )
    test = unplanned_test(family) if planned is None else default_test(family)
    if planned is not None and planned.test != "known" and family is model.family:
        test = planned.test
    return Specification(
        family,
        structure.including("treatment") if choices.random_treatment else structure,
        estimand,
        choices.test or test,
    )


def check_is_designed_effect(scenario: Scenario, choices: FitChoices) -> None:
    """Refuse to monitor another effect than the scenario's, for which the boundaries would mean nothing."""
    if choices.scale not in (None, scenario.scale):
        raise InputError("scale", f"the design is for the {scenario.scale} scale, so no other can meet its boundaries")
    if choices.exposure_window is not None and tuple(choices.exposure_window) != scenario.exposure_window:
        raise InputError("exposure_window", "the design was not made for this exposure window, so it has no boundaries")


class StudyData:
    """A trial's `data` with what its `study` knows of them.

    `rows` has the design's row for each cluster that can be matched to one, and `history` how long each cell has
    been exposed, given the planned switches and build-up.
    """

    def __init__(self, study: Study, data: TrialData) -> None:
        scenario, planned = study.scenario, planned_transition(study)
        is_count = scenario.outcome is not None and scenario.outcome.kind == "count"
        self.study, self.data = study, data.as_counts() if is_count else data
        self.rows, self.nouns = planned.rows_of(data.clusters), nouns_of(study)
        self.history = exposure_history(data, scenario.model.cells, planned.switch_times, self.rows)

    def fit(self, specification: Specification, checkpoint: Checkpoint, *, adjusted: bool = True) -> Fit:
        """Return the specified fit, which is `adjusted` for any covariates that the data were read with."""
        data, history = self.data, self.history
        if not adjusted and data.used_rows is not None:
            data = replace(data, used_rows=replace(data.used_rows, covariates=()))
        if isinstance(specification.estimand, ExposureWindow):  # which has no use for a planned build-up
            history = replace(history, shares=np.ones_like(history.shares))
        found = fit_as_specified(data, specification, history, checkpoint)
        notes = _departures_from_plan(self.study.scenario, specification, data)
        if (history.shares[history.lengths > 0] != 1).any():
            notes.append(
                "The treatment column holds only 0 and 1, so the planned build-up was applied from each switch."
            )
        return replace(found, warnings=(*notes, *found.warnings))


def covariates_of(data: TrialData) -> tuple[str, ...]:
    """Return the names of the covariates that the data were read with."""
    return () if data.used_rows is None else tuple(covariate.name for covariate in data.used_rows.covariates)


def _departures_from_plan(scenario: Scenario, specification: Specification, data: TrialData) -> list[str]:
    if scenario.plan is None:
        return []
    planned = scenario.model.by_plan(scenario.plan)
    differences = {
        "scale": specification.family is not planned.family,
        "model": specification.structure != planned.structure,
        "test": specification.test != planned.test,
        "exposure window": specification.estimand != planned.estimand,
        "covariates": set(map(key_of, covariates_of(data))) != set(map(key_of, scenario.plan.covariates)),
    }
    differing = [name for name, differs in differences.items() if differs]
    return [f"{NOT_AS_PLANNED}: it departs from the plan in its {listed(differing)}."] if differing else []
