"""Works out how a design fares when some of its assumptions are wrong together."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gssw_core.analysis.error_spending import SpendingPlan
from gssw_core.design.calibration import AsAnalysed
from gssw_core.design.characteristics import Characteristics, evaluate
from gssw_core.design.design import Design
from gssw_core.design.scenario import Scenario
from gssw_core.design.typical import typical_trial
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.display import Summarised
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_REPLICATES
from gssw_core.foundation.values import checked_whole
from gssw_core.model.outcome import Outcome, variance_of
from gssw_core.model.variance import Variance, correlations_of
from gssw_core.simulation import mishaps
from gssw_core.simulation.analysed import as_analysed, is_simulated, rates_at_hand, simulated_rates, usual_replicates
from gssw_core.simulation.assumptions import Parameter, further_assumptions, own_assumptions, recruited_m
from gssw_core.simulation.judging import is_above_alpha
from gssw_core.simulation.misspecified import rates_with_planned_variances
from gssw_core.simulation.monitored import as_monitored, spending_plan
from gssw_core.simulation.samples import under_each_hypothesis
from gssw_core.simulation.true_effect import course_of_effect

Setting = tuple[Parameter, float]

_STREAM = 4  # every case has the same random numbers, so that their differences are precise
_OF_CELLS = {"recruitment", "dropouts", "late_switch"}


@dataclass(frozen=True)
class SensitivityCase(Summarised):
    """How the design fares if one `parameter` really has this `value`.

    Attributes
    ----------
    parameter, value
        A variance, SD or correlation; "build_up", the periods that the effect takes to rise evenly to its full size;
        "fading", the share of the effect that is kept from each period to the next; "control", the proportion or
        rate under control, with the ICC and the effect on the scenario's scale held; "recruitment", the share of m
        that is measured; "dropouts", the number of clusters that give no data; "late_switch", the periods by which
        one cluster switches late, when it is analysed as it switched; or "late_as_randomised", the same when it is
        analysed as if it had been on time.
    is_assumed : bool
        Whether all is as the scenario assumes.
    characteristics : Characteristics or None
        Those that an analysis would have if it knew the true variances, and the effect were as planned.
    as_analysed : AsAnalysed or None
        The error rates of the analysis that will be done, which does not know them, with boundaries updated as in
        monitoring. None if they were not asked for.
    exceeds_alpha : bool
        Whether that type-I error is above α by more than a tenth, and by more than chance would explain.
    with_known_variances : AsAnalysed or None
        The calculated error rates of an analysis that knew the true variances.
    second : tuple or None
        In a grid, the column's parameter and value.
    dropped_clusters, late_cluster
        The clusters to which that happens, counted from 1. They are those that cost the trial most.
    refusal : str
        Why the case has no figures, if it has none.
    """

    _headline = "parameter", "value", "as_analysed"

    parameter: Parameter
    value: float
    is_assumed: bool
    characteristics: Characteristics | None
    as_analysed: AsAnalysed | None = None
    exceeds_alpha: bool = False
    with_known_variances: AsAnalysed | None = None
    second: Setting | None = None
    dropped_clusters: tuple[int, ...] = ()
    late_cluster: int | None = None
    refusal: str = ""


@dataclass(frozen=True)
class _Trial:
    """A trial as it turns out. The analysis goes by `analysed`, and the data come from `truth`."""

    analysed: Scenario
    truth: Scenario
    design: Design
    build_up: tuple[float, ...]
    true_switches: tuple[int, ...] | None  # where they are not the design's


class WhatIf:
    """Answers for one design, and remembers its answers. `replicates` is as in `sensitivity`.

    If it is `hurried`, a large trial's departures are calculated for one typical assignment of its unequal clusters
    and not for them all. `is_typical` says whether they are.
    """

    def __init__(
        self, scenario: Scenario, design: Design, replicates: int | None = None, *, hurried: bool = False
    ) -> None:
        self.scenario, self.design, self._asked = scenario, design, replicates
        self._as_assumed, self.is_simulated = evaluate(scenario, design), is_simulated(scenario, design)
        self._replicates = min(usual_replicates(scenario) // 4, 10_000)
        if replicates is not None:
            self._replicates = checked_whole(replicates, "replicates", 0, MAX_REPLICATES)
        every = [*own_assumptions(scenario), *further_assumptions(scenario, design)]
        self._assumed = {each.parameter: each.assumed for each in every}
        self._planned = typical_trial(scenario, design) if hurried and not self.is_simulated else (scenario, design)
        self.is_typical = self._planned[1] is not design
        self._answers: dict[tuple[frozenset[Setting], bool], SensitivityCase] = {}

    def case(
        self, first: Setting, second: Setting | None = None, *, simulating: bool = True, checkpoint: Checkpoint
    ) -> SensitivityCase:
        """Return a case. Unless `simulating`, it lacks any error rates that would take a simulation."""
        checkpoint()
        settings = dict([first, *([second] if second else [])])
        departed = {key: value for key, value in settings.items() if value != self._assumed[key]}
        key = frozenset(departed.items()), simulating and self.is_simulated
        if key not in self._answers:
            self._answers[key] = self._answer(SensitivityCase(*first, not departed, None), departed, key[1], checkpoint)
        return replace(self._answers[key], parameter=first[0], value=first[1], second=second)

    def _answer(
        self, case: SensitivityCase, departed: Mapping[Parameter, float], simulating: bool, checkpoint: Checkpoint
    ) -> SensitivityCase:
        try:
            case = self._with_worst_clusters(case, departed)
            trial = self._trial(case, departed)
            characteristics = evaluate(trial.truth, trial.design) if departed else self._as_assumed
            known = _with_known_variances(trial, characteristics, checkpoint)
            rates = None
            if not self.is_simulated and trial.truth is trial.analysed:
                rates = known
            elif simulating or not self.is_simulated:
                rates = self._rates(trial, checkpoint) if departed else self._rates_as_assumed(trial, checkpoint)
        except InputError as error:
            checkpoint()  # it may be what raised
            if not departed or error.field == "replicates":
                raise
            return replace(case, refusal=error.reason)
        is_excessive = rates is not None and is_above_alpha(self.scenario, rates)
        found = replace(case, characteristics=characteristics, with_known_variances=known)
        return replace(found, as_analysed=rates, exceeds_alpha=is_excessive)

    def _with_worst_clusters(self, case: SensitivityCase, departed: Mapping[Parameter, float]) -> SensitivityCase:
        scenario, design = self.scenario, self.design
        if count := int(departed.get("dropouts", 0)):
            rows = mishaps.worst_dropouts(scenario, design, count)
            scenario = mishaps.without_clusters(scenario, rows)
            case = replace(case, dropped_clusters=tuple(row + 1 for row in rows))
        if delay := _delay(departed):
            row = mishaps.worst_late_cluster(scenario, design, delay, as_randomised="late_switch" not in departed)
            case = replace(case, late_cluster=row + 1)
        return case

    def _trial(self, case: SensitivityCase, departed: Mapping[Parameter, float]) -> _Trial:
        (analysed, design), true_switches = self._planned, None
        outcome = _with_control(analysed, departed["control"]) if "control" in departed else analysed.outcome
        if case.dropped_clusters:
            analysed = mishaps.without_clusters(analysed, [cluster - 1 for cluster in case.dropped_clusters])
        if case.late_cluster:
            true_switches = mishaps.delayed_switches(analysed, design, case.late_cluster - 1, _delay(departed))
        if "late_switch" in departed:
            design, true_switches = design.replace(switch_times=true_switches), None
        if "recruitment" in departed:
            design = design.replace(m=recruited_m(design, departed["recruitment"]))
        # With the planned random effects, a ratio's standard error still follows the events, and is spent by.
        follows_events = "control" in departed and analysed.model.family.is_ratio and not self.is_simulated
        if follows_events:
            planned = {key: value for key, value in analysed.model.variance if key != "residual"}
            analysed = analysed.replace(outcome=outcome, variance=planned)
        if follows_events or departed.keys() & _OF_CELLS:
            analysed, design = as_monitored(self._spending, analysed, design)
        courses = [course_of_effect(k, departed[k], analysed.periods) for k in ("build_up", "fading") if k in departed]
        build_up = tuple(np.prod(courses, axis=0).tolist()) if courses else ()
        return _Trial(analysed, self._truth(analysed, outcome, departed), design, build_up, true_switches)

    @cached_property
    def _spending(self) -> SpendingPlan:
        return spending_plan(self.scenario, self.design)

    def _truth(self, analysed: Scenario, outcome: Outcome | None, departed: Mapping[Parameter, float]) -> Scenario:
        """Return the scenario that the data come from. An SD that an outcome settles is varied as if it did not."""
        variance = self.scenario.model.variance
        assumed = correlations_of(variance)
        if not departed.keys() & {"sd", "control", *assumed}:
            return analysed
        settings = assumed | {str(key): value for key, value in departed.items() if key in assumed}
        if outcome is not None and "sd" not in departed:
            return analysed.replace(outcome=outcome, variance=variance_of(outcome, **settings))
        true_variance = Variance.from_correlations(sd=departed.get("sd", variance.sd), **settings)
        return analysed.replace(outcome=None, variance=true_variance)

    def _rates_as_assumed(self, trial: _Trial, checkpoint: Checkpoint) -> AsAnalysed | None:
        if self._asked is None:  # so that it has the figures that are quoted for the design
            return as_analysed(self.scenario, self.design, checkpoint=checkpoint)
        return rates_at_hand(self.scenario, self.design) or self._rates(trial, checkpoint)

    def _rates(self, trial: _Trial, checkpoint: Checkpoint) -> AsAnalysed | None:
        analysed, truth = trial.analysed, trial.truth
        if not self.is_simulated:
            return _keeping_planned_variances(trial, checkpoint)
        if not self._replicates:
            return None
        if truth.outcome not in (None, analysed.outcome):  # a fit that estimates the variances only starts from these
            analysed = analysed.replace(outcome=truth.outcome)
        plan = under_each_hypothesis(
            analysed,
            true_variance=truth.model.variance,
            true_build_up=trial.build_up,
            replicates=self._replicates,
            normal_outcome=truth.outcome is None,
        )
        return simulated_rates(analysed, trial.design, plan, _STREAM, checkpoint, trial.true_switches)


def _delay(departed: Mapping[Parameter, float]) -> int:
    return int(departed.get("late_switch") or departed.get("late_as_randomised", 0))


def _with_control(scenario: Scenario, control: float) -> Outcome:
    """Return the outcome with another mean under control, and the same effect on its scale."""
    outcome = scenario.outcome
    assert outcome is not None
    name, most = ("proportion", 1) if outcome.kind == "binary" else ("rate", math.inf)
    null, alternative = (
        float(outcome.family.mean(outcome.family.link(control) + effect))
        for effect in (scenario.hypothesis.null_effect, outcome.effect)
    )
    for cause, mean in (("effect", alternative), ("margin", null)):
        if not 1e-12 < mean < most:
            raise InputError("control", f"the same {cause} would give a {name} of {round(mean, 12):z.3g}")
    return outcome.replace(control=control, intervention=alternative)


def _keeping_planned_variances(trial: _Trial, checkpoint: Checkpoint) -> AsAnalysed:
    def rates(truth: Variance) -> AsAnalysed:
        return rates_with_planned_variances(
            trial.analysed, trial.design, truth, trial.build_up, checkpoint, trial.true_switches
        )

    outcome, variance = trial.truth.outcome, trial.truth.model.variance
    found = rates(variance)
    if outcome is None or outcome == trial.analysed.outcome:
        return found
    # At a low control rate, events vary much more under the null hypothesis than on average with the effect.
    null_outcome = outcome.replace(intervention=float(outcome.mean_at(trial.truth.hypothesis.null_effect)))
    null = rates(variance_of(null_outcome, **correlations_of(variance)))
    return found.replace(type_i_error=null.type_i_error, enm_null=null.enm_null)


def _with_known_variances(trial: _Trial, found: Characteristics, checkpoint: Checkpoint) -> AsAnalysed:
    if trial.build_up or trial.true_switches:
        return rates_with_planned_variances(
            trial.truth, trial.design, trial.truth.variance, trial.build_up, checkpoint, trial.true_switches
        )
    return AsAnalysed(
        type_i_error=found.type_i_error,
        power=found.power,
        enm_null=found.enm_null,
        enm_alternative=found.enm_alternative,
    )
