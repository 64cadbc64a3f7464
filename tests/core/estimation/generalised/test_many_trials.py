"""Many trials at once give what each gives alone."""

import numpy as np
import pytest

from gssw_core import InputError
from gssw_core.estimation.generalised import EventRows, fit_event_trials
from gssw_core.model.family import FAMILIES
from gssw_core.model.structure import Structure
from made_up_events import ODDS, RATE, STRUCTURES, Trial, made_up_totals

CROSS_SECTIONAL = [name for name, variances in STRUCTURES.items() if "individual" not in variances]


def together(scale, variances, *arrays, **options):
    return np.array(
        fit_event_trials(FAMILIES[scale], Structure(()).including(*variances), *arrays, variances, **options)
    )


def one_by_one(scale, variances, columns, exposures, events, totals, known=False):
    results, periods = [], tuple(range(1, exposures.shape[1] + 1))
    for own_events, own_totals in zip(events, np.broadcast_to(totals, events.shape), strict=True):
        cluster, period, *seat = places = np.nonzero(own_totals)
        person = cluster * events.shape[-1] + seat[0] if seat else None
        own = columns[cluster, period], own_events[places], own_totals[places]
        try:
            trial = Trial(scale, variances, EventRows(cluster, period, person, *own, periods, exposures))
            fit = trial.fit(known=variances if known else None)
            results.append((fit.coefficients[-1], np.sqrt(fit.covariance[-1, -1])))
        except InputError:
            results.append((np.nan, np.nan))
    return np.array(results).T


def assert_same(scale, variances, *arrays, known=False):
    found, expected = (fit(scale, variances, *arrays, known=known) for fit in (together, one_by_one))
    np.testing.assert_allclose(found / expected[1], expected / expected[1], atol=2e-3, rtol=0)
    assert np.array_equal(np.isnan(found), np.isnan(expected))
    return found


@pytest.mark.parametrize("known", [False, True])
@pytest.mark.parametrize("scale", [ODDS, RATE])
@pytest.mark.parametrize("name", CROSS_SECTIONAL)
def test_each_structure(name, scale, known):
    arrays = made_up_totals(1, scale, STRUCTURES[name], 8, clusters=10, periods=5)
    assert np.isfinite(assert_same(scale, STRUCTURES[name], *arrays, known=known)).all()


@pytest.mark.parametrize("scale", [ODDS, RATE])
def test_sparse_trials_fail_together_where_they_fail_alone(scale):
    arrays = made_up_totals(2, scale, STRUCTURES["nested"], 60, clusters=6, periods=4, size=8, rate=0.04)
    assert 10 < np.isnan(assert_same(scale, STRUCTURES["nested"], *arrays)[0]).sum() < 50
