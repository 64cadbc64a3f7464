"""Designs whose boundaries come from error spending, for a given rollout."""

from collections.abc import Sequence
from functools import cache

from gssw_core.design.characteristics import evaluate
from gssw_core.design.design import Design, Randomisation, checked_switch_times, design_with
from gssw_core.design.fixed_sample import final_power, has_power, unreachable_power
from gssw_core.design.information import accrual, smallest_m
from gssw_core.design.scenario import Scenario, allowed_m
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_M
from gssw_core.optimiser.objective import problem_as_stated, problem_for_rollout
from gssw_core.sequential.problem import ERROR_MARGIN, ROUNDING
from gssw_core.sequential.spending import Spending, spending_boundaries


def spending_design(
    scenario: Scenario,
    switch_times: Sequence[int],
    rules: tuple[Spending, Spending],
    randomisation: Randomisation | None,
    checkpoint: Checkpoint,
) -> Design:
    """Return the design of least m that has the power when α and β are spent by these `rules`.

    `checkpoint` is called often, and may raise to abandon the work.
    """
    times, allowed = checked_switch_times(scenario, switch_times), allowed_m(scenario)
    assigned = randomisation is not None
    problem = problem_as_stated(scenario, checkpoint)

    @cache
    def powered_design(m: int) -> Design | None:
        checkpoint()
        if m < allowed[0] or not has_power(scenario, m, times, assigned=assigned):
            return None
        fitted, information = problem_for_rollout(
            problem, scenario, accrual(scenario.model, m, times, assigned=assigned)
        )
        for margin in (ERROR_MARGIN, ROUNDING):
            design = design_with(m, times, spending_boundaries(fitted, information, *rules, margin), randomisation)
            if (found := evaluate(scenario, design)).meets_power:
                return design
            # At an exact tie, the usual margin inside α is all that keeps the power short.
            if 1 - found.power > scenario.beta + 100 * ERROR_MARGIN:
                break
        return None

    m = smallest_m(lambda m: powered_design(m) is not None)
    if m is None or (design := powered_design(m)) is None:
        most = final_power(scenario, MAX_M, times, assigned=assigned)
        if has_power(scenario, MAX_M, times, assigned=assigned):
            field, cause = ("fixed_futility", " and these boundaries") if problem.has_fixed_futility else ("beta", "")
            raise InputError(f"scenario.{field}", f"no m up to {MAX_M:,} leaves enough power for this spending{cause}")
        raise unreachable_power(scenario, "with this rollout", most)
    if m not in allowed:
        raise InputError(
            "scenario.max_m", f"this spending needs an m of {m:,}, but the largest allowed is {allowed[-1]:,}"
        )
    return design
