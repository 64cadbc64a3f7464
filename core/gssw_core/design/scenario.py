"""Everything that is fixed before a design is chosen."""

import math
from collections.abc import Mapping, Sized
from enum import Enum, auto
from functools import lru_cache
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import (
    PlainValidator,
    SerializeAsAny,
    SerializerFunctionWrapHandler,
    StrictBool,
    field_serializer,
    model_validator,
)

from gssw_core.design.candidates import check_restriction
from gssw_core.design.rollout import Rollout, switch_range
from gssw_core.design.scenario_checks import benefit_of, check_scenario
from gssw_core.design.stopping import FixedFutility, Reasons, Stopping, by_interim, carried_over, overall
from gssw_core.foundation.errors import InputError, within
from gssw_core.foundation.limits import (
    LARGEST_MAGNITUDE,
    MAX_ANALYSES,
    MAX_CLUSTERS,
    MAX_M,
    MAX_PERIODS,
    MIN_M,
    SMALLEST_MAGNITUDE,
)
from gssw_core.foundation.values import ADDED, Value, checked_number, entries, fields_marked, number, whole
from gssw_core.model.cells import Cells
from gssw_core.model.covariance import Variation
from gssw_core.model.estimand import ConstantEffect, checked_window
from gssw_core.model.family import FAMILIES, Scale
from gssw_core.model.hypothesis import Hypothesis
from gssw_core.model.model import Model
from gssw_core.model.outcome import Outcome, settled_variance
from gssw_core.model.restriction import Restriction, in_force
from gssw_core.model.specification import AnalysisPlan
from gssw_core.model.variance import Variance, checked_correlations, correlations_of, is_correlation_form

ClusterPeriodSize = Annotated[int, whole(MIN_M, MAX_M)]
_Period = Annotated[int, whole(1, MAX_PERIODS)]
_Weight = Annotated[float, number("a weight of 0 or more", lambda x: x >= 0)]
_Share = Annotated[float, number("a share of the effect from 0 to 1", lambda x: 0 <= x <= 1)]
_Margin = Annotated[float, number("a number of 0 or more", lambda x: 0 <= x <= LARGEST_MAGNITUDE)]
_Multiple = Annotated[float, number("a multiple of m from 0.01 to 100", lambda x: 0.01 <= x <= 100)]
_Size = Annotated[float, number("a size above 0", lambda x: SMALLEST_MAGNITUDE <= x <= LARGEST_MAGNITUDE)]


def _checked_variation(value: object) -> Variation:
    if isinstance(value, Variance) or callable(value):
        return value
    if not isinstance(value, Mapping):
        raise InputError("", "must be an object with named keys")
    if not is_correlation_form(value):
        return Variance(**value)
    if "latent_icc" in value:
        checked_correlations(value)
    if "sd" not in value:
        raise InputError("sd", "is missing")
    return Variance.from_correlations(**checked_correlations(value))


class Unobserved(Value):
    """The `periods` in which a `cluster`, counted from 1, is not measured."""

    cluster: Annotated[int, whole(1, MAX_CLUSTERS)]
    periods: Annotated[tuple[_Period, ...], entries(1, MAX_PERIODS)]


class ObservedWindow(Value):
    """A cluster is measured in only so many control periods `before` its switch, and intervention ones `after` it."""

    before: Annotated[int, whole(0, MAX_PERIODS)]
    after: _Period


class Role(Enum):
    """What a field of a scenario is to a design. Every field has one role, and lists of fields are derived from it."""

    LAYOUT = auto()  # part of the design itself, which a kept design brings with it
    ASSUMPTION = auto()  # about the outcome, the hypothesis or the analysis
    CIRCUMSTANCE = auto()  # assumed too, but it may not suit a design with other clusters or periods
    PREFERENCE = auto()  # steers a search, and has no bearing on what a given design achieves


