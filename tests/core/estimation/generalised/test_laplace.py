"""The approximation's quick forms against its general one, and its gradient against differences of its value."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from gssw_core.estimation.generalised.dense import DensePrior
from gssw_core.estimation.generalised.laplace import Laplace
from gssw_core.estimation.generalised.preparation import prepare
from gssw_core.foundation.cancelling import carry_on
from made_up_events import ODDS, RATE, STRUCTURES, analysis_of, made_up_trial

PERIODS = (1, 2, 4, 5, 8)


def ragged(scale, variances):
    """A trial with a covariate, empty cells and gaps between its periods, and a point that is no maximum."""
    trial = made_up_trial(3, scale, variances, clusters=7, size=6, covariates=1, retention=0.7)
    rows = replace(trial.rows.taking((trial.rows.cluster + 2 * trial.rows.period) % 5 > 0), periods=PERIODS)
    prepared = prepare(*analysis_of(scale, variances), rows, trial.names, carry_on)
    values = [variances[key] for key in prepared.trials.structure.parameters]
    return prepared.trials, rows, np.append(prepared.start.coefficients, values)


def at(trials, points):
    return Laplace(trials.among(np.zeros(len(points), dtype=int)), points, np.zeros((len(trials.events), len(points))))


@pytest.mark.parametrize("scale", [ODDS, RATE])
@pytest.mark.parametrize("name", STRUCTURES)
def test_the_gradient_is_the_slope_of_the_value(name, scale):
    trials, _, point = ragged(scale, STRUCTURES[name])
    above, below = (at(trials, point + step * np.eye(len(point))).value for step in (1e-5, -1e-5))
    np.testing.assert_allclose(at(trials, point[None]).gradient[0], (above - below) / 2e-5, atol=1e-5)


@pytest.mark.parametrize("decay", [None, 0.0, 0.7, 1.0])
@pytest.mark.parametrize("extra", [{}, {"cluster_period": 0.2}, {"cluster_period": 0.2, "treatment": 0.3}])
def test_the_linear_time_forms_agree_with_whole_matrices(extra, decay):
    trials, rows, point = ragged(ODDS, {"cluster": 0.4} | extra | ({} if decay is None else {"decay": decay}))
    dense = replace(trials, prior=partial(DensePrior, trials.layout, trials.structure, PERIODS, rows.exposures))
    quick, general = at(trials, point[None]), at(dense, point[None])
    assert quick.value == pytest.approx(general.value, abs=1e-9)
    np.testing.assert_allclose(quick.gradient, general.gradient, atol=1e-7)
    np.testing.assert_allclose(quick.information(), general.information(), atol=1e-6)
