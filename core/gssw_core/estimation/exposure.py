"""How long each cluster-period of real data has been exposed, and so how much of the effect it has."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from gssw_core.data.trial_data import TrialData
from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.foundation.phrases import listed, quoted
from gssw_core.model.cells import Cells
from gssw_core.model.estimand import ConstantEffect, Estimand


@dataclass(frozen=True, eq=False)
class ExposureHistory:
    """By cluster and period: the `lengths` of exposure, and the `shares` of the effect at a treatment of 1.

    The `unsure` clusters switched during a gap in their data, at a time that nothing states.
    """

    lengths: Wholes
    shares: Floats
    unsure: tuple[int, ...] = ()


def exposure_history(
    data: TrialData, cells: Cells | None = None, times: Sequence[int] = (), rows: Mapping[int, int] | None = None
) -> ExposureHistory:
    """Return the history that the data show, with any build-up that a study's `cells` plan.

    Where cells are missing around a switch, a column of switches says when it was, or else the design's switch
    `times` do. `rows` has the design's row for those clusters of the data that are known to have one.
    """
    numbers, is_treated, rows = np.array(data.period_numbers), data.exposures > 0, rows or {}
    transition = 0 if cells is None else cells.transition_periods
    latest = np.where(is_treated, numbers, numbers[-1] + 1).min(axis=1)
    is_before = (data.exposures == 0) & (numbers < latest[:, None])
    earliest = np.minimum(np.where(is_before, numbers, 0).max(axis=1) + 1 + transition * is_before.any(axis=1), latest)
    known = {cluster: times[row] + transition for cluster, row in rows.items()} | dict(data.stated_starts)
    unknown = [cluster for cluster in np.flatnonzero(is_treated.any(axis=1)).tolist() if cluster not in known]
    # The clusters that leave least room for doubt take their planned times first, and each the latest that fits.
    spare = Counter(time + transition for time in times) - Counter(known.values())
    starts, unsure = latest.copy(), []
    for cluster in sorted(unknown, key=lambda each: latest[each] - earliest[each]):
        fitting = [time for time in +spare if earliest[cluster] <= time <= latest[cluster]]
        starts[cluster] = max(fitting, default=latest[cluster])
        spare[int(starts[cluster])] -= 1
        if earliest[cluster] < latest[cluster] and len(fitting) != 1:
            unsure.append(cluster)
    for cluster, start in known.items():
        starts[cluster] = min(max(start, earliest[cluster]), latest[cluster])
    lengths = np.where(is_treated, numbers - starts[:, None] + 1, 0)
    follows_plan = cells is not None and bool(cells.build_up) and is_treatment_binary(data)
    shares = cells.shares_at(lengths) if cells and follows_plan else np.ones(lengths.shape)
    return ExposureHistory(lengths, shares, tuple(sorted(unsure)))


def doubtful_switches(data: TrialData, history: ExposureHistory, estimand: Estimand) -> list[str]:
    """Return a warning if the fit depends on lengths of exposure that the data leave in doubt."""
    if not history.unsure or (isinstance(estimand, ConstantEffect) and (history.shares == 1).all()):
        return []
    names = listed(quoted(data.clusters[cluster]) for cluster in history.unsure)
    return [
        f"The cluster {names} has no data just before its first intervention period, so its lengths of exposure "
        "count from the latest time at which it could have switched. If that is wrong, give a column of switches."
    ]


def is_treatment_binary(data: TrialData) -> bool:
    """Return whether every measurement's treatment is 0 or 1, so that the file says nothing of a build-up."""
    shares = np.nan_to_num(data.exposures)
    return bool(np.allclose(data.scatter[..., 0, 0], data.sizes * shares * (1 - shares), rtol=1e-9, atol=1e-12))


def has_mixed_cells(data: TrialData) -> bool:
    """Return whether some cluster-period has measurements that differ in treatment."""
    return bool(data.scatter[..., 0, 0].any())
