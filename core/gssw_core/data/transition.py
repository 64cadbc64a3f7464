"""The transition periods that a study plans after each cluster's switch."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gssw_core.data.matching import match_clusters
from gssw_core.data.table import Log
from gssw_core.foundation.arrays import Flags, Floats, Wholes
from gssw_core.foundation.phrases import listed, quoted

IN_TRANSITION = "in a transition period"


@dataclass(frozen=True)
class Transition:
    """So many `periods` from each switch go unmeasured. The `switch_times` and `names` are a design's, if any."""

    periods: int = 0
    switch_times: tuple[int, ...] = ()
    names: tuple[str, ...] = ()

    def planned_rows(
        self, clusters: Sequence[str], cluster: Wholes, period_number: Wholes, exposures: Floats, log: Log
    ) -> Flags:
        """Return which rows lie in their cluster's planned transition.

        A cluster that did not switch as planned keeps its rows, since nothing shows when its transition was.
        """
        first = np.full(len(clusters), np.inf)
        if self.periods and self.switch_times:
            for place, row in match_clusters(clusters, self.names, len(self.switch_times))[1].items():
                first[place] = self.switch_times[row]
        since = period_number - first[cluster]
        is_planned = (since >= 0) & (since < self.periods)
        is_astray = np.zeros(len(clusters), dtype=bool)
        is_astray[cluster[(since < 0) & (exposures > 0)]] = True
        is_astray[cluster[(since == self.periods) & (exposures == 0)]] = True
        if kept := np.unique(cluster[is_planned & is_astray[cluster]]).tolist():
            log.warnings.append(
                f"The cluster {listed(quoted(clusters[place]) for place in kept)} did not switch as planned, so the "
                "rows in its planned transition were used."
            )
        return np.asarray(is_planned & ~is_astray[cluster])
