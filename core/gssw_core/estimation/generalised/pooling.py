"""Pools the people of a simulated cohort whom the likelihood cannot tell apart, so that a large one costs no more.

With a canonical link, a person's effect depends on their outcomes only through their number of events. So people
of one cluster who have the same totals in each period, and as many events in all, share one effect.
"""

import numpy as np

from gssw_core.foundation.arrays import Floats


def pooled(events: Floats, totals: Floats) -> tuple[Floats, Floats, Floats]:
    """Return each pool's events and totals, and how many people it has.

    Events and totals are by trial, cluster, period and person or pool, and the last result lacks the period.
    """
    count, clusters, periods, _ = events.shape
    counts = events.sum(axis=2)
    # This order puts like people together. If unlike ones tie in it, that only makes more pools.
    order = np.lexsort((counts, np.sqrt(np.pi + np.arange(periods)) @ totals))
    sorted_counts, sorted_totals = (
        np.take_along_axis(counts, order, 2),
        np.take_along_axis(totals, order[:, :, None], 3),
    )
    is_present, starts_pool = sorted_totals.any(axis=2), np.ones(counts.shape, dtype=bool)
    starts_pool[..., 1:] = (np.diff(sorted_counts) != 0) | np.diff(sorted_totals).any(axis=2)
    pool = np.empty(counts.shape, dtype=np.int64)
    np.put_along_axis(pool, order, np.maximum(np.cumsum(starts_pool & is_present, axis=2) - 1, 0), 2)
    width = int(pool.max()) + 1

    def by_pool(values: Floats) -> Floats:
        lines = np.arange(values[..., 0].size).reshape(count, clusters, -1, 1)
        sums = np.bincount((width * lines + pool[:, :, None]).ravel(), values.ravel(), width * lines.size)
        return np.asarray(sums, dtype=float).reshape(count, clusters, -1, width)

    return by_pool(events), by_pool(totals), by_pool(totals.any(axis=2, keepdims=True).astype(float))[:, :, 0]
