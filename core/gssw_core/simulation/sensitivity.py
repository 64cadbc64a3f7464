"""How a design fares when the variation, or the course of the effect, is not as assumed."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from gssw_core.design.calibration import AsAnalysed
from gssw_core.design.characteristics import Characteristics, evaluate
from gssw_core.design.design import Design
from gssw_core.design.scenario import Scenario
from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.cancelling import Checkpoint, carry_on
from gssw_core.foundation.display import Summarised
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_REPLICATES
from gssw_core.foundation.values import checked_whole
from gssw_core.model.outcome import variance_of
from gssw_core.model.variance import Variance, correlations_of
from gssw_core.simulation.analysed import as_analysed, is_simulated, rates_at_hand, simulated_rates, usual_replicates
from gssw_core.simulation.judging import is_above_alpha
from gssw_core.simulation.misspecified import rates_with_planned_variances
from gssw_core.simulation.samples import under_each_hypothesis
from gssw_core.simulation.true_effect import course_of_effect

Parameter = Literal["icc", "cac", "sd", "iac", "decay", "retention", "treatment", "build_up", "fading"]

_SHARES = (0.0, 0.2, 0.4, 0.6, 0.7, 0.8, 0.9, 1.0)
_STREAM = 4  # every case has the same random numbers, so that their differences are precise


@dataclass(frozen=True)
class SensitivityCase(Summarised):
    """How the design fares if one `parameter` really has this `value`.

    Attributes
    ----------
    parameter, value
        A variance, SD or correlation; or "build_up", the periods that the effect takes to rise evenly to its full
        size; or "fading", the share of the effect that is kept from each period to the next.
    is_assumed : bool
        Whether this is the scenario's own value.
    characteristics : Characteristics
        Those that an analysis would have if it knew the true variances.
    as_analysed : AsAnalysed or None
        The error rates of the analysis that will be done, which does not know them. None if they were not asked for.
    exceeds_alpha : bool
        Whether that type-I error is above α by more than a tenth, and by more than chance would explain.
    """

    _headline = "parameter", "value", "as_analysed"

    parameter: Parameter
    value: float
    is_assumed: bool
    characteristics: Characteristics
    as_analysed: AsAnalysed | None = None
    exceeds_alpha: bool = False


@checking_kinds
def sensitivity(
    scenario: Scenario,
    design: Design,
    *,
    further: bool = False,
    replicates: int | None = None,
    checkpoint: Checkpoint = carry_on,
) -> tuple[SensitivityCase, ...]:
    """Vary each assumption in turn, with the design as it is.

    Parameters
    ----------
    scenario, design
        The trial and its design.
    further
        In place of the scenario's own ICC, correlations and SD, vary what its model may leave out: a decay, an
        effect that differs between clusters, turnover in a cohort, and an effect that builds up or fades.
    replicates
        The trials in each case, if the analysis estimates the variances and so has to be simulated. With 0 those
        error rates are left out.
    checkpoint
        Called often. It may raise to abandon the work.

    Returns
    -------
    tuple of SensitivityCase
        By parameter, in increasing order of value.

    Raises
    ------
    InputError
        If the design does not suit the scenario, or the variation is a covariance function.
    """
    return tuple(departures(scenario, design, further=further, replicates=replicates, checkpoint=checkpoint))


def departures(
    scenario: Scenario,
    design: Design,
    *,
    further: bool = False,
    replicates: int | None = None,
    checkpoint: Checkpoint = carry_on,
) -> Iterator[SensitivityCase]:
    """Yield the cases of `sensitivity` one at a time."""
    as_assumed, count = evaluate(scenario, design), _replicates(scenario, replicates)

    def rates(truth: Variance, build_up: tuple[float, ...], *, is_normal: bool = False) -> AsAnalysed | None:
        if not is_simulated(scenario, design):
            return rates_with_planned_variances(scenario, design, truth, build_up, checkpoint)
        if not count:
            return None
        plan = under_each_hypothesis(
            scenario, true_variance=truth, true_build_up=build_up, replicates=count, normal_outcome=is_normal
        )
        return simulated_rates(scenario, design, plan, _STREAM, checkpoint)

    variance = scenario.model.variance
    if replicates is None:  # so that the case as assumed has the figures that are quoted for the design
        planned_rates: AsAnalysed | None = as_analysed(scenario, design, checkpoint=checkpoint)
    else:
        planned_rates = rates_at_hand(scenario, design) or rates(variance, ())
    for parameter, (assumed, values) in (_further_values if further else _own_values)(scenario).items():
        for value in sorted([assumed, *(each for each in values if abs(each - assumed) > 1e-3 * assumed)]):
            checkpoint()
            if value == assumed:
                characteristics, found = as_assumed, planned_rates
            elif parameter in ("build_up", "fading"):
                characteristics, found = (
                    as_assumed,
                    rates(variance, course_of_effect(parameter, value, scenario.periods)),
                )
            elif (varied := _varied(scenario, parameter, value)) is not None:
                characteristics, found = (
                    evaluate(varied, design),
                    rates(varied.model.variance, (), is_normal=parameter == "sd"),
                )
            else:
                continue
            is_excessive = found is not None and is_above_alpha(scenario, found)
            yield SensitivityCase(parameter, value, value == assumed, characteristics, found, is_excessive)


def _replicates(scenario: Scenario, asked: int | None) -> int:
    return (
        min(usual_replicates(scenario) // 4, 10_000)
        if asked is None
        else checked_whole(asked, "replicates", 0, MAX_REPLICATES)
    )


def _own_values(scenario: Scenario) -> dict[Parameter, tuple[float, Sequence[float]]]:
    """Return the assumed value of each parameter that the scenario has, and others to try."""
    variance, outcome = scenario.model.variance, scenario.outcome
    values: dict[Parameter, Sequence[float]] = {
        "icc": [(variance.icc or 0.04) * ratio for ratio in (0, 0.25, 0.5, 0.75, 1, 1.5, 2, 3)]
    }
    if variance.icc > 0:
        values["cac"] = _SHARES
    if "decay" in scenario.model.structure:
        values["decay"] = _SHARES
    if variance.individual > 0:
        values["iac"] = _SHARES
    if not scenario.model.family.is_ratio:
        most = 0.5 if outcome is not None and outcome.kind == "binary" else math.inf  # no proportion has a larger SD
        values["sd"] = list({min(variance.sd * ratio, most) for ratio in (0.7, 0.8, 0.9, 1.1, 1.2, 1.3, 1.5)})
    return {parameter: (float(getattr(variance, parameter)), others) for parameter, others in values.items()}


def _further_values(scenario: Scenario) -> dict[Parameter, tuple[float, Sequence[float]]]:
    """Return the same for what the scenario's model may leave out."""
    variance, effect = scenario.model.variance, scenario.hypothesis.effect_to_detect
    values: dict[Parameter, tuple[float, Sequence[float]]] = {}
    if variance.cluster > 0 and variance.decay == 1:
        values["decay"] = 1.0, (0.6, 0.8, 0.9)
    if variance.individual > 0:
        values["retention"] = variance.retention, (0.5, 0.8, 1.0)
    values["treatment"] = variance.treatment, [(share * effect) ** 2 for share in (0, 0.25, 0.5)]
    if not scenario.build_up:
        values |= {"build_up": (1.0, (2.0, 3.0, 4.0)), "fading": (1.0, (0.6, 0.8))}
    return values


def _varied(scenario: Scenario, parameter: Parameter, value: float) -> Scenario | None:
    """Return None if the value is out of range. An SD that an outcome settles is varied as if it did not."""
    variance = scenario.model.variance
    settings = correlations_of(variance) | {parameter: value}
    try:
        if scenario.outcome is not None and parameter != "sd":
            return scenario.replace(variance=variance_of(scenario.outcome, **settings))
        return scenario.replace(outcome=None, variance=Variance.from_correlations(**{"sd": variance.sd} | settings))
    except InputError:
        return None
