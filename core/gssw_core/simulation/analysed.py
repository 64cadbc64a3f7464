"""The error rates of the analysis that will be done, which does not know the truth."""

from collections.abc import Sequence

from gssw_core.analysis.rule import StoppingRule
from gssw_core.design.calibrated_boundaries import valid_calibration, valid_sizing
from gssw_core.design.calibration import AsAnalysed, SimulatedRates
from gssw_core.design.characteristics import checked_accrual, evaluate
from gssw_core.design.design import Design
from gssw_core.design.scenario import Scenario, estimates_variances
from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.cancelling import Checkpoint, carry_on
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_CALIBRATION_CELLS
from gssw_core.model.variance import Variance
from gssw_core.simulation.misspecified import rates_with_planned_variances
from gssw_core.simulation.results import SimulationPlan
from gssw_core.simulation.samples import is_quick_to_fit, sample_of, under_each_hypothesis

CONFIRMING_STREAM = 2  # the searches draw from odd ones


@checking_kinds
def as_analysed(
    scenario: Scenario,
    design: Design,
    *,
    true_variance: Variance | None = None,
    true_build_up: Sequence[float] = (),
    replicates: int | None = None,
    seed: int | None = None,
    checkpoint: Checkpoint = carry_on,
) -> AsAnalysed:
    """Find the type-I error and power that a design has when it is analysed as it will be.

    That is by the scenario's analysis plan, or by REML if the design is calibrated, and the figures are then
    simulated. Otherwise it is with the planned variances, and they are calculated for a normal outcome.

    Parameters
    ----------
    scenario, design
        The trial and its design.
    true_variance, true_build_up
        The truth, if it is not as assumed. They are as in a SimulationPlan.
    replicates, seed
        For a simulation. With neither, and no other truth, figures that the design already holds are returned.
    checkpoint
        Called often. It may raise to abandon the work.

    Returns
    -------
    AsAnalysed
        The error rates and expected sizes, with any Monte Carlo errors.

    Raises
    ------
    InputError
        If the design does not suit the scenario, or has too few clusters for the plan's model.
    """
    is_as_assumed = true_variance is None and not true_build_up
    if is_as_assumed and replicates is None and seed is None and (held := rates_at_hand(scenario, design)):
        return held
    plan = under_each_hypothesis(scenario, true_variance=true_variance, true_build_up=true_build_up, seed=seed or 0)
    if not is_simulated(scenario, design):
        checked_accrual(scenario, design)
        return rates_with_planned_variances(
            scenario, design, true_variance or scenario.variance, plan.true_build_up, checkpoint
        )
    plan = plan.replace(replicates=usual_replicates(scenario) if replicates is None else replicates)
    return simulated_rates(scenario, design, plan, CONFIRMING_STREAM, checkpoint)


def is_simulated(scenario: Scenario, design: Design) -> bool:
    """Return whether the analysis estimates the variances, so that its error rates take a simulation."""
    return estimates_variances(scenario) or valid_calibration(scenario, design) is not None


def rates_at_hand(scenario: Scenario, design: Design) -> AsAnalysed | None:
    """Return the error rates as analysed if they need no new simulation, and otherwise None."""
    if calibration := valid_calibration(scenario, design):
        return _flattened(calibration.after, calibration.replicates)
    if estimates_variances(scenario):
        return sizing.rates if (sizing := valid_sizing(scenario, design)) else None
    found = evaluate(scenario, design)
    return AsAnalysed(
        type_i_error=found.type_i_error,
        power=found.power,
        enm_null=found.enm_null,
        enm_alternative=found.enm_alternative,
    )


def usual_replicates(scenario: Scenario) -> int:
    """Return how many trials to simulate for one design: as many as take a few seconds."""
    if is_quick_to_fit(scenario):
        return 80_000 if scenario.outcome is None else 20_000
    model = scenario.model
    is_slow = model.family.is_ratio and (model.is_cohort or model.variance.decay < 1 or model.variance.treatment > 0)
    return 4_000 if is_slow else 20_000 if scenario.outcome is None else 10_000


def trials_per_effect(scenario: Scenario) -> int:
    """Return how many trials to simulate by default at each of many effects. A ratio is fitted afresh at each."""
    return 2_000 if scenario.model.family.is_ratio else 100_000


def simulated_rates(
    scenario: Scenario,
    design: Design,
    plan: SimulationPlan,
    stream: int,
    checkpoint: Checkpoint,
    true_switches: tuple[int, ...] | None = None,
) -> AsAnalysed:
    """Return the error rates in the plan's trials, when each is analysed as the real one will be."""
    if plan.replicates * len(scenario.analyses) > MAX_CALIBRATION_CELLS:
        raise InputError(
            "replicates", f"must be at most {MAX_CALIBRATION_CELLS // len(scenario.analyses):,} for this design"
        )
    plan = plan.replace(variance="plan" if estimates_variances(scenario) else "estimated")
    sample = sample_of(scenario, design, plan, stream, checkpoint, true_switches=true_switches)
    return _flattened(sample.rates(StoppingRule.of(scenario, design)), plan.replicates)


def _flattened(rates: SimulatedRates, replicates: int) -> AsAnalysed:
    return AsAnalysed(
        type_i_error=rates.type_i_error.value,
        power=rates.power.value,
        enm_null=rates.enm_null.value,
        enm_alternative=rates.enm_alternative.value,
        replicates=replicates,
        type_i_error_se=rates.type_i_error.error,
        power_se=rates.power.error,
    )
