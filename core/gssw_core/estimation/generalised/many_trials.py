"""Fits a logistic or Poisson mixed model to each of many simulated trials."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from gssw_core.estimation.generalised.columns import StandardColumns
from gssw_core.estimation.generalised.curvature import last_variances
from gssw_core.estimation.generalised.laplace import Trials, batch_size, prior_of
from gssw_core.estimation.generalised.layout import Layout
from gssw_core.estimation.generalised.one_trial import fit_events
from gssw_core.estimation.generalised.rows import EventRows
from gssw_core.estimation.generalised.separation import is_one_sided, separates_alone
from gssw_core.estimation.generalised.starts import best_maximum, plain_fit
from gssw_core.foundation.arrays import Flags, Floats, Wholes
from gssw_core.foundation.cancelling import Checkpoint, carry_on
from gssw_core.foundation.errors import InputError
from gssw_core.model.family import Family
from gssw_core.model.structure import Structure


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
    has_people = any(term.is_personal for term in structure.terms)
    if has_people and events.ndim < 4:
        raise InputError("individual", "a cohort model needs the events of each person")
    if events.ndim == 4 and not has_people:
        events, totals = (events * (totals > 0)).sum(axis=3), totals.sum(axis=3)
    count, shape = len(events), (*events.shape[1:], 1)[:3]
    events = events.reshape(count, *shape)
    totals = np.broadcast_to(totals if has_people else totals[..., None], (len(totals), *shape))
    estimates, errors = np.full((2, count), np.nan)
    is_seen = np.asarray(totals.any(axis=0))
    periods = np.flatnonzero(is_seen.any(axis=(0, 2)))
    period, cluster, person = np.nonzero(is_seen[:, periods].transpose(1, 0, 2))
    rows = EventRows(
        cluster=cluster,
        period=period,
        person=cluster * shape[2] + person if has_people else None,
        columns=columns[cluster, periods[period]],
        events=np.zeros(len(cluster)),
        totals=np.zeros(len(cluster)),
        periods=tuple((periods + 1).tolist()),
        exposures=exposures[:, periods],
    )
    standard = StandardColumns.of(rows.columns, period, len(periods), checkpoint)
    if not standard.is_estimable[-1]:
        return estimates, errors
    layout = Layout(cluster, period, rows.person, standard.values, rows.exposures.shape)
    prior, size = prior_of(layout, structure, rows.periods, rows.exposures), batch_size(layout)
    for first in range(0, count, size):
        part = slice(first, first + size)
        batch_events, batch_totals = (
            np.array(np.broadcast_to(values, events.shape)[part, cluster, periods[period], person].T, float, order="C")
            for values in (events, totals)
        )
        trials = Trials(family, structure, layout, prior, batch_events * (batch_totals > 0), batch_totals, checkpoint)
        with np.errstate(all="ignore"):  # a step too far shows as an infinite value, and is taken back
            estimates[part], errors[part] = _fit_batch(trials, rows, standard.to_given[-1, -1], start, known=known)
    return estimates, errors


def _fit_batch(trials: Trials, rows: EventRows, unit: float, start: Mapping[str, float], *, known: bool) -> Floats:
    """Return a row of estimates and one of standard errors. τ is `unit` times the last standard coefficient."""
    results = np.full((2, trials.events.shape[1]), np.nan)
    is_possible, trials = _has_events_in_each_condition(trials, rows), _without_one_sided_periods(trials)
    plain = plain_fit(trials)
    if len(regular := np.flatnonzero(is_possible & plain.is_finite)):
        fitted = best_maximum(trials.among(regular), plain.coefficients[regular], start, known=known)
        if len(found := np.flatnonzero(np.isfinite(fitted.value))):
            errors = unit * np.sqrt(last_variances(trials.among(regular[found]), fitted.among(found)))
            estimates = unit * fitted.points[found, trials.layout.fixed_effects - 1]
            results[:, regular[found]] = np.where(np.isnan(errors), np.nan, estimates), errors
    for trial in _worth_a_closer_look(trials, rows, np.flatnonzero(is_possible & ~plain.is_finite)):
        own = replace(rows, events=trials.events[:, trial], totals=trials.totals[:, trial])
        with suppress(InputError):
            names = [""] * rows.columns.shape[1]
            fit = fit_events(
                trials.family, trials.structure, own, names, trials.checkpoint, known=start if known else None
            )
            results[:, trial] = fit.coefficients[-1], np.sqrt(fit.covariance[-1, -1])
    return results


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


def _worth_a_closer_look(trials: Trials, rows: EventRows, doubtful: Wholes) -> Wholes:
    """Return the doubtful trials in which τ's own column does not separate the outcomes."""
    if not len(doubtful):
        return doubtful
    some = trials.among(doubtful)
    return doubtful[~separates_alone(trials.family, rows.columns[:, -1], some.events, some.totals, rows.period)]
