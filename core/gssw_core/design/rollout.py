"""Limits on when clusters may switch, and the conflicts between them."""

from collections import Counter
from collections.abc import Sequence
from typing import Annotated

from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_CLUSTERS, MAX_PERIODS
from gssw_core.foundation.values import Value, entries, whole

SwitchTime = Annotated[int, whole(1, MAX_PERIODS + 1)]


class Pin(Value):
    """A `cluster`, counted from 1, whose switch time is already decided."""

    cluster: Annotated[int, whole(1, MAX_CLUSTERS)]
    switch_time: SwitchTime


class Rollout(Value):
    """Limits on when clusters may switch. None means no limit."""

    earliest_switch: SwitchTime = 1
    latest_switch: SwitchTime | None = None
    max_per_period: Annotated[int, whole(1, MAX_CLUSTERS)] | None = None
    pinned: Annotated[tuple[Pin, ...], entries(0, MAX_CLUSTERS)] = ()


def switch_range(rollout: Rollout, periods: int) -> range:
    return range(rollout.earliest_switch, (rollout.latest_switch or periods + 1) + 1)


def why_not_estimable(switch_times: Sequence[int], first_analysis: int) -> str:
    """Return why no period up to the first analysis has clusters in both conditions, or nothing if one does."""
    if min(switch_times) > first_analysis:
        return f"no cluster switches by the first analysis, after period {first_analysis}"
    return "all clusters switch together" if len(set(switch_times)) == 1 else ""


def check_rollout(rollout: Rollout, clusters: int, analyses: Sequence[int]) -> None:
    """Raise, naming the limits that conflict, unless some allocation keeps them all."""
    periods, cap = analyses[-1], rollout.max_per_period
    allowed = switch_range(rollout, periods)
    earliest, latest = allowed.start, allowed.stop - 1
    if latest > periods + 1:
        raise InputError(
            "rollout.latest_switch", f"the latest switch, {latest}, must be at most {periods + 1}, which means never"
        )
    if earliest > analyses[0]:
        raise InputError(
            "rollout.earliest_switch",
            f"the earliest switch, {earliest}, comes after the first analysis, in period {analyses[0]}",
        )
    if latest <= earliest:
        raise InputError(
            "rollout.latest_switch",
            f"the latest switch must come after the earliest, {earliest}, or all clusters switch together",
        )
    if cap is not None and latest <= periods and cap * len(allowed) < clusters:
        raise InputError(
            "rollout.max_per_period",
            f"with at most {cap} in each of periods {earliest} to {latest}, "
            f"only {cap * len(allowed)} of the {clusters} clusters can switch",
        )
    if conflict := _pin_conflict(rollout, clusters, analyses):
        raise InputError("rollout.pinned", conflict)


def _pin_conflict(rollout: Rollout, clusters: int, analyses: Sequence[int]) -> str:
    periods, cap = analyses[-1], rollout.max_per_period
    allowed, seen = switch_range(rollout, periods), set()
    for pin in rollout.pinned:
        time = pin.switch_time
        pinned = f"cluster {pin.cluster} is pinned to {'never switch' if time == periods + 1 else f'period {time}'}"
        if pin.cluster > clusters:
            return f"cluster {pin.cluster} is pinned, but there are only {clusters} clusters"
        if pin.cluster in seen:
            return f"cluster {pin.cluster} is pinned twice"
        if time > periods + 1:
            return f"{pinned}, but there are only {periods} periods"
        if time < allowed[0]:
            return f"{pinned}, but the earliest switch is {allowed[0]}"
        if time > allowed[-1]:
            return f"{pinned}, but the latest switch is {allowed[-1]}"
        seen.add(pin.cluster)
    times = [pin.switch_time for pin in rollout.pinned]
    for time, count in Counter(times).items():
        if cap is not None and count > cap and time <= periods:
            return f"{count} clusters are pinned to period {time}, but at most {cap} may switch in one period"
    if len(times) == clusters and (cause := why_not_estimable(times, analyses[0])):
        return f"every cluster is pinned, and {cause}"
    return ""
