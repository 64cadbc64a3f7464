"""Chooses round ratios for the ticks of a log axis."""

import math
from collections.abc import Iterator

_LEADING_DIGITS = (1,), (2, 5), (3, 1.5, 7), (8, 1.2, 4, 6, 2.5)  # the roundest first
_LARGEST_LOG = 600


def ratio_ticks(low: float, high: float, most: int) -> list[float]:
    """Return the logs of round ratios between two logs, no closer together than `most` even ticks would be."""
    low, high = max(low, -_LARGEST_LOG), min(high, _LARGEST_LOG)
    ticks: list[float] = []
    for tick in map(math.log, _roundest_first(low, high, most)):
        if low <= tick <= high and all(abs(tick - other) >= (high - low) / most for other in ticks):
            ticks.append(tick)
    return sorted(ticks)


def _roundest_first(low: float, high: float, most: int) -> Iterator[float]:
    decades = sorted(range(math.floor(low / math.log(10)), math.ceil(high / math.log(10)) + 1), key=abs)
    if high - low > 0.7:
        for digits in _LEADING_DIGITS:
            yield from (each * 10.0**decade for each in digits for decade in decades)
        return
    # Over so short a range, even steps of the ratio look nearly even. They are closest at the top.
    least = math.exp(high) * (high - low) / most or 1
    unit = 10.0 ** math.floor(math.log10(least))
    step = next(size * unit for size in (1, 2, 5, 10) if size * unit >= least)
    yield from (count * step for count in range(math.ceil(math.exp(low) / step), int(math.exp(high) / step) + 1))
