"""Words what would give the power, where estimating the variances leaves a trial short of it."""

from gssw_core.design.scenario import Scenario
from gssw_core.optimiser.ways_out import WayOut


def what_would_do(scenario: Scenario, m: int | None, more_clusters: WayOut | None) -> str:
    """Return the advice, given the limit on m and the larger trial that would each be enough, where there is one."""
    # Simulations differ by chance, so the limit that has just failed may seem to be enough.
    limit = None if m is None else f"a limit on m of {max(m, (scenario.max_m or 0) + 1):,} would be enough"
    if more_clusters is None:
        return limit or "no number of clusters was found to be enough"
    clusters = f"{more_clusters.scenario.clusters:,} clusters" + (" of such sizes" if scenario.cluster_sizes else "")
    return f"{clusters} would be enough" if limit is None else f"{limit}, and so would {clusters}"
