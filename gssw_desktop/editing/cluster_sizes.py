"""Rounds lists of cluster sizes, and makes them again for another number of clusters."""

from collections.abc import Sequence
from math import isclose

from gssw_core import InputError, spread_sizes
from gssw_core.design import mean_and_cv

_DIGITS = 4  # significant ones, in sizes that are made or estimated
_ROUNDING = 0.003


def rounded_sizes(sizes: Sequence[float]) -> list[float]:
    return [float(f"{size:.{_DIGITS}g}") for size in sizes]


def are_spread_sizes(sizes: Sequence[float]) -> bool:
    """Return whether these sizes are the ones that their own mean and CV would make."""
    try:
        made = spread_sizes(len(sizes), *mean_and_cv(sizes))
    except InputError:
        return False
    return all(isclose(*pair, rel_tol=_ROUNDING) for pair in zip(sizes, made, strict=True))


def sizes_for(sizes: Sequence[float], clusters: int) -> Sequence[float]:
    """Return the sizes for so many clusters. Only those that came from a mean and CV can follow a new number."""
    if len(sizes) in (0, clusters):
        return sizes
    if not are_spread_sizes(sizes):
        raise InputError("clusters", f"there are {len(sizes):,} cluster sizes; change or clear those instead")
    try:
        return rounded_sizes(spread_sizes(clusters, *mean_and_cv(sizes)))
    except InputError as error:
        reason = f"the CV of sizes {error.reason}" if error.field == "cv" else error.reason
        raise InputError("clusters", reason) from None
