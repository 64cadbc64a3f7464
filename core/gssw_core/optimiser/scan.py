"""A quick search over m, which proves nothing."""

from collections.abc import Callable
from functools import cache

_GOLDEN_SECTION = 0.382


def scan(objective_at: Callable[[int], float], first: int, last: Callable[[], int], precision: float = 0.002) -> None:
    """Search for the least objective by golden sections on a log scale, to a precision relative to m.

    `last` gives the largest m worth trying, and is asked once `first` has been tried.
    """
    objective_at = cache(objective_at)
    below, best = first - 1, first
    objective_at(best)
    above = last() + 1
    while max(best - below, above - best) > max(1, precision * best):
        end = above if above - best > best - below else below
        trial = round(best * (end / best) ** _GOLDEN_SECTION)
        trial = min(max(trial, best + 1), end - 1) if end > best else max(min(trial, best - 1), end + 1)
        winner, loser = sorted((best, trial), key=objective_at)
        below, above = (loser, above) if loser < winner else (below, loser)
        best = winner
