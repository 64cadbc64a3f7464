"""A valid design to start from, or the reason why there is none."""

from collections.abc import Callable, Sequence

from scipy.special import ndtr, ndtri

from gssw_core.design.design import Design, check_estimable
from gssw_core.design.fixed_sample import design_without_early_stops, rounded_down, unreachable_power
from gssw_core.design.information import accrual, smallest_m
from gssw_core.design.rollout import Rollout
from gssw_core.design.scenario import Scenario, allowed_m
from gssw_core.foundation.cancelling import carry_on
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_M, MIN_M
from gssw_core.optimiser.allocations import AllocationSpace
from gssw_core.optimiser.frontier import Frontier, weights_favouring
from gssw_core.sequential.problem import sufficient_information


def first_design(scenario: Scenario, space: AllocationSpace) -> tuple[int, Design]:
    """An m below which nothing is allowed or has the power, and the smallest design found with no early stops."""
    allowed, strength = allowed_m(scenario), _Strength(scenario, space)
    if not space.free_clusters:
        check_estimable(scenario, space.switch_times(space.least))
    if not strength.has_power(allowed[-1]):
        raise _conflict(scenario, space)
    m = smallest_m(lambda n: n >= allowed[-1] or (n in allowed and strength.has_power(n))) or MAX_M
    least = smallest_m(lambda n: n >= m or (n in allowed and strength.could_have_power(n))) or MIN_M
    return least, design_without_early_stops(scenario, m, strength.strongest(m))


class _Strength:
    """How much information the last analysis can have."""

    def __init__(self, scenario: Scenario, space: AllocationSpace) -> None:
        self._scenario, self._space = scenario, space
        self._needed = sufficient_information(scenario.hypothesis.alpha, scenario.beta)
        self._weights = weights_favouring(-1, len(scenario.analyses))

    def strongest(self, m: int) -> Sequence[int]:
        frontier = Frontier(self._scenario, self._space, m)
        plane = frontier.plane(self._weights)
        counts = frontier.whole_peak(plane)
        if m == allowed_m(self._scenario)[-1] and frontier.information(counts)[-1] < self._needed <= plane.height:
            # A refusal hangs on this, so a local search is not enough.
            rivals = frontier.allocations_within(plane, plane.height - self._needed, carry_on)
            if rivals is not None:
                counts = max([counts, *rivals], key=lambda rival: frontier.information(rival)[-1])
        return self._space.switch_times(counts)

    def most(self, m: int) -> float:
        return float(
            accrual(self._scenario.model, m, self.strongest(m)).information[0, -1]
            * self._scenario.hypothesis.effect_to_detect**2
        )

    def has_power(self, m: int) -> bool:
        return self.most(m) >= self._needed

    def could_have_power(self, m: int) -> bool:
        return Frontier(self._scenario, self._space, m).plane(self._weights).height >= self._needed


def _conflict(scenario: Scenario, space: AllocationSpace) -> InputError:
    largest, strength = allowed_m(scenario)[-1], _Strength(scenario, space)
    is_limited = scenario.rollout != Rollout()
    circumstance = "within the limits on the rollout" if is_limited else "with any rollout"
    if not space.free_clusters:
        circumstance = "with this rollout"
    remedy = ""
    if is_limited or not space.free_clusters:
        free = scenario.replace(rollout=Rollout())
        if _Strength(free, AllocationSpace.allowed_by(free)).has_power(largest):
            remedy = "another rollout" if not space.free_clusters else "looser limits on the rollout"

    def passes(clusters: int, m: int) -> bool:
        larger = scenario.replace(clusters=clusters, cluster_sizes=())
        return _Strength(larger, AllocationSpace.allowed_by(larger)).has_power(m)

    enough = smallest_m(strength.has_power)
    power = float(ndtr(strength.most(largest if enough else MAX_M) ** 0.5 + ndtri(scenario.hypothesis.alpha)))
    is_free = space.free_clusters and scenario.rollout.max_per_period is None
    return power_conflict(scenario, circumstance, power, enough, remedy, passes if is_free else None)


def power_conflict(
    scenario: Scenario,
    circumstance: str,
    power: float,
    enough: int | None,
    remedy: str = "",
    passes: Callable[[int, int], bool] | None = None,
) -> InputError:
    """`enough` is the m that has the power, if any does. `power` is that of the largest m allowed, or else of any."""
    if enough is None:
        return unreachable_power(scenario, circumstance, power, remedy=remedy, passes=passes)
    return InputError(
        "scenario.max_m",
        f"the largest m allowed, {allowed_m(scenario)[-1]:,}, gives {rounded_down(power)} power at best "
        f"{circumstance}; {100 * (1 - scenario.beta):g}% needs an m of {enough:,}{f', or {remedy}' if remedy else ''}",
    )
