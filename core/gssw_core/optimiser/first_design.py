"""A valid design that stops early only where it must, or the reason why there is none."""

import numpy as np

from gssw_core.design.characteristics import evaluate
from gssw_core.design.design import Design, Randomisation, check_estimable, design_with
from gssw_core.design.fixed_sample import has_power, rounded_down, unreachable_power
from gssw_core.design.information import Counts, accrual
from gssw_core.design.rollout import Rollout
from gssw_core.design.scenario import Scenario, allowed_m
from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.cancelling import Checkpoint, carry_on
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_M, MIN_M
from gssw_core.optimiser.allocations import AllocationSpace
from gssw_core.optimiser.climbing import Climber
from gssw_core.optimiser.judges import PowerJudge
from gssw_core.optimiser.landscape import Landscape
from gssw_core.optimiser.objective import boundary_problem, problem_for_rollout
from gssw_core.optimiser.planes import allocations_above, heights, planes_for
from gssw_core.optimiser.scan import least_near
from gssw_core.sequential.optimal import fewest_stops, most_powerful

_RANDOM_STARTS = 200
_MOST_COMPARED = 200_000


def plain_design(
    scenario: Scenario, m: int, switch_times: list[int], randomisation: Randomisation | None = None
) -> Design:
    """Return the design that has only the scenario's fixed futility boundaries before its last analysis."""
    problem = boundary_problem(scenario, carry_on)
    information: Floats = np.ones(len(scenario.analyses))
    if problem.has_fixed_futility:
        accrued = accrual(scenario.model, m, switch_times, assigned=randomisation is not None)
        problem, information = problem_for_rollout(problem, scenario, accrued)
    return design_with(m, switch_times, fewest_stops(problem, information), randomisation)


def can_have_power(scenario: Scenario, m: int, switch_times: list[int], *, assigned: bool = False) -> bool:
    """Return whether any design with this m and rollout has the power and keeps the fixed futility boundaries."""
    problem = boundary_problem(scenario, carry_on)
    if not problem.has_fixed_futility:
        return has_power(scenario, m, switch_times, assigned=assigned)
    accrued = accrual(scenario.model, m, switch_times, assigned=assigned)
    return most_powerful(*problem_for_rollout(problem, scenario, accrued)) is not None


