"""Makes cluster sizes again for another number of clusters."""

from collections.abc import Sequence

from gssw_core import InputError, spread_sizes
from gssw_core.design import are_spread_sizes, mean_and_cv, rounded_sizes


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
