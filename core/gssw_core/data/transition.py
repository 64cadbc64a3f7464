"""The transition periods that a study plans after each cluster's switch."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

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
    noun: str = ""  # what the study calls a cluster

    def rows_of(self, clusters: Sequence[str]) -> dict[int, int]:
        """Return the design's row for each of the data's clusters that can be matched to one."""
        return match_clusters(clusters, self.names, len(self.switch_times), self.noun)[1]

    def planned_rows(
        self, clusters: Sequence[str], cluster: Wholes, period_number: Wholes, exposures: Floats, log: Log
    ) -> Flags:
        """Return which rows lie in their cluster's planned transition.

        A cluster that did not switch as planned keeps its rows, since nothing shows when its transition was.
        """
        if not self.periods:
            return np.zeros(len(cluster), dtype=bool)
        first = np.full(len(clusters), np.inf)
        for place, row in self.rows_of(clusters).items():
            first[place] = self.switch_times[row]
        is_unplaced = np.isinf(first) & (
            _gaps_at_switches(len(clusters), cluster, period_number, exposures) < self.periods
        )
        if unplaced := list(compress(clusters, is_unplaced)):
            log.warnings.append(
                f"The study plans a transition, but has no switch time for the cluster "
                f"{listed(map(quoted, unplaced))}, so none of those rows was left out. Give the design’s clusters "
                "the data’s names, or read a column of switches."
            )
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


def _gaps_at_switches(clusters: int, cluster: Wholes, period_number: Wholes, exposures: Floats) -> Floats:
    """Return how many periods lie between each cluster's rows under control and its first under intervention."""
    last_control, first_exposed = np.full(clusters, -np.inf), np.full(clusters, np.inf)
    np.maximum.at(last_control, cluster[exposures == 0], period_number[exposures == 0].astype(float))
    np.minimum.at(first_exposed, cluster[exposures > 0], period_number[exposures > 0].astype(float))
    return np.asarray(first_exposed - last_control - 1)