def usable_starts(space: AllocationSpace, listed: Counts | None) -> Counts:
    """Return a few usable allocations of different shapes, or raise if none is found."""
    scenario, places = space.scenario, np.arange(len(space.times))
    starts = np.zeros((1, 0), dtype=np.int64)
    if space.free_clusters:
        shapes = [np.ones(len(places)), 1.0 * np.isin(places, places[[0, -1]]), 1.0 * (places < space.free_clusters)]
        starts = np.array([space.spread(shape) for shape in shapes])
    else:
        check_estimable(scenario, space.decided.tolist())
    if len(found := space.usable(starts)):
        return found
    if listed is None:
        # Gaps may fall just where those shapes differ.
        random = np.random.default_rng(0)
        for _ in range(_RANDOM_STARTS // len(space.groups) + 10):
            shares = random.dirichlet(np.full(len(places), 0.5), len(space.groups)) * space.group_sizes[:, None]
            if len(found := space.usable(space.rounded(shares.ravel())[None])):
                return found
    elif len(listed):
        return listed[:: 1 + len(listed) // 4]
    causes = ("exposure_window", "unobserved", "observed_window", "transition_periods", "build_up", "rollout")
    field = next(key for key in causes if getattr(scenario, key))
    remedy = "a shorter window" if field == "exposure_window" else "fewer cells without data"
    raise InputError(
        f"scenario.{field}",
        "no rollout was found, within the limits, that can estimate the effect by the first analysis, "
        f"after period {scenario.analyses[0]}; it needs {remedy}, or a later first analysis",
    )


class PowerSearch:
    """Finds the allocations that have the most power, and the least m at which one has enough."""

    def __init__(
        self, landscape: Landscape, starts: Counts, listed: Counts | None, randomisation: Randomisation | None
    ) -> None:
        self._landscape, self._starts, self._listed, self._randomisation = landscape, starts, listed, randomisation
        self._scenario = landscape.space.scenario
        self._problem = boundary_problem(self._scenario, landscape.checkpoint)
        self._judge = PowerJudge(landscape, self._problem)
        self._climber = Climber(landscape, self._judge)

    def first_design(self, *, is_hurried: bool) -> Design:
        """Return a valid design, or raise to say why there is none. In a hurry, its m may be far more than enough."""
        allowed = allowed_m(self._scenario)
        counts = self._starts[0]
        if is_hurried:
            sizes = sorted({min(allowed[0] * 8**power, allowed[-1]) for power in range(2, 7)})
            m = next((m for m in sizes if self._has_power(m, counts)), None)
        else:
            m = self._least_m(counts, allowed[0], allowed)
        if m is None:
            counts = self._surely_strongest(allowed[-1])[0]
            m = self._least_m(counts, allowed[-1], allowed)
        if m is None:
            raise self._conflict()
        return self._design(m, counts)

    def smaller_design(self, design: Design) -> Design:
        """Return a valid design of the least m that climbing finds, with the most power that it finds there."""
        allowed = allowed_m(self._scenario)
        while (m := self._least_m(counts := self.strongest(design.m), design.m, allowed)) and m <= design.m:
            previous, design = design, self._design(m, counts)
            if m == previous.m:
                break
        return design

    def strongest(self, m: int) -> Counts:
        """Return the allocation with the most power that climbing finds at an m."""
        self._climber.score_at(m, lambda _: self._best_of(m, self._starts), 0)
        return self._climber.summits[m].counts

    def _best_of(self, m: int, candidates: Counts) -> Counts:
        if len(candidates) == 1:
            return np.asarray(candidates[0])
        information = self._landscape.information(m, candidates)
        return np.asarray(candidates[self._judge.estimate(information, information).argmin()])

    def _surely_strongest(self, m: int) -> tuple[Counts, bool]:
        """Return the strongest after more effort, and whether no other could have the power if this lacks it."""
        landscape, needed = self._landscape, self._problem.sufficient_information
        is_exact = not (landscape.is_blended or self._problem.has_fixed_futility)
        if self._listed is not None:
            return self._best_of(m, self._listed), is_exact or len(self._listed) == 1
        self.strongest(m)
        self._climber.leap(m)
        counts = self.strongest(m)
        most = landscape.information(m, counts[None])[0, -1]
        if most >= needed or not is_exact:
            return counts, False
        weights = np.eye(len(self._scenario.analyses))[-1:] / most
        plane = planes_for(landscape, m, weights, 0 * weights)
        if heights(landscape, plane, plane.m[:, None])[0, 0] < needed / most:
            return counts, True
        rivals = allocations_above(landscape, plane, needed / most, _MOST_COMPARED)
        return (counts, False) if rivals is None else (self._best_of(m, np.vstack([counts, rivals])), True)

    def _least_m(self, counts: Counts, guess: int, allowed: range) -> int | None:
        scenario, landscape = self._scenario, self._landscape
        if landscape.is_blended:
            times = landscape.space.switch_times(counts)
            # The blend is far quicker than the mean over assignments, and needs only a little less.
            alone = Landscape(
                AllocationSpace.holding_only(scenario, times), assigned=False, checkpoint=landscape.checkpoint
            )

            def blend_has_power(m: int) -> bool:
                information = alone.information(m, np.zeros((1, 0)))[0]
                is_enough = information[-1] >= self._problem.sufficient_information
                return bool(is_enough) and most_powerful(self._problem, information) is not None

            guess = least_near(blend_has_power, guess, allowed) or allowed[-1]

        return least_near(lambda m: self._has_power(m, counts), guess, allowed)

    def _has_power(self, m: int, counts: Counts) -> bool:
        self._landscape.checkpoint()
        times = self._landscape.space.switch_times(counts).tolist()
        return can_have_power(self._scenario, m, times, assigned=self._randomisation is not None)

    def _design(self, m: int, counts: Counts) -> Design:
        return plain_design(self._scenario, m, self._landscape.space.switch_times(counts).tolist(), self._randomisation)

    def _conflict(self) -> InputError:
        scenario, space = self._scenario, self._landscape.space
        largest, is_limited = allowed_m(scenario)[-1], scenario.rollout != Rollout()
        counts, is_sure = self._surely_strongest(largest)
        circumstance = "with any rollout" if is_sure else "with any rollout that was found"
        if is_limited:
            circumstance = "within the limits on the rollout" if is_sure else f"{circumstance} within the limits"
        circumstance = circumstance if space.free_clusters else "with this rollout"
        remedy = ""
        if (is_limited or not space.free_clusters) and _has_power(scenario.replace(rollout=Rollout()), largest):
            remedy = "looser limits on the rollout" if space.free_clusters else "another rollout"
        strongest = self._surely_strongest(MAX_M)[0]
        enough = self._least_m(counts, largest, range(MIN_M, MAX_M + 1))
        enough = enough or self._least_m(strongest, MAX_M, range(MIN_M, MAX_M + 1))
        if enough is not None:
            enough = max(self._least_m(self.strongest(enough), enough, range(MIN_M, enough + 1)) or enough, largest + 1)
        power = evaluate(scenario, self._design(largest, counts) if enough else self._design(MAX_M, strongest)).power
        if self._problem.has_fixed_futility:
            circumstance += " and the fixed futility boundaries"
        if enough is not None:
            return InputError(
                "scenario.max_m",
                f"the largest m allowed, {largest:,}, gives {rounded_down(power)} power at best {circumstance}; "
                f"{100 * (1 - scenario.beta):g}% needs an m of {enough:,}{f', or {remedy}' if remedy else ''}",
            )
        is_free = space.free_clusters and scenario.rollout.max_per_period is None and not scenario.cluster_sizes

        def passes(clusters: int, m: int) -> bool:
            return _has_power(scenario.replace(clusters=clusters), m)

        return unreachable_power(scenario, circumstance, power, remedy=remedy, passes=passes if is_free else None)


def strongest_rollout(scenario: Scenario, m: int, checkpoint: Checkpoint) -> list[int]:
    """Return the switch times with the most power that a climb finds at an m, or raise if none is usable."""
    space = AllocationSpace.allowed_by(scenario)
    landscape = Landscape(space, assigned=False, checkpoint=checkpoint)
    counts = PowerSearch(landscape, usable_starts(space, None), None, None).strongest(m)
    return list(space.switch_times(counts).tolist())


def _has_power(scenario: Scenario, m: int) -> bool:
    """Return whether a climb finds an allocation with the power at an m."""
    try:
        times = strongest_rollout(scenario, m, carry_on)
    except InputError:
        return False
    return can_have_power(scenario, m, times)
