"""The trials with one analysis that sequential designs are compared with."""

from dataclasses import replace

from gssw_core.design.balanced import balanced_switch_times
from gssw_core.design.calibrated_boundaries import valid_sizing
from gssw_core.design.characteristics import evaluate
from gssw_core.design.design import Design
from gssw_core.design.fixed_sample import FixedSample, comparator, design_without_early_stops, near_balanced_trial
from gssw_core.design.scenario import Scenario, estimates_variances
from gssw_core.design.scenario_changes import with_one_analysis
from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.cancelling import Checkpoint, carry_on
from gssw_core.optimiser.following_plan import keeping_rollout, sized_design
from gssw_core.optimiser.starting import best_design

_MOST_REMEMBERED = 16
# The window, its tabs and its reports all ask for the same one. lru_cache would key on the checkpoint too.
_remembered: dict[Scenario, Design] = {}


@checking_kinds
def fixed_sample(scenario: Scenario, *, best: bool = False, checkpoint: Checkpoint = carry_on) -> FixedSample:
    """Find the smallest trial with one analysis that has the power.

    Parameters
    ----------
    scenario
        The trial. Its interim analyses are not used.
    best
        By default the trial is the paper's: near-balanced, with known variances, and heedless of the scenario's
        limits and unobserved cells. If true, it is the fair rival to an optimised design: the best that keeps the
        same limits, sized for the same analysis plan. That can take seconds.
    checkpoint
        Called often in the search for the best. It may raise to abandon the work.

    Returns
    -------
    FixedSample
        Its m, rollout, size and power.

    Raises
    ------
    InputError
        If no m gives the power. The message says what would be enough.
    """
    if not best:
        return near_balanced_trial(scenario)
    single, design = fixed_sample_design(scenario, checkpoint)
    found, sizing = evaluate(single, design), valid_sizing(single, design)
    trial = FixedSample(design.m, design.switch_times, found.max_measurements, found.power, found.people)
    return trial if sizing is None else replace(trial, as_analysed=sizing.rates)


def fixed_sample_design(scenario: Scenario, checkpoint: Checkpoint = carry_on) -> tuple[Scenario, Design]:
    """Return the best fixed-sample trial under the scenario's limits and plan, as a scenario and a design."""
    single = with_one_analysis(scenario)
    if (design := _remembered.get(single)) is None:
        if estimates_variances(single):
            known = fixed_sample_design(single.replace(plan=None), checkpoint)[1]
            design = sized_design(single, known, keeping_rollout(checkpoint, known.switch_times), checkpoint)[1]
        else:
            design = best_design(single, checkpoint)
        if len(_remembered) >= _MOST_REMEMBERED:
            _remembered.clear()
        _remembered[single] = design
    return single, design


def balanced_fixed_sample_design(scenario: Scenario, checkpoint: Checkpoint = carry_on) -> tuple[Scenario, Design]:
    """Return the smallest fixed-sample trial whose rollout is near-balanced within the limits, sized for any plan."""
    plain = comparator(scenario).replace(rollout=scenario.rollout)
    times = balanced_switch_times(plain)

    def least_for(target: Scenario) -> tuple[Scenario, Design]:
        return target, design_without_early_stops(target, near_balanced_trial(target, times).m, times)

    known = least_for(plain)[1]
    return sized_design(plain, known, least_for, checkpoint) if estimates_variances(plain) else (plain, known)
