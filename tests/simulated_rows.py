"""Trials drawn person by person for any scenario, as a user's table and as the simulation's sufficient statistics."""

import numpy as np

from gssw_core.estimation.batch.layout import Trials
from independent import cell_by_cell


def people_of(random, scenario, design, effect, truth=None):
    """Outcomes by cluster, period and place, with NaN for none; and who holds each place."""
    truth, shares = truth or scenario.variance, cell_by_cell(scenario, design.switch_times)
    relative = np.array(scenario.cluster_sizes or [1] * scenario.clusters)
    sizes = np.outer(design.m * relative / relative.mean(), scenario.period_sizes or [1] * scenario.periods).round()
    shape = (*shares.shape, int(sizes.max()))
    level, own, person = np.empty(shares.shape), np.empty(shape), np.empty(shape, dtype=int)
    for period in range(shape[1]):
        kept, stays = truth.decay * (period > 0), (random.random(shape[::2]) < truth.retention) & (period > 0)
        level[:, period] = (kept * level[:, period - 1] if period else 0) + (1 - kept**2) ** 0.5 * random.normal(
            size=shape[0]
        )
        own[:, period] = np.where(stays, own[:, period - 1], random.normal(size=shape[::2]))
        person[:, period] = np.where(stays, person[:, period - 1], np.arange(shape[2]) + period * shape[2])
    cells = truth.cluster**0.5 * level + truth.cluster_period**0.5 * random.normal(size=shares.shape)
    cells += (effect + truth.treatment**0.5 * random.normal(size=(shape[0], 1))) * shares
    outcomes = cells[..., None] + truth.individual**0.5 * own + truth.residual**0.5 * random.normal(size=shape)
    return np.where(np.arange(shape[2]) < sizes[..., None], outcomes, np.nan), person


def as_table(design, outcomes, person):
    cluster, period, place = np.nonzero(~np.isnan(outcomes))
    treated = period + 1 >= np.array(design.switch_times)[cluster]
    columns = (
        cluster + 1,
        period + 1,
        treated.astype(int),
        person[cluster, period, place],
        outcomes[cluster, period, place],
    )
    return dict(
        zip(("cluster", "period", "treatment", "person", "y"), (each.tolist() for each in columns), strict=True)
    )


def as_trials(layout, outcomes):
    """The sums of a stack of closed cohorts or cross-sections."""
    means = np.nansum(outcomes, axis=3) / np.maximum((~np.isnan(outcomes)).sum(axis=3), 1)
    deviations, ends = np.nan_to_num(outcomes - means[..., None]), np.array(layout.analyses) - 1
    personal = (deviations.cumsum(axis=2) ** 2).sum(axis=3) / np.maximum(layout.observed.cumsum(axis=1), 1)
    squares = (deviations**2).sum(axis=(1, 3)).cumsum(axis=1)
    return Trials(layout.sizes, means, squares[:, ends], personal[:, :, ends].mT @ layout.in_pattern)
