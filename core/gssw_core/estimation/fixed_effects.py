"""The fixed effects of a fit besides the periods: the covariates, and then the intervention's columns."""

from dataclasses import dataclass

import numpy as np

from gssw_core.data.trial_data import TrialData, UsedRows
from gssw_core.estimation.exposure import ExposureHistory
from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.errors import InputError
from gssw_core.model.estimand import Estimand

_MOST_NUMBERS = 120_000_000  # rows times columns


@dataclass(frozen=True, eq=False)
class FixedEffects:
    """The columns of the design matrix for some data. The last is that of τ.

    A covariate's columns are standardised. `scales` turn each column's coefficient back to the data's units.
    """

    names: tuple[str, ...]
    scales: Floats
    covariates: Floats | None  # by used row and column
    owners: tuple[str, ...]  # the covariate to which each of those columns belongs
    intervention: Floats  # by cluster, period and column, for a measurement whose treatment is 1

    @classmethod
    def of(cls, data: TrialData, estimand: Estimand, history: ExposureHistory) -> "FixedEffects":
        """Return the columns for the data's covariates and an estimand."""
        intervention = estimand.columns(history.shares, history.lengths)
        names, owners, columns = [], [], []
        rows = data.used_rows
        for covariate in () if rows is None else rows.covariates:
            present = np.unique(covariate.values).astype(int).tolist() if covariate.levels else []
            for code in present[1:] or [None]:
                levels = "" if code is None else f": {covariate.levels[code]} against {covariate.levels[present[0]]}"
                names.append(covariate.name + levels)
                owners.append(covariate.name)
                columns.append(covariate.values if code is None else covariate.values == code)
            if len(covariate.values) * (len(columns) + intervention.shape[-1]) > _MOST_NUMBERS:
                raise InputError("covariates", f"the rows times the columns that these need exceed {_MOST_NUMBERS:,}")
        standardised, scales = None, np.ones(len(columns) + intervention.shape[-1])
        if columns:
            standardised = np.empty((len(columns[0]), len(columns)))
            for index, column in enumerate(columns):
                centred = column.astype(float) - column[0]  # so that a constant is exactly 0
                scales[index] = centred.std() or 1
                standardised[:, index] = (centred - centred.mean()) / scales[index]
        others = ["another length of exposure"] * (intervention.shape[-1] - 1)
        return cls((*names, *others, "Intervention"), scales, standardised, tuple(owners), intervention)

    def by_row(self, rows: UsedRows) -> Floats:
        """Return every column for each row."""
        own = rows.exposures[:, None] * self.intervention[rows.cluster, rows.period]
        return own if self.covariates is None else np.hstack([self.covariates, own])