class Scenario(Value):
    """Everything that is fixed before a design is chosen. The fields are the study file's keys.

    Parameters
    ----------
    clusters, periods
        The size of the trial, C and T.
    analyses
        The periods after which the data are analysed. The last is `periods`.
    alpha, beta
        The type-I error, and 1 minus the power.
    delta
        The benefit to detect, δ. The benefit is the effect τ, or -τ if lower is `better`.
    variance
        A Variance, a mapping of its keys or of `sd` and correlations, or a function from m to the T by T
        covariance of one cluster's period means.
    weights
        The objective's weights on the expected number of measurements under each hypothesis, and on the maximum.
    stopping, binding_futility
        Why the trial may stop early, at every interim analysis or in a list for each, and whether the type-I
        error relies on obeying futility boundaries.
    rollout, min_m, max_m
        Limits on the designs that a search may return.
    outcome
        Two proportions or rates. It settles `delta` and the SD, which may then be left out.
    better, margin
        Which way is a benefit, and the non-inferiority margin. The null hypothesis is a benefit of -`margin`.
    transition_periods, build_up
        The unmeasured periods from each switch, and the shares of the effect in the periods after those.
    unobserved, cluster_sizes
        Cells with no data, and each cluster's relative size.
    plan
        How the trial will be analysed. With none, the variances are taken as known, as in the paper.
    sides
        With 2, the trial also tests for harm, and `alpha` is the total.
    margin_ratio
        On a ratio scale, the margin as a ratio, in place of its log in `margin`.
    exposure_window
        A first and a last length of exposure. Each length then has its own effect, and τ is their mean over these.
    observed_window
        How many periods a cluster is measured in `before` its switch and `after` it, for a staircase design.
    period_sizes
        For each period, the multiple of m that it holds.
    fixed_futility
        For each interim analysis, a futility boundary that searches must keep, or None to leave it to them.
        As in a Design, a larger Z favours the intervention.
    restriction
        The strata and constraint over whose allocations unequal clusters are averaged. A Study sets it from its own
        keys. It is passed over while it has blanks, or is for another number of clusters.

    Raises
    ------
    InputError
        If a value is out of range, or conflicts with another.
    """

    _other_forms: ClassVar[dict[str, str]] = {"margin_ratio": "margin"}

    clusters: Annotated[int, whole(2, MAX_CLUSTERS), Role.LAYOUT]
    periods: Annotated[int, whole(2, MAX_PERIODS), Role.LAYOUT]
    analyses: Annotated[tuple[_Period, ...], entries(1, MAX_ANALYSES), Role.LAYOUT]
    alpha: Annotated[float, number("above 0 and below 0.5", lambda x: 0 < x < 0.5), Role.ASSUMPTION]
    beta: Annotated[float, number("above 0 and below 1", lambda x: 0 < x < 1), Role.ASSUMPTION]
    delta: Annotated[float, number("a number above 0, or above minus the margin", math.isfinite), Role.ASSUMPTION]
    variance: Annotated[SerializeAsAny[Variation], PlainValidator(_checked_variation), Role.ASSUMPTION]
    weights: Annotated[tuple[_Weight, ...], entries(3, 3), Role.PREFERENCE] = (1.0, 1.0, 1.0)
    stopping: Annotated[Stopping, Role.LAYOUT] = "both"
    binding_futility: Annotated[StrictBool, Role.LAYOUT] = True
    rollout: Annotated[Rollout, Role.PREFERENCE] = Rollout()
    min_m: Annotated[ClusterPeriodSize | None, Role.PREFERENCE] = None
    max_m: Annotated[ClusterPeriodSize | None, Role.PREFERENCE] = None
    outcome: Annotated[Outcome | None, Role.ASSUMPTION] = None
    better: Annotated[Literal["higher", "lower"], Role.ASSUMPTION] = "higher"
    margin: Annotated[_Margin, Role.ASSUMPTION] = 0.0
    transition_periods: Annotated[int, whole(0, MAX_PERIODS), Role.CIRCUMSTANCE] = 0
    build_up: Annotated[tuple[_Share, ...], entries(0, MAX_PERIODS), Role.CIRCUMSTANCE] = ()
    unobserved: Annotated[tuple[Unobserved, ...], entries(0, MAX_CLUSTERS), Role.LAYOUT] = ()
    cluster_sizes: Annotated[tuple[_Size, ...], entries(0, MAX_CLUSTERS), Role.CIRCUMSTANCE] = ()
    plan: Annotated[AnalysisPlan | None, Role.ASSUMPTION, ADDED] = None
    sides: Annotated[int, whole(1, 2), Role.ASSUMPTION, ADDED] = 1
    exposure_window: Annotated[Annotated[tuple[_Period, ...], entries(2, 2)] | None, Role.CIRCUMSTANCE, ADDED] = None
    observed_window: Annotated[ObservedWindow | None, Role.LAYOUT, ADDED] = None
    period_sizes: Annotated[tuple[_Multiple, ...], entries(0, MAX_PERIODS), Role.LAYOUT, ADDED] = ()
    fixed_futility: Annotated[FixedFutility, Role.LAYOUT, ADDED] = ()
    restriction: Annotated[Restriction | None, Role.CIRCUMSTANCE, ADDED] = None

    @property
    def reasons_by_interim(self) -> tuple[Reasons, ...]:
        """Why the trial may stop at each interim analysis: "both", "efficacy" or "futility"."""
        return by_interim(self.stopping, len(self.analyses) - 1)

    @property
    def reasons_to_stop(self) -> Reasons:
        """Why the trial may stop at one interim analysis or another."""
        return overall(self.stopping)

    @property
    def hypothesis(self) -> Hypothesis:
        """What the trial tests."""
        direction = 1 if self.better == "higher" else -1
        return Hypothesis(direction, self.margin, self.delta, self.alpha / self.sides, self.beta, self.sides)

    @property
    def scale(self) -> Scale:
        """Whether the effect is a difference, or the log of an odds ratio or a rate ratio."""
        return "difference" if self.outcome is None else self.outcome.scale

    @property
    def margin_ratio(self) -> float | None:
        """The ratio under the null hypothesis, or None if the effect is a difference."""
        return None if self.scale == "difference" else math.exp(self.hypothesis.null_effect)

    @property
    def model(self) -> Model:
        """The form of the scenario that the numerics work from."""
        return _model_of(self)

    def replace(self, **changes: Any) -> Self:
        """Return a checked copy with some fields changed.

        A new outcome brings its own δ and SD. With new analyses, the interims keep their own stops in order.
        """
        fields = self._changed(changes)
        if isinstance(analyses := changes.get("analyses"), Sized) and len(analyses) not in (0, len(self.analyses)):
            fields |= carried_over(self.stopping, self.fixed_futility, len(analyses) - 1) | changes
        if fields.get("outcome") is not None and changes.keys() & {"outcome", "better"}:
            if "delta" not in changes:
                del fields["delta"]
            if "outcome" in changes and "variance" not in changes and isinstance(self.variance, Variance):
                fields["variance"] = correlations_of(self.variance)
        return type(self)(**fields)

    @model_validator(mode="before")
    @classmethod
    def _settle_by_outcome(cls, fields: Any) -> Any:
        if not isinstance(fields, dict):
            return fields
        if not isinstance(outcome := fields.get("outcome"), Outcome | Mapping):
            return _with_log_margin(fields, None)
        with within("outcome"):
            outcome = outcome if isinstance(outcome, Outcome) else Outcome(**outcome)
        settled = {"delta": benefit_of(outcome, fields.get("better")), **fields, "outcome": outcome}
        if "variance" in fields:
            with within("variance"):
                settled["variance"] = settled_variance(outcome, fields["variance"])
        return _with_log_margin(settled, outcome)

    @field_serializer("variance", mode="wrap")
    def _without_working_variance(self, variance: Variation, serialise: SerializerFunctionWrapHandler) -> Any:
        fields = serialise(variance)
        return fields if self.scale == "difference" else {key: fields[key] for key in fields if key != "residual"}

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_scenario(self)
        return self


