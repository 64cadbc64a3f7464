"""Rollouts that spread the clusters evenly over the switch times."""

from collections import Counter
from collections.abc import Sequence

from gssw_core.design.scenario import Scenario, allowed_switches


def near_balanced(clusters: int, periods: int) -> tuple[int, ...]:
    """Return the paper's rollout, whose switches are spread over periods 2 to T."""
    return _spread(clusters, range(2, max(periods, 3) + 1))  # two periods need a group that stays in control


def balanced_switch_times(scenario: Scenario) -> tuple[int, ...]:
    """Return a near-balanced rollout that keeps the scenario's limits, and has a switch in time for the first analysis.

    Where the limits allow, every cluster starts in control and is measured in the intervention.
    """
    steps, pins = _steps(scenario), {pin.cluster - 1: pin.switch_time for pin in scenario.rollout.pinned}
    times = [pins.get(row, time) for row, time in enumerate(_spread(scenario.clusters, steps))]
    free = [row for row in range(scenario.clusters) if row not in pins]
    in_time = scenario.analyses[0] - scenario.model.cells.delay
    if free and min(times) > in_time:
        times[free[0]] = in_time
    counts = Counter(times)
    for row in reversed(free):  # pins can crowd a period
        if counts[times[row]] > _room(scenario, times[row]):
            spare = [time for time in allowed_switches(scenario) if counts[time] < _room(scenario, time)]
            counts[times[row]] -= 1
            times[row] = min(spare, key=lambda time: (time not in steps, counts[time], -time))
            counts[times[row]] += 1
    if free and len(set(times)) == 1:
        times[free[-1]] = next(time for time in reversed(steps) if time != times[0])
    return tuple(times)


def _steps(scenario: Scenario) -> list[int]:
    """Return the switch times of a classic stepped wedge, with as few others as the limits make necessary."""
    allowed, last_seen = allowed_switches(scenario), scenario.periods - scenario.transition_periods
    steps = [time for time in allowed if 1 < time <= last_seen]
    for other in sorted(set(allowed) - set(steps), key=lambda time: (time == 1, time)):
        if len(steps) < 2 or sum(_room(scenario, time) for time in steps) < scenario.clusters:
            steps.append(other)
    return sorted(steps)


def _room(scenario: Scenario, switch_time: int) -> int:
    cap = scenario.rollout.max_per_period
    return scenario.clusters if cap is None or switch_time > scenario.periods else cap


def _spread(clusters: int, steps: Sequence[int]) -> tuple[int, ...]:
    """Return switches in equal numbers at these times, with any left over going to the earliest."""
    if clusters < len(steps):
        return tuple(steps[round(index * (len(steps) - 1) / (clusters - 1))] for index in range(clusters))
    return tuple(sorted(steps[index % len(steps)] for index in range(clusters)))
