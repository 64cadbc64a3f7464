"""Random effects of any structure, with a matrix of period by period for each cluster."""

from functools import cached_property

import numpy as np

from gssw_core.estimation.generalised.effects import Posterior, Prior
from gssw_core.estimation.generalised.layout import Layout, People
from gssw_core.foundation.arrays import Floats
from gssw_core.model.structure import Structure
from gssw_core.model.terms import Periods

_CORRELATION_STEP = 1e-5  # of the central difference that gives a pattern's derivative


class DensePrior(Prior):
    """The general form. `values` has a row of the structure's parameters for each trial.

    Its matrices are by trial, cluster, period and period, with an axis of length 1 where they do not vary.
    """

    def __init__(
        self,
        layout: Layout,
        structure: Structure,
        periods: Periods,
        exposures: Floats,
        values: Floats,
        pool_sizes: Floats | None,
    ) -> None:
        self.layout, self.size = layout, len(structure.parameters)
        place = {key: place for place, key in enumerate(structure.parameters)}
        spread = values.T[:, :, None, None, None]
        self.covariance: Floats = np.zeros((len(values), 1, len(periods), len(periods)))
        self.derivatives: dict[int, Floats] = {}  # by the parameter's place
        self.person_place = 0
        for term in structure.terms:
            if term.is_personal:
                self.person_place = place[term.key]
                continue
            variance, other = spread[place[term.key]], place.get(term.correlation_key or "")
            pattern = term.pattern(periods, exposures, 1.0 if other is None else spread[other])
            self.covariance = self.covariance + variance * pattern
            self.derivatives[place[term.key]] = pattern
            if other is not None:
                above, below = (
                    term.pattern(periods, exposures, spread[other] + sign * _CORRELATION_STEP) for sign in (1, -1)
                )
                self.derivatives[other] = variance * (above - below) / (2 * _CORRELATION_STEP)
        # A pool's rows hold its people's sums, so its effect counts as their mean but in the determinant.
        self.person_variance = values[:, self.person_place]
        self.shares = np.ones((1, 1)) if pool_sizes is None else 1 / pool_sizes  # by seat and trial

    def effects(self, scores: Floats) -> Floats:
        shared = self.in_rows(_times(self.covariance, self.in_clusters(scores)))
        return np.concatenate([shared, self.person_variance * self.shares * scores[self.layout.cells :]])

    def slopes(self, scores: Floats) -> list[Floats]:
        slopes, cells, vectors = (
            [np.zeros_like(scores) for _ in range(self.size)],
            self.layout.cells,
            self.in_clusters(scores),
        )
        for place, derivative in self.derivatives.items():
            slopes[place][:cells] = self.in_rows(_times(derivative, vectors))
        slopes[self.person_place][cells:] = self.shares * scores[cells:]
        return slopes

    def given(self, weights: Floats) -> Posterior:
        people = self.layout.people
        return _CellPosterior(self, weights) if people is None else _CohortPosterior(self, weights, people)

    def in_clusters(self, effects: Floats) -> Floats:
        """Return the cells' values by trial, cluster and period."""
        layout = self.layout
        return np.ascontiguousarray(effects[: layout.cells].reshape(layout.periods, layout.clusters, -1).T)

    def in_rows(self, vectors: Floats) -> Floats:
        """Return values that are given by trial, cluster and period with a row for each cell."""
        return vectors.T.reshape(self.layout.cells, -1)


