"""How long each cluster-period of real data has been exposed, and so how much of the effect it has."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from gssw_core.data.trial_data import TrialData
from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.model.cells import Cells


@dataclass(frozen=True, eq=False)
class ExposureHistory:
    """By cluster and period: the `lengths` of exposure, and the `shares` of the effect at a treatment of 1."""

    lengths: Wholes
    shares: Floats


def exposure_history(
    data: TrialData, cells: Cells | None = None, planned: Mapping[int, int] | None = None
) -> ExposureHistory:
    """Return the history that the treatment column shows, with any build-up that a study's `cells` plan.

    `planned` has the planned switch time of those clusters of the data that match a row of the design.
    """
    numbers, is_treated = np.array(data.period_numbers), data.exposures > 0
    starts = np.where(is_treated, numbers, numbers[-1] + 1).min(axis=1)
    if cells is not None:
        # Cells may be missing just after a switch. The plan then says when it was, if the data allow that.
        is_before = (data.exposures == 0) & (numbers < starts[:, None])
        earliest = np.where(is_before, numbers, 0).max(axis=1) + 1 + cells.transition_periods
        for cluster, time in (planned or {}).items():
            starts[cluster] = min(max(time + cells.transition_periods, earliest[cluster]), starts[cluster])
    lengths = np.where(is_treated, numbers - starts[:, None] + 1, 0)
    follows_plan = cells is not None and bool(cells.build_up) and is_treatment_binary(data)
    return ExposureHistory(lengths, cells.shares_at(lengths) if cells and follows_plan else np.ones(lengths.shape))


def is_treatment_binary(data: TrialData) -> bool:
    """Return whether every measurement's treatment is 0 or 1, so that the file says nothing of a build-up."""
    shares = np.nan_to_num(data.exposures)
    return bool(np.allclose(data.scatter[..., 0, 0], data.sizes * shares * (1 - shares), rtol=1e-9, atol=1e-12))


def has_mixed_cells(data: TrialData) -> bool:
    """Return whether some cluster-period has measurements that differ in treatment."""
    return bool(data.scatter[..., 0, 0].any())
