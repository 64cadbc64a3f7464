"""Chooses round ratios for the ticks of a log axis."""

import math

import numpy as np

_SERIES = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8), (1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,)


def ratio_ticks(low: float, high: float, most: int) -> list[float]:
    """Return the logs of at most so many round ratios, between two logs."""
    low, high = max(low, -600), min(high, 600)
    if high - low < 1:  # over so short a range, even steps of the ratio look nearly even
        span = (math.exp(high) - math.exp(low)) / most or 1
        step = next(
            size * 10 ** math.floor(math.log10(span))
            for size in (1, 2, 5, 10)
            if size * 10 ** math.floor(math.log10(span)) >= span
        )
        return list(np.log(step * np.arange(math.ceil(math.exp(low) / step), math.exp(high) / step)).tolist())
    decades = range(math.floor(low / math.log(10)), math.ceil(high / math.log(10)) + 1)
    for series in _SERIES:
        ticks = [
            tick
            for decade in decades
            for ratio in series
            if low <= (tick := math.log(ratio) + decade * math.log(10)) <= high
        ]
        if len(ticks) <= most:
            break
    return ticks[:: math.ceil(len(ticks) / most) or 1]