def _with_log_margin(fields: dict[str, Any], outcome: Outcome | None) -> dict[str, Any]:
    if "margin_ratio" not in fields:
        return fields
    rest = {key: value for key, value in fields.items() if key != "margin_ratio"}
    if outcome is None or not outcome.family.is_ratio or rest.get("margin"):
        raise InputError("margin_ratio", "goes with a ratio scale, and in place of the margin")
    ratio = checked_number(fields["margin_ratio"], "margin_ratio", "a ratio above 0", lambda x: 1e-12 < x < 1e12)
    # Which way is worse is already known, so 0.8 and 1.25 are the same margin.
    return rest | {"margin": abs(math.log(ratio))}


@lru_cache(maxsize=32)
def _model_of(scenario: Scenario) -> Model:
    observed = np.ones((scenario.clusters + 1, scenario.periods), dtype=bool)
    for gap in scenario.unobserved:
        observed[gap.cluster, np.array(gap.periods) - 1] = False
    missing, pattern_of = (
        np.unique(~observed, axis=0, return_inverse=True)
        if scenario.unobserved
        else (~observed[:1], np.zeros(len(observed), np.int64))
    )
    sizes = np.ones(scenario.clusters)
    if len(set(scenario.cluster_sizes)) > 1:
        sizes = np.divide(scenario.cluster_sizes, math.fsum(scenario.cluster_sizes) / scenario.clusters)
    sizes.setflags(write=False)
    window = scenario.observed_window
    cells = Cells(
        transition_periods=scenario.transition_periods,
        build_up=scenario.build_up,
        observed_window=None if window is None else (window.before, window.after),
        length_needed=scenario.exposure_window[1] if scenario.exposure_window else scenario.build_up.count(0) + 1,
        patterns=~missing,
        pattern_of=pattern_of[1:],
        cluster_sizes=sizes,
        period_sizes=np.array(scenario.period_sizes or [1.0] * scenario.periods),
        free_rows=np.delete(np.arange(scenario.clusters), [pin.cluster - 1 for pin in scenario.rollout.pinned]),
        restriction=None if why_unrestricted(scenario) else in_force(scenario.restriction, scenario.cluster_sizes),
    )
    return Model(
        family=FAMILIES[scenario.scale],
        outcome=scenario.outcome,
        variation=scenario.variance,
        cells=cells,
        estimand=checked_window(scenario.exposure_window) if scenario.exposure_window else ConstantEffect(),
        hypothesis=scenario.hypothesis,
        analyses=scenario.analyses,
        plan=scenario.plan,
    )


