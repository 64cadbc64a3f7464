"""Trials drawn from the logistic or Poisson mixed model."""

import math

import numpy as np

from gssw_core.estimation.batch.layout import Events, Layout
from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.errors import InputError
from gssw_core.model.outcome import Outcome
from gssw_core.model.variance import Variance
from gssw_core.simulation.normal_trials import shared_effects

_LARGEST_PREDICTOR = 30.0


class RatioTrials:
    """At one true effect, which gives each cell its linear predictor before the random effects."""

    def __init__(self, outcome: Outcome, layout: Layout, predictors: Floats, truth: Variance) -> None:
        if np.abs(predictors[layout.observed]).max() > _LARGEST_PREDICTOR:
            raise InputError("effects", "the effects and period effects give a proportion or rate too extreme to draw")
        self._outcome, self._layout, self._predictors, self._truth = outcome, layout, predictors, truth

    def numbers_held(self, *, squares: bool, cohort: bool) -> int:
        """Return about how many numbers each trial needs beyond its cells' totals."""
        people = self._layout.sizes.max() * (1 + (1 - self._truth.retention) * self._predictors.shape[1])
        return int(self._predictors.size * people / 8) if cohort else 0

    def draw(
        self,
        random: np.random.Generator,
        count: int,
        sizes: Floats,
        *,
        squares: bool,
        cohort: bool,
        checkpoint: Checkpoint,
    ) -> Events:
        """Return each cell's events, or each person's if they have effects or the analysis is of a `cohort`."""
        layout, truth = self._layout, self._truth
        predictors = self._predictors + shared_effects(random, truth, count, layout.exposures)
        people = layout.cell_sizes(sizes) * layout.observed
        if cohort or truth.individual:
            checkpoint()
            people = self._attendance(random, sizes)
            own = random.normal(0, math.sqrt(truth.individual), (count, people.shape[1], 1, people.shape[3]))
            predictors = predictors[..., None] + own
        means = self._outcome.family.mean(np.minimum(predictors, _LARGEST_PREDICTOR))
        checkpoint()
        if self._outcome.kind == "binary":
            return Events(random.binomial(people.astype(np.int64), means).astype(float), people)
        time = people * self._outcome.follow_up
        return Events(random.poisson(np.minimum(time * means, 1e15)).astype(float), time)

    def _attendance(self, random: np.random.Generator, sizes: Floats) -> Floats:
        """Return who is measured, by trial, cluster, period and person. One turnover serves the whole batch."""
        (clusters, periods), places = self._predictors.shape, int(sizes.max())
        is_new = random.random((clusters, places, periods)) >= self._truth.retention
        is_new[:, :, 0] = True
        person = is_new.reshape(clusters, -1).cumsum(axis=1).reshape(is_new.shape) - 1
        cluster, place, period = np.indices(is_new.shape)
        attendance = np.zeros((len(sizes), clusters, periods, person.max() + 1))
        attendance[:, cluster, period, person] = (place < sizes[:, :, None, None]) & self._layout.observed[:, None]
        return attendance
