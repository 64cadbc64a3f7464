"""Trials with a binary or count outcome, whose effect is a difference.

Each cluster-period has its own proportion or rate, from a beta or gamma law with the cell's mean and
the true ICC. A normal copula ties a cluster's periods together. A cluster's own effect of the intervention
is normal, and is cut off where it would take a proportion or rate out of range.
"""

import math

import numpy as np
from scipy.special import betaincinv, gammaincinv, ndtr

from gssw_core.estimation.batch.layout import Layout, Trials
from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.errors import InputError
from gssw_core.model.outcome import Outcome, variance_of
from gssw_core.model.terms import TreatmentEffect
from gssw_core.model.variance import Variance, correlations_of
from gssw_core.simulation.normal_trials import shared_effects, term_effects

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
        self._own_share = self._share_of_own_visits() if self._is_binary and truth.individual else 0.0

    def _tabulate(self, means: Floats) -> Floats:
        truth, chances = self._truth, ndtr(_SCORES)
        if truth.icc < _NEGLIGIBLE_ICC:
            return np.tile(means, len(chances))
        if self._is_binary:
            return np.asarray(betaincinv(means * (1 / truth.icc - 1), (1 - means) * (1 / truth.icc - 1), chances))
        scale = (truth.cluster + truth.cluster_period) / truth.residual
        return np.asarray(scale * gammaincinv(means / scale, chances))

    def _share_of_own_visits(self) -> float:
        """Return how often a visit must use its person's own random number, for a binary outcome to have the IAC.

        Two such visits agree less when their periods' proportions differ, and this makes up for that.
        """
        rates = np.sort(self._rates(np.random.default_rng(0), 1 + 200_000 // self._level_of.size), axis=2)
        periods = rates.shape[2]
        # Over pairs of periods: the mean of the lesser proportion, less that of their product.
        lesser = 2 * rates @ np.arange(periods - 1.0, -1, -1)
        products = rates.sum(axis=2) ** 2 - (rates**2).sum(axis=2)
        most = (lesser - products).mean() / (periods * (periods - 1)) / (rates * (1 - rates)).mean()
        return math.sqrt(min(self._truth.iac / most, 1))

    def numbers_held(self, *, squares: bool, cohort: bool) -> int:
        """Return about how many numbers each trial needs beyond its cells' totals."""
        most = int(self._layout.cell_sizes(self._layout.sizes).max())
        return most * self._level_of.shape[1] // 4 if self._needs_people(squares, cohort) else 0

    def _needs_people(self, squares: bool, cohort: bool) -> bool:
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
        """Return trials' sums. Those of `squares` may be left out, and are split by person only for a `cohort`."""
        layout, people, rates = self._layout, self._layout.cell_sizes(sizes), self._rates(random, count)
        if self._needs_people(squares, cohort):
            return self._person_by_person(random, rates, sizes, checkpoint)
        if not self._is_binary:
            return Trials(sizes, random.poisson(people * rates) / people)
        means = random.binomial(people.astype(np.int64), rates) / people
        return Trials(sizes, means, layout.at_analyses((people * means * (1 - means) * layout.observed).sum(axis=1)))

    def _rates(self, random: np.random.Generator, count: int) -> Floats:
        """Return each cell's own proportion or rate, by trial."""
        truth, exposures = self._truth, self._layout.exposures
        scores = shared_effects(random, truth.replace(treatment=0), count, exposures)
        scores /= math.sqrt(truth.cluster + truth.cluster_period) or 1
        places = np.clip((scores - _SCORES[0]) / (_SCORES[1] - _SCORES[0]), 0, len(_SCORES) - 1.001)
        below = places.astype(np.int64)
        low, high = (self._quantiles[self._level_of, below + step] for step in (0, 1))
        rates = low + (high - low) * (places - below)
        if truth.treatment:
            rates = np.clip(
                rates + term_effects(random, truth, TreatmentEffect(), count, exposures),
                0,
                1 if self._is_binary else None,
            )
        return np.asarray(rates)

    def _person_by_person(
        self, random: np.random.Generator, rates: Floats, sizes: Floats, checkpoint: Checkpoint
    ) -> Trials:
        layout, (count, _, periods), retention = self._layout, rates.shape, self._truth.retention
        means, squares, personal = (
            np.empty_like(rates),
            np.zeros((count, periods)),
            np.zeros((count, *layout.visits.shape)),
        )
        for cluster, pattern in enumerate(layout.pattern_of):
            checkpoint()
            size = layout.cell_sizes(sizes[:, cluster])
            is_there = np.arange(size.max())[:, None] < size[:, None]
            values = self._measure(random, rates[:, None, cluster], is_there.shape[1], 1) * is_there
            means[:, cluster] = values.sum(axis=1) / size
            deviations = (values - means[:, None, cluster]) * (is_there & layout.observed[cluster])
            squares += np.einsum("rit,rit->rt", deviations, deviations)
            totals = layout.at_analyses(deviations)
            personal[:, :, pattern] += np.einsum("rik,rik->rk", totals, totals)
            if retention < 1:  # as for a normal outcome, only the means are those of the open cohort
                values = self._measure(random, rates[:, None, cluster], is_there.shape[1], retention) * is_there
                means[:, cluster] = values.sum(axis=1) / size
        return Trials(sizes, means, layout.at_analyses(squares), personal / np.maximum(layout.visits, 1))

    def _measure(self, random: np.random.Generator, rates: Floats, people: int, retention: float) -> Floats:
        """Return the outcomes by trial, place in the cohort, and period."""
        truth, each_visit = self._truth, (len(rates), people, rates.shape[2])
        each_person = each_visit if retention < 1 else (len(rates), people, 1)

        def lasting(draws: Floats) -> Floats:
            if retention == 1:
                return draws
            arrivals = np.maximum.accumulate(
                (random.random(each_visit) >= retention) * np.arange(each_visit[2]), axis=2
            )
            return np.take_along_axis(draws, arrivals, axis=2)

        if self._is_binary:
            is_own = random.random(each_visit) < self._own_share
            return np.asarray(
                np.where(is_own, lasting(random.random(each_person)), random.random(each_visit)) < rates, float
            )
        if truth.individual:
            spread = truth.individual / (truth.residual**2 + truth.cluster + truth.cluster_period)
            rates = rates * lasting(random.gamma(1 / spread, spread, each_person))
        return np.asarray(random.poisson(rates, each_visit), float)
