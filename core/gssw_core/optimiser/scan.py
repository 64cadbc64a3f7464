"""Quick searches over m, from a good guess."""

import math
from collections.abc import Callable
from functools import cache

_GOLDEN_SECTION = 0.382


def scan(score_at: Callable[[int], float], start: int, allowed: range, step: float, precision: float) -> None:
    """Search for the m of least score, which is infinite where m is too small. This proves nothing.

    Steps begin at a share `step` of m and double, until golden sections can close in to a relative `precision`.
    """
    score_at, best = cache(score_at), min(max(start, allowed[0]), allowed[-1])
    ends = {}
    for direction in (1, -1):
        stride = step
        while direction not in ends:
            trial = best + direction * max(1, round(abs(best * (1 + stride) ** direction - best)))
            trial = min(max(trial, allowed[0]), allowed[-1])
            is_short = direction > 0 and score_at(best) == math.inf
            if trial == best:
                ends[direction] = best + direction
            elif is_short or score_at(best) > score_at(trial):
                ends[-direction], best, stride = best, trial, 2 * stride
            else:
                ends[direction] = trial
    below, above = ends[-1], ends[1]
    while score_at(best) < math.inf and max(best - below, above - best) > max(1, precision * best):
        end = above if above - best > best - below else below
        trial = round(best * (end / best) ** _GOLDEN_SECTION)
        trial = min(max(trial, best + 1), end - 1) if end > best else max(min(trial, best - 1), end + 1)
        winner, loser = sorted((best, trial), key=score_at)
        below, above = (loser, above) if loser < winner else (below, loser)
        best = winner


def least_near(is_enough: Callable[[int], bool], guess: int, allowed: range) -> int | None:
    """Return the least allowed m that passes a test which every larger m passes too, or None if none does."""
    too_small, enough = allowed[0] - 1, allowed[-1] + 1
    trial, stride = max(guess, allowed[0]), max(1, guess // 50)
    while enough - too_small > 1:
        if not too_small < trial < enough:
            trial = (too_small + enough) // 2 if enough in allowed else allowed[-1]
        if is_enough(trial):
            enough, trial = trial, trial - stride
        else:
            too_small, trial = trial, trial + stride
        stride *= 4
    return enough if enough in allowed else None
