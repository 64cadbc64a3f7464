"""A costly smooth function, as a spline that is refined until it agrees."""

from collections.abc import Callable

import numpy as np

from gssw_core.foundation.arrays import Floats

Curve = Callable[[Floats], Floats]

_MOST_HALVINGS = 14


def tabulated(function: Curve, nodes: Floats, tolerance: float) -> Curve:
    """Return a spline within `tolerance` of the function. Beyond the outer nodes it goes on in a straight line."""
    from scipy.interpolate import CubicSpline  # slow to import, and most commands never need it

    values, doubtful = function(nodes), np.arange(len(nodes) - 1)
    for _ in range(_MOST_HALVINGS):
        middles = (nodes[doubtful] + nodes[doubtful + 1]) / 2
        found = function(middles)
        missed = middles[np.abs(CubicSpline(nodes, values)(middles) - found) > tolerance]
        nodes, values = np.insert(nodes, doubtful + 1, middles), np.insert(values, doubtful + 1, found)
        places = np.searchsorted(nodes, missed)
        if not len(doubtful := np.union1d(places - 1, places)):
            break
    spline, slopes = CubicSpline(nodes, values), np.diff(values) / np.diff(nodes)

    def curve(points: Floats) -> Floats:
        inside = np.clip(points, nodes[0], nodes[-1])
        return np.asarray(spline(inside) + (points - inside) * np.where(points < inside, slopes[0], slopes[-1]))

    return curve