class _CellPosterior(Posterior):
    """`absorbed` is what people's own effects take from the information that the rows give about the cells."""

    def __init__(self, prior: DensePrior, weights: Floats, absorbed: Floats | None = None) -> None:
        self._prior = prior
        identity = np.eye(prior.layout.periods)
        self._precision = prior.in_clusters(prior.layout.by_cell(weights))[..., None] * identity
        if absorbed is not None:
            self._precision -= absorbed
        self._system = identity + self._precision @ prior.covariance
        # One trial's overflow must not stop the others.
        self._is_sound = np.isfinite(self._system).all(axis=(1, 2, 3))
        self._system[~self._is_sound] = identity
        try:
            self._inverse = np.linalg.inv(self._system)
        except np.linalg.LinAlgError:
            self._is_sound &= (np.linalg.slogdet(self._system).sign != 0).all(axis=1)
            self._system[~self._is_sound] = identity
            self._inverse = np.linalg.inv(self._system)
        self._inverse[~self._is_sound] = np.nan

    @cached_property
    def _covariance(self) -> Floats:
        return np.asarray(self._prior.covariance @ self._inverse)

    @cached_property
    def _information(self) -> Floats:
        return np.asarray(self._inverse @ self._precision)

    def solve(self, sums: Floats) -> Floats:
        return self._prior.in_rows(_times(self._inverse, self._prior.in_clusters(sums)))

    def log_determinant(self) -> Floats:
        return np.asarray(np.linalg.slogdet(self._system).logabsdet.sum(axis=1))

    def variances(self) -> Floats:
        return self._prior.in_rows(self._covariance.diagonal(axis1=2, axis2=3)).take(self._prior.layout.cell, axis=0)

    def traces(self) -> Floats:
        traces = np.zeros((len(self._system), self._prior.size))
        for place, derivative in self._prior.derivatives.items():
            traces[:, place] = _trace(self._information, derivative)
        return traces

    def period_information(self) -> Floats:
        return np.asarray(self._information.sum(axis=1))


class _CohortPosterior(_CellPosterior):
    """Eliminates each person's effect, which leaves a system of the same form for the cells."""

    def __init__(self, prior: DensePrior, weights: Floats, people: People) -> None:
        visits = people.by_visit(weights)
        self._shares = np.broadcast_to(prior.shares, (people.seats, len(visits))).T.reshape(visits.shape[:-1])
        self._people, self._variance = people, prior.person_variance[:, None, None] * self._shares
        self._weights = visits @ np.ones(visits.shape[-1])
        self._shrinkage = 1 / (1 + self._variance * self._weights)
        self._shrunk = visits * self._shrinkage[..., None]
        super().__init__(prior, weights, people.by_cluster(self._shrunk.mT @ (self._variance[..., None] * visits)))

    @cached_property
    def _links(self) -> Floats:
        """The covariance of each cell's effect with the weighted sum of those of a person's cells."""
        return np.asarray(self._shrunk @ self._covariance[:, self._people.block_clusters])

    @cached_property
    def _spreads(self) -> Floats:
        """The variance of that sum for each person."""
        return np.asarray(np.einsum("...t,...t->...", self._links, self._shrunk))

    def solve(self, sums: Floats) -> Floats:
        prior, people = self._prior, self._people
        own = sums[prior.layout.cells :].T.reshape(self._weights.shape)
        taken = people.by_cluster(_times(self._shrunk.mT, self._variance * own))
        shared = _times(self._inverse, prior.in_clusters(sums) - taken)
        personal = self._shrinkage * own - _times(
            self._shrunk, _times(prior.covariance, shared)[:, people.block_clusters]
        )
        return np.concatenate([prior.in_rows(shared), personal.reshape(len(personal), -1).T])

    def log_determinant(self) -> Floats:
        return np.asarray(super().log_determinant() - (np.log(self._shrinkage) / self._shares).sum(axis=(1, 2)))

    def variances(self) -> Floats:
        own = self._variance * (self._shrinkage / self._shares + self._variance * self._spreads)
        added = own[..., None] - 2 * self._variance[..., None] * self._links
        return np.asarray(super().variances() + added.reshape(len(added), -1).T[self._people.visit])

    def traces(self) -> Floats:
        traces = super().traces()
        traces[:, self._prior.person_place] = (self._weights * self._shrinkage - self._shares * self._spreads).sum(
            axis=(1, 2)
        )
        return traces


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return np.asarray((matrices @ vectors[..., None])[..., 0])


def _trace(first: Floats, second: Floats) -> Floats:
    """Return the trace of the product of two matrices, summed over each trial's clusters."""
    return np.asarray(np.einsum("...jk,...kj->...", first, second).sum(axis=1))
