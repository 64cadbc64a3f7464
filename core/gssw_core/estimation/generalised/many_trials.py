"""Fits a logistic or Poisson mixed model to each of many simulated trials."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gssw_core.estimation.generalised.columns import StandardColumns
from gssw_core.estimation.generalised.curvature import last_variances
from gssw_core.estimation.generalised.laplace import Trials, batch_size, prior_of
from gssw_core.estimation.generalised.layout import Layout
from gssw_core.estimation.generalised.one_trial import fit_events
from gssw_core.estimation.generalised.pooling import pooled
from gssw_core.estimation.generalised.rows import EventRows
from gssw_core.estimation.generalised.separation import is_one_sided, separates_alone
from gssw_core.estimation.generalised.starts import best_maximum, plain_fit
from gssw_core.foundation.arrays import Flags, Floats, Wholes
from gssw_core.foundation.cancelling import Checkpoint, carry_on
from gssw_core.foundation.errors import InputError
from gssw_core.model.family import Family
from gssw_core.model.structure import Structure

_VALUES_AT_ONCE = 2_000_000  # of the given events; each step on so many takes well under a second


def fit_event_trials(
    family: Family,
    structure: Structure,
    columns: Floats,
    exposures: Floats,
    events: Floats,
    totals: Floats,
    start: Mapping[str, float],
    checkpoint: Checkpoint = carry_on,
    *,
    known: bool = False,
) -> tuple[Floats, Floats]:
    """Return τ's estimate and standard error in each trial, which are NaN where `fit_events` would refuse.

    `columns` is by cluster, period and column, with τ's last, and `exposures` by cluster and period. `events` is
    by trial, cluster and period, and by person too if there is a person effect. `totals` is the same, or has a
    first axis of 1; events are ignored where it is 0. Periods are consecutive. The search starts from the
    variance parameters in `start`, or holds them there if they are `known`.
    """
    fitter = _Fitter(family, structure, columns, exposures, start, known, checkpoint)
    if events.ndim < 4:
        if fitter.has_people:
            raise InputError("individual", "a cohort model needs the events of each person")
        events, totals = events[..., None], totals[..., None]
    totals, results = np.broadcast_to(totals, events.shape), np.empty((2, len(events)))
    size = max(1, _VALUES_AT_ONCE // int(np.prod(events.shape[1:])))
    for first in range(0, len(events), size):
        checkpoint()
        part = slice(first, first + size)
        results[:, part] = fitter.fit(events[part] * (totals[part] > 0), totals[part])
    return results[0], results[1]


@dataclass(frozen=True, eq=False)
class _Fitter:
    """The analysis that the trials share. Events and totals are by trial, cluster, period and person."""

    family: Family
    structure: Structure
    columns: Floats
    exposures: Floats
    start: Mapping[str, float]
    known: bool
    checkpoint: Checkpoint

    @cached_property
    def has_people(self) -> bool:
        return any(term.is_personal for term in self.structure.terms)

    def fit(self, events: Floats, totals: Floats) -> Floats:
        """Return a row of estimates and one of standard errors."""
        if self.has_people:
            results, is_doubtful = self._fit_together(*pooled(events, totals))
        else:
            events, totals = events.sum(axis=3, keepdims=True), totals.sum(axis=3, keepdims=True)
            results, is_doubtful = self._fit_together(events, totals, None)
        for trial in np.flatnonzero(is_doubtful):
            results[:, trial] = self._fit_alone(events[trial], totals[trial])
        return results

    def _fit_together(self, events: Floats, totals: Floats, pool_sizes: Floats | None) -> tuple[Floats, Flags]:
        """Return the results, and which trials are left undone because some rows may be separated."""
        results, is_doubtful = np.full((2, len(events)), np.nan), np.zeros(len(events), dtype=bool)
        rows, (cluster, period, pool) = self._rows(np.asarray(totals.any(axis=0)))
        standard = StandardColumns.of(rows.columns, rows.period, len(rows.periods), self.checkpoint)
        if not standard.is_estimable[-1]:
            return results, is_doubtful
        layout = Layout(cluster, rows.period, rows.person, standard.values, rows.exposures.shape)
        prior, size = prior_of(layout, self.structure, rows.periods, rows.exposures), batch_size(layout)
        for first in range(0, len(events), size):
            part = slice(first, first + size)
            by_row = [np.array(values[part, cluster, period, pool].T, float, order="C") for values in (events, totals)]
            trials = Trials(self.family, self.structure, layout, prior, by_row[0], by_row[1], self.checkpoint)
            if layout.people is not None and pool_sizes is not None:
                by_seat = np.ones((layout.people.seats, trials.events.shape[1]))
                by_seat[layout.people.seat] = np.maximum(pool_sizes[part, cluster, pool].T, 1)
                trials = replace(trials, pool_sizes=by_seat)
            with np.errstate(all="ignore"):  # a step too far shows as an infinite value, and is taken back
                results[:, part], is_doubtful[part] = self._fit_batch(trials, rows)
        return standard.to_given[-1, -1] * results, is_doubtful

    def _fit_batch(self, trials: Trials, rows: EventRows) -> tuple[Floats, Flags]:
        """Return the results for the last standard column, and which trials are doubtful."""
        results = np.full((2, trials.events.shape[1]), np.nan)
        is_possible, trials = _has_events_in_each_condition(trials, rows), _without_one_sided_periods(trials)
        plain = plain_fit(trials)
        if len(regular := np.flatnonzero(is_possible & plain.is_finite)):
            fitted = best_maximum(
                trials.among(regular), plain.coefficients[regular], self.start, known=self.known, thorough=False
            )
            if len(found := np.flatnonzero(np.isfinite(fitted.value))):
                errors = np.sqrt(last_variances(trials.among(regular[found]), fitted.among(found)))
                estimates = fitted.points[found, trials.layout.fixed_effects - 1]
                results[:, regular[found]] = np.where(np.isnan(errors), np.nan, estimates), errors
        if (is_doubtful := is_possible & ~plain.is_finite).any():
            # Where τ's own column separates the outcomes, there is no need to look closer.
            some = trials.among(np.flatnonzero(is_doubtful))
            is_doubtful[is_doubtful] = ~separates_alone(
                self.family, rows.columns[:, -1], some.events, some.totals, rows.period
            )
        return results, is_doubtful

    def _fit_alone(self, events: Floats, totals: Floats) -> tuple[float, float]:
        rows, places = self._rows(totals > 0)
        rows = replace(rows, events=events[places].astype(float), totals=totals[places].astype(float))
        names, known = [""] * rows.columns.shape[1], self.start if self.known else None
        try:
            fit = fit_events(self.family, self.structure, rows, names, self.checkpoint, known=known)
        except InputError:
            return np.nan, np.nan
        return fit.coefficients[-1], np.sqrt(fit.covariance[-1, -1])

    def _rows(self, is_seen: Flags) -> tuple[EventRows, tuple[Wholes, Wholes, Wholes]]:
        """Return a row with no outcome for each cluster, period and person that is seen, and the rows' places."""
        periods = np.flatnonzero(is_seen.any(axis=(0, 2)))
        period, cluster, person = np.nonzero(is_seen[:, periods].transpose(1, 0, 2))
        rows = EventRows(
            cluster=cluster,
            period=period,
            person=cluster * is_seen.shape[2] + person if self.has_people else None,
            columns=self.columns[cluster, periods[period]],
            events=np.zeros(len(cluster)),
            totals=np.zeros(len(cluster)),
            periods=tuple((periods + 1).tolist()),
            exposures=self.exposures[:, periods],
        )
        return rows, (cluster, periods[period], person)


def _has_events_in_each_condition(trials: Trials, rows: EventRows) -> Flags:
    conditions = np.eye(2)[:, rows.condition]
    return np.asarray(~is_one_sided(trials.family, conditions @ trials.events, conditions @ trials.totals).any(axis=0))


def _without_one_sided_periods(trials: Trials) -> Trials:
    layout = trials.layout
    events, totals = (layout.by_period(layout.by_cell(values)) for values in (trials.events, trials.totals))
    if not (is_dropped := is_one_sided(trials.family, events, totals)).any():
        return trials
    is_kept = ~is_dropped[layout.period]
    return replace(trials, events=trials.events * is_kept, totals=trials.totals * is_kept)
