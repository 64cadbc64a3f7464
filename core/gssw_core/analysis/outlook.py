"""The information that a real trial's cells have, and will have once the cells still to come are added."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from gssw_core.analysis.records import Forecast, Growth
from gssw_core.data.trial_data import TrialData
from gssw_core.design.design import Design
from gssw_core.design.gls import information_about_effect, whitened_design
from gssw_core.design.scenario import Scenario
from gssw_core.estimation.exposure import ExposureHistory
from gssw_core.foundation.arrays import Flags, Floats, Wholes
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.limits import LARGEST_MAGNITUDE
from gssw_core.model.model import Model
from gssw_core.model.variance import Variance

_CELLS = 2_000_000  # in any one array


class Outlook:
    """The cells that were observed up to a `period`, followed by those that the design has after it.

    `rows` gives the design's row for each cluster of the data that is known to have one.
    """

    def __init__(
        self,
        scenario: Scenario,
        design: Design,
        data: TrialData,
        history: ExposureHistory,
        rows: Mapping[int, int],
        period: int,
        checkpoint: Checkpoint,
    ) -> None:
        self._model, self._period, self._checkpoint = scenario.model, period, checkpoint
        cells, times = scenario.model.cells, np.array(design.switch_times)
        places = data.places_within(period)
        width = max(scenario.periods, places[-1] + 1)
        is_treated = history.lengths > 0
        starts = np.where(is_treated, places + 2 - history.lengths, width + 1).min(axis=1)  # the first treated period
        row_of = _rows_for_all(rows, starts, times, data.sizes.sum(axis=1) > 0)
        shape = max(len(times), row_of.max() + 1), width
        planned = np.zeros(shape)
        planned[: len(times)] = planned_sizes(scenario, design, width)
        self._to_come = planned * (np.arange(width) >= period)
        # A cluster that has not yet switched will do so as planned, or at once if it is late.
        all_starts = np.full(shape[0], width + 1)
        all_starts[: len(times)] = np.maximum(times + cells.transition_periods, period + 1)
        all_starts[row_of] = np.where(is_treated.any(axis=1), starts, all_starts[row_of])
        self._lengths = np.arange(1, width + 1) - all_starts[:, None] + 1
        self._exposures, self._sizes, seen = cells.shares_at(self._lengths), np.zeros(shape), np.ix_(row_of, places)
        self._lengths[seen], self._exposures[seen] = history.lengths, np.nan_to_num(data.exposures) * history.shares
        self._sizes[seen] = _sizes_of(data, scenario)
        due = planned[:, :period].sum()
        self.recruitment = float(self._sizes.sum() / due) if due else None

    def information(self) -> float:
        """Return what the observed cells have with the planned variances."""
        return float(self._accrued(self._model, 0, [self._sizes.shape[1]])[0])

    def forecasts(self, fitted: Variance) -> tuple[Forecast, ...]:
        """Return how the information will have grown by each planned analysis, with planned and `fitted` variances."""
        model, later = self._model, [period for period in self._model.analyses if period > self._period]
        if not later or self._sizes[:, self._period :].any():
            return ()
        seen = replace(model, variation=fitted.replace(retention=model.variance.retention))

        def growths(rate: float) -> list[Growth]:
            levels = (self._accrued(each, rate, [self._period, *later]) for each in (model, seen))
            by_plan, as_seen = (np.clip(each[1:] / each[0], 1, LARGEST_MAGNITUDE) for each in levels)
            return [Growth(planned=a, seen=b) for a, b in zip(by_plan.tolist(), as_seen.tolist(), strict=True)]

        each = zip(later, growths(1), growths(self.recruitment or 1), strict=True)
        return tuple(Forecast(period=period, as_planned=planned, at_rate=at_rate) for period, planned, at_rate in each)

    def _accrued(self, model: Model, rate: float, ends: list[int]) -> Floats:
        """Return the information by each of some periods, if the cells to come have this share of their sizes."""
        sizes, columns = self._sizes + rate * self._to_come, model.estimand.columns(self._exposures, self._lengths)
        width, step = sum(columns.shape[1:]), max(1, _CELLS // sum(columns.shape[1:]) ** 2)
        matrices = np.zeros((len(ends), width, width))
        for part in (slice(first, first + step) for first in range(0, len(sizes), step)):
            self._checkpoint()
            covariances = model.covariances_of(np.where(sizes[part] > 0, sizes[part], 1), self._exposures[part])
            whitened = whitened_design(covariances, columns[part], sizes[part] > 0)
            for matrix, end in zip(matrices, ends, strict=True):
                rows = whitened[:, :end].reshape(-1, width)
                matrix += rows.T @ rows
        return np.maximum(information_about_effect(matrices, columns.shape[2]), 1e-200)


def planned_sizes(scenario: Scenario, design: Design, periods: int) -> Floats:
    """Return the measurements that a design plans in each cell of so many periods, with none past its end."""
    cells = scenario.model.cells
    planned = design.m * np.outer(cells.cluster_sizes, cells.period_sizes) * cells.observed(design.switch_times)
    return np.pad(planned, [(0, 0), (0, max(periods - cells.periods, 0))])[:, :periods]


def _rows_for_all(rows: Mapping[int, int], starts: Wholes, times: Wholes, has_data: Flags) -> Wholes:
    """Return a row for every cluster. The unmatched take the free rows in order of switching, and then new ones."""
    taken = set(rows.values())
    free = [row for row in np.argsort(times, kind="stable").tolist() if row not in taken]
    unmatched = [cluster for cluster in np.lexsort((starts, ~has_data)).tolist() if cluster not in rows]
    found = dict(rows) | dict(zip(unmatched, [*free, *range(len(times), len(times) + len(starts))], strict=False))
    return np.array([found[cluster] for cluster in range(len(starts))])


def _sizes_of(data: TrialData, scenario: Scenario) -> Floats:
    """Return the cells' sizes. Person-time is counted in people with the planned follow-up."""
    rows = data.used_rows
    if rows is None or rows.person_time is None or scenario.outcome is None:
        return data.sizes.astype(float)
    cells = rows.cluster * len(data.periods) + rows.period
    return np.bincount(cells, rows.person_time, data.sizes.size).reshape(data.sizes.shape) / scenario.outcome.follow_up
