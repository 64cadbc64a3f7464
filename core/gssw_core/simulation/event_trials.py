"""Trials with a binary or count outcome.

Each cluster-period has its own proportion or rate, from a beta or gamma law with the cell's mean and
the true ICC. A normal copula ties a cluster's periods together.
"""

import math

import numpy as np
from scipy.special import betaincinv, gammaincinv, ndtr

from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.errors import InputError
from gssw_core.model.outcome import Outcome, variance_of
from gssw_core.model.variance import Variance, correlations_of
from gssw_core.simulation.layout import Layout, Trials
from gssw_core.simulation.normal_trials import cluster_effects

_SCORES = np.linspace(-6, 6, 601)  # where the quantiles are tabulated
_NEGLIGIBLE_ICC = 1e-9


class EventTrials:
    """At one true effect, which gives each cell its `expected` value."""

    def __init__(self, outcome: Outcome, layout: Layout, expected: Floats, truth: Variance) -> None:
        self._layout, self._is_binary = layout, outcome.kind == "binary"
        self._truth = truth = variance_of(outcome, **correlations_of(truth))
        expected = np.where(layout.observed, expected, outcome.control)
        for mean in (expected.min(), expected.max()):
            if not 0 < mean < (1 if self._is_binary else 1e12):
                name = "proportion" if self._is_binary else "rate"
                raise InputError("effects", f"the effects and period effects give a {name} of {mean:z.4g}")
        distinct, self._level_of = np.unique(expected, return_inverse=True)
        self._quantiles = self._tabulate(distinct[:, None])

    def _tabulate(self, means: Floats) -> Floats:
        truth, chances = self._truth, ndtr(_SCORES)
        if truth.icc < _NEGLIGIBLE_ICC:
            return np.tile(means, len(chances))
        if self._is_binary:
            return np.asarray(betaincinv(means * (1 / truth.icc - 1), (1 - means) * (1 / truth.icc - 1), chances))
        scale = (truth.cluster + truth.cluster_period) / truth.residual
        return np.asarray(scale * gammaincinv(means / scale, chances))

    def needs_people(self, *, squares: bool, cohort: bool) -> bool:
        """Otherwise each cell's total will do."""
        return self._truth.individual > 0 or (squares and (cohort or not self._is_binary))

    def draw(
        self,
        random: np.random.Generator,
        count: int,
        sizes: Floats,
        *,
        squares: bool,
        cohort: bool,
        checkpoint: Checkpoint,
    ) -> Trials:
        """The sums of `squares` may be left out, and are split by person only for an analysis of a `cohort`."""
        layout, truth, people = self._layout, self._truth, sizes[:, :, None]
        scores = cluster_effects(random, truth, (count, len(layout.observed), layout.observed.shape[1]))
        scores /= math.sqrt(truth.cluster + truth.cluster_period) or 1
        places = np.clip((scores - _SCORES[0]) / (_SCORES[1] - _SCORES[0]), 0, len(_SCORES) - 1.001)
        below = places.astype(np.int64)
        low, high = (self._quantiles[self._level_of, below + step] for step in (0, 1))
        rates = low + (high - low) * (places - below)
        if self.needs_people(squares=squares, cohort=cohort):
            return self._person_by_person(random, rates, sizes, checkpoint)
        if not self._is_binary:
            return Trials(sizes, random.poisson(people * rates) / people)
        means = random.binomial(people.astype(np.int64), rates) / people
        return Trials(sizes, means, layout.at_analyses((people * means * (1 - means) * layout.observed).sum(axis=1)))

    def _person_by_person(
        self, random: np.random.Generator, rates: Floats, sizes: Floats, checkpoint: Checkpoint
    ) -> Trials:
        layout, (count, _, periods) = self._layout, rates.shape
        means, squares, personal = (
            np.empty_like(rates),
            np.zeros((count, periods)),
            np.zeros((count, *layout.visits.shape)),
        )
        for cluster, pattern in enumerate(layout.pattern_of):
            checkpoint()
            size = sizes[:, cluster, None]
            is_there = (np.arange(size.max()) < size)[:, :, None]
            values = self._measure(random, rates[:, None, cluster], is_there.shape[1]) * is_there
            means[:, cluster] = values.sum(axis=1) / size
            deviations = (values - means[:, None, cluster]) * (is_there & layout.observed[cluster])
            squares += np.einsum("rit,rit->rt", deviations, deviations)
            totals = layout.at_analyses(deviations)
            personal[:, :, pattern] += np.einsum("rik,rik->rk", totals, totals)
        return Trials(sizes, means, layout.at_analyses(squares), personal / np.maximum(layout.visits, 1))

    def _measure(self, random: np.random.Generator, rates: Floats, people: int) -> Floats:
        """By trial, person and period."""
        truth, each_person, each_visit = self._truth, (len(rates), people, 1), (len(rates), people, rates.shape[2])
        if self._is_binary:
            # Two visits that both use the person's own number agree, which gives them the IAC.
            is_own = random.random(each_visit) < math.sqrt(truth.iac)
            return np.asarray(np.where(is_own, random.random(each_person), random.random(each_visit)) < rates, float)
        if truth.individual:
            spread = truth.individual / (truth.residual**2 + truth.cluster + truth.cluster_period)
            rates = rates * random.gamma(1 / spread, spread, each_person)
        return np.asarray(random.poisson(rates, each_visit), float)
