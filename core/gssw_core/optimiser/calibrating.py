"""Calibrates a design, and turns to the search where the limit on m leaves it short of power."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

from scipy.special import ndtr, ndtri

from gssw_core.design.design import Design
from gssw_core.design.fixed_sample import final_power, rounded_down
from gssw_core.design.scenario import Scenario
from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.errors import InputError
from gssw_core.optimiser.advice import what_would_do
from gssw_core.optimiser.following_plan import Watcher
from gssw_core.optimiser.starting import best_design
from gssw_core.optimiser.ways_out import way_out
from gssw_core.simulation.calibration import Calibrator, ShortOfPower, calibration_plan, fewest_replicates
from gssw_core.simulation.monte_carlo import rate_error

_SPARE = 3  # Monte Carlo standard errors of power that a new rollout aims to have in hand


@checking_kinds
def calibrate(
    scenario: Scenario,
    design: Design,
    *,
    seed: int,
    replicates: int | None = None,
    on_progress: Callable[[str, float], None] | None = None,
    should_cancel: Callable[[], bool] | None = None,
) -> Design:
    """Shift the efficacy boundaries, and raise m if need be, so that the error rates hold with estimated variances.

    The trials are analysed by the scenario's plan, and the boundaries are then never made to spend more: any slack
    is what protects α when the variances are not as assumed. With no plan the analysis is REML with a Wald statistic.

    Where `max_m` keeps m from rising far enough, the design stops early less often. If that is not enough and
    the clusters are not yet randomised, a more powerful rollout is found. The calibration's record says which.

    Parameters
    ----------
    scenario, design
        The trial and its design.
    seed, replicates
        For the simulations. By default the number of trials depends on how long each takes to fit.
    on_progress, should_cancel
        Called often, on this thread. The first is given the step in words, and the share of it that is done.

    Returns
    -------
    Design
        With its error rates before and after. The latter are from fresh random numbers, and meet both targets.

    Raises
    ------
    InputError
        If the plan takes the variances as known, or no design within the limits has the power. The message then
        gives the power that is reached, and the m or the number of clusters that would be enough.
    Cancelled
        Once `should_cancel` returns true.
    """
    checkpoint = Watcher(None, should_cancel, "the calibration was cancelled, and the design is as it was").checkpoint
    calibrator = Calibrator(scenario, design, calibration_plan(scenario, seed, replicates), checkpoint, on_progress)
    try:
        return calibrator.calibrated()
    except ShortOfPower as error:
        short = error
    power = short.power
    for other in _more_powerful_designs(calibrator, short):
        try:
            found = replace(calibrator, design=other).calibrated()
        except ShortOfPower as error:
            power = max(power, error.power)
        else:
            assert found.calibration is not None
            return found.replace(calibration=found.calibration.replace(before=short.before, changed_at_limit="rollout"))
    raise _refusal(calibrator, short.m, power)


def _more_powerful_designs(calibrator: Calibrator, short: ShortOfPower) -> Iterator[Design]:
    """Yield designs with other rollouts at the largest m: the best that should be enough, and then the strongest."""
    scenario, design, checkpoint = calibrator.scenario, calibrator.design, calibrator.checkpoint
    if scenario.max_m is None or design.randomisation is not None:
        return
    capped = scenario.replace(plan=None, min_m=short.m, max_m=short.m)
    own = final_power(scenario, short.m, design.switch_times)
    aim = 1 - scenario.beta + _SPARE * rate_error(scenario.beta, calibrator.plan.replicates)
    # Estimating the variances is taken to cost every rollout the same, on the probit scale.
    beta = float(ndtr(ndtri(short.power) - ndtri(own) - ndtri(aim)))
    with suppress(InputError):
        yield best_design(capped.replace(beta=beta), checkpoint)
    with suppress(InputError):
        strongest = best_design(capped.replace(weights=(0, 0, 1)), checkpoint).switch_times
        if final_power(scenario, short.m, strongest) > own + 1e-6:
            yield best_design(capped, checkpoint, strongest)


def _refusal(calibrator: Calibrator, m: int, power: float) -> InputError:
    scenario, plan = calibrator.scenario, calibrator.plan
    if calibrator.on_progress is not None:
        calibrator.on_progress("Finding what would be enough", 0)
    rough = plan.replace(replicates=max(plan.replicates // 2, fewest_replicates(scenario)))

    def power_of(larger: Scenario, design: Design, checkpoint: Checkpoint) -> float:
        return Calibrator(larger, design, rough, checkpoint).most_power()

    enough = None
    if scenario.max_m is not None:
        with suppress(ShortOfPower):
            enough = replace(calibrator, scenario=scenario.replace(max_m=None)).calibrated().m
    advice = what_would_do(scenario, enough, way_out(scenario, "clusters", calibrator.checkpoint, power_of))
    if scenario.max_m is None:
        reason = f"the power is {rounded_down(power)} at m = {m:,}, and no larger m would restore it"
        return InputError("design.m", f"once the type-I error is held, {reason}; {advice}")
    reason = f"the largest m allowed, {m:,}, gives {rounded_down(power)} power at best"
    return InputError("scenario.max_m", f"once the type-I error is held, {reason}; {advice}")
