"""The exact search: a good design first, and then the proof."""

from gssw_core.optimiser.incumbent import Incumbent
from gssw_core.optimiser.listing import ListedSearch
from gssw_core.optimiser.ranges import RangeSearch

# Covers 12 clusters over 7 periods. Beyond it, bounding regions of information is quicker than listing.
_MOST_LISTED = 60_000


def search(incumbent: Incumbent, *, quick: bool = False) -> bool:
    """A quick search leaves out the proof where that is slow. Returns whether nothing was left out."""
    ranges, allocations = RangeSearch(incumbent), incumbent.space.listed(_MOST_LISTED)
    # A listing finds the best m itself, but only for binding futility.
    if allocations is None or not incumbent.problem.binding:
        ranges.scan()
    if allocations is not None:
        ListedSearch(incumbent).settle(allocations)
    elif not quick:
        ranges.settle()
    return allocations is not None or not quick