def why_unrestricted(scenario: Scenario) -> str:
    """Return why a draw could not follow the scenario's restriction, or nothing if it could or there is none."""
    if scenario.restriction is not None:
        pinned_rows = [pin.cluster - 1 for pin in scenario.rollout.pinned]
        try:
            check_restriction(scenario.restriction, scenario.clusters, scenario.periods, pinned_rows)
        except InputError as error:
            return error.reason
    return ""


def fields_with(*roles: Role) -> tuple[str, ...]:
    """Return the names of a scenario's fields that have any of these roles."""
    return fields_marked(Scenario, *roles)


def fields_that_bear_on_a_design() -> tuple[str, ...]:
    """Return the names of the fields on which a given design's error rates and analyses depend."""
    return fields_with(*(role for role in Role if role is not Role.PREFERENCE))


def allowed_switches(scenario: Scenario) -> range:
    """Return the switch times that a search may use."""
    return switch_range(scenario.rollout, scenario.periods)


def earliest_analysis(scenario: Scenario) -> int:
    """Return the first period after which any allowed rollout could estimate the effect."""
    return scenario.rollout.earliest_switch + scenario.model.cells.delay


def allowed_m(scenario: Scenario) -> range:
    """Return the values of m that a search may use."""
    return range(scenario.min_m or MIN_M, (scenario.max_m or MAX_M) + 1)


def scaled_weights(scenario: Scenario) -> tuple[float, ...]:
    """Return the objective's weights, scaled to sum to 1."""
    relative = [weight / max(scenario.weights) for weight in scenario.weights]
    return tuple(weight / sum(relative) for weight in relative)


def futility_can_be_overruled(scenario: Scenario) -> bool:
    """Return whether the trial has futility stops that are not binding."""
    return not scenario.binding_futility and scenario.reasons_to_stop != "efficacy"


def estimates_variances(scenario: Scenario) -> bool:
    """Return whether the trial has an analysis plan that estimates the variances from its data."""
    return scenario.plan is not None and scenario.plan.test != "known"
