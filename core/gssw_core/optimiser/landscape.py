"""The information and the measurements that each allocation gives at each m."""

from functools import cached_property, lru_cache

import numpy as np

from gssw_core.design.gls import Members, information_matrices
from gssw_core.design.information import Counts, whitened_sequences
from gssw_core.design.scenario import Scenario
from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.model.variance import Variance
from gssw_core.optimiser.allocations import AllocationSpace
from gssw_core.optimiser.surfaces import GeneralSurface, QuadraticSurface, Surface

_SIZE_LEVELS = 6
_CACHED_CELLS = 8_000_000


def matrix_cells(scenario: Scenario) -> int:
    """Return about how many numbers describe one kind of cluster at one m."""
    if scenario.model.has_one_covariance:
        return scenario.periods
    return sum((2 * period if scenario.exposure_window else period + 1) ** 2 for period in scenario.analyses)


class Landscape:
    """Information is in units where the effect to detect is 1, and measurements are for each unit of m.

    While unequal clusters are yet to be assigned, each is a blend of all their sizes. That gives the mean
    measurements, and a little more than the mean information.
    """

    def __init__(self, space: AllocationSpace, *, assigned: bool, checkpoint: Checkpoint) -> None:
        self.space, self.checkpoint = space, checkpoint
        self._model = space.scenario.model
        self.is_blended = not assigned and self._model.cells.has_random_sizes
        self.cells = (1 + space.width) * matrix_cells(space.scenario)
        self.at = lru_cache(max(2, _CACHED_CELLS // self.cells))(self._surface_at)

    @property
    def is_concave_in_m(self) -> bool:
        """Whether each cluster's term in a plane is known to be concave in m, as it is for variance components."""
        return isinstance(self._model.variation, Variance)

    def at_each(self, sizes: Wholes) -> Surface:
        """Return the surface that has each of these values of m in turn."""
        distinct, which = np.unique(sizes, return_inverse=True)
        surfaces = [self.at(m) for m in distinct.tolist()]
        return surfaces[0] if len(surfaces) == 1 else type(surfaces[0]).stacked(surfaces).taking(which)

    def information(self, m: int, counts: Counts | Floats) -> Floats:
        """Return the information at each analysis, for each row of counts."""
        return self.at(m).information(counts, self.checkpoint)

    def measurements(self, counts: Counts | Floats) -> Floats:
        """Return the measurements so far at each analysis, for each row of counts."""
        return np.asarray(self.measurement_terms[0] + counts @ self.measurement_terms[1:])

    @cached_property
    def measurement_terms(self) -> Floats:
        """The measurements so far from the decided clusters, and then from one cluster at each count."""
        cells, members = self._model.cells, self._members
        observed = cells.measured[members.switch_times - 1] & cells.patterns[members.patterns]
        each = (observed * cells.period_sizes).cumsum(axis=1)[:, np.array(self._model.analyses) - 1]
        terms = np.zeros((len(members.starts) - 1, each.shape[1]))
        owners = np.arange(len(terms)).repeat(np.diff(members.starts))
        np.add.at(terms, owners, each * (members.sizes * members.weights)[:, None])
        return terms

    @cached_property
    def has_fixed_measurements(self) -> bool:
        """Whether every allocation takes the same measurements."""
        by_group = self.space.by_group(self.measurement_terms[1:].T)
        return bool((by_group == by_group[..., :1]).all())

    @cached_property
    def _members(self) -> Members:
        """The decided clusters as one group, and then one cluster at each count."""
        space, cells = self.space, self._model.cells
        decided = np.flatnonzero(space.decided)
        rows = np.append(decided, np.repeat([group[0] for group in space.groups], len(space.times))).astype(np.int64)
        times = np.append(space.decided[decided], np.tile(space.times, len(space.groups)))
        sizes, weights = cells.cluster_sizes[:, None], np.ones(1)
        if self.is_blended:
            free = cells.cluster_sizes[cells.free_rows]
            levels, frequencies = np.unique(free, return_counts=True)
            weights = frequencies.astype(float)
            if len(levels) > _SIZE_LEVELS:
                levels = np.sort(free).repeat(_SIZE_LEVELS).reshape(_SIZE_LEVELS, -1).mean(axis=1)
                weights = np.ones(_SIZE_LEVELS)
            sizes = sizes.repeat(len(levels), axis=1)
            sizes[cells.free_rows] = levels
        parts = len(weights)
        return Members(
            parts * np.append(0, len(decided) + np.arange(space.width + 1)),
            times.repeat(parts),
            cells.pattern_of[rows].repeat(parts),
            sizes[rows].ravel(),
            np.tile(weights / weights.sum(), len(rows)),
        )

    def _surface_at(self, m: int) -> Surface:
        model, space, scale = self._model, self.space, self._model.hypothesis.effect_to_detect
        if model.has_one_covariance:
            sequences = scale * whitened_sequences(model, m)
            decided = sequences[space.decided[space.decided > 0] - 1]
            moments = np.array([(decided**power).sum(axis=0) for power in range(3)])
            seen = np.arange(model.cells.periods) < np.array(model.analyses)[:, None]
            return QuadraticSurface((sequences[None, space.times - 1], moments[None]), seen.astype(np.int64))
        arrays, layout, effects = [], [], model.columns.shape[-1]
        totals = information_matrices(model, m, self._members, self.checkpoint)
        while totals:
            matrices = totals.pop(0)
            # Lengths of exposure that no cluster has reached yet are left out.
            kept = np.einsum("kii->i", matrices) > 0
            kept[effects - 1 :] = True
            matrices = matrices if kept.all() else matrices[:, kept][:, :, kept]
            arrays.append(np.ascontiguousarray(matrices[None]))
            arrays[-1] *= scale**2
            layout.append(kept[:effects].sum())
        return GeneralSurface(tuple(arrays), np.array(layout))
