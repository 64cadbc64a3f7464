"""Generalised least squares for many trials at once, each with its own variances.

Columns are the periods, the intervention's and the outcome. Variances are ratios to the residual one. The first
axis is the trial, and there one entry may stand for all.
"""

from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

import numpy as np

from gssw_core.estimation.batch.cut import Cut, adding_by, distinct_rows, of_trials
from gssw_core.estimation.batch.layout import Layout
from gssw_core.estimation.batch.whitening import whitening
from gssw_core.estimation.small_matrices import cholesky
from gssw_core.foundation.arrays import Floats, Wholes

_CLOSED_FORM = {"cluster", "cluster_period", "individual", "treatment"}
_CACHED_CELLS = 120_000  # trials are worked on in parts whose arrays stay in the cache
_FEWEST_TRIALS = 64
_MOST_FACTORS = 18  # so that a product of variance ratios cannot overflow


class Reduced(NamedTuple):
    """What is left once the fixed effects are fitted, in units of the residual variance."""

    estimate: Floats
    information: Floats
    squares: Floats  # of the weighted residuals
    log_determinant: Floats  # of the cell means' covariance and of the information matrix


# From the ratios, and the sum of squares within cells.
Equations = Callable[[Mapping[str, Floats], Floats], Reduced]


def has_closed_form(layout: Layout, keys: Collection[str]) -> bool:
    """Return whether a covariance with these parameters is a multiple of the identity plus a part of rank 2."""
    return layout.has_equal_periods and _CLOSED_FORM.issuperset(keys)


class _LogSum:
    """A weighted sum of logarithms down the first axis."""

    def __init__(self, weights: Wholes) -> None:
        self._alike = [(weight, np.flatnonzero(weights == weight)) for weight in np.unique(weights).tolist()]

    def __call__(self, values: Floats) -> Floats:
        return np.asarray(sum(weight * _log_product(values[rows]) for weight, rows in self._alike))


class ClosedForm:
    """Each cluster's covariance is aI + bJ + cxx', so a few fixed cross-products only need weighting.

    They are those of the changes within a cluster, of its level and, if c is not 0, of the step at its switch.
    Its own arrays have the trial last, since their other axes are too short for numpy to be quick along.
    """

    def __init__(self, cut: Cut, *, has_treatment: bool) -> None:
        self._cut, self._visits, self._has_treatment = cut, cut.seen.sum(axis=1)[:, None], has_treatment
        design, roots = cut.design(cut.periods), np.sqrt(np.maximum(cut.observed.sum(axis=1), 1))[:, None]
        y = np.ascontiguousarray(cut.y.transpose(1, 2, 0))
        level = cut.observed / roots  # by cluster, a unit vector over its periods
        levels, outcome_levels = level[:, None] @ design, level[:, None] @ y
        changes = design - level[:, :, None] * levels
        y_squares = np.einsum("ctr,ctr->cr", y, y)[:, None] - outcome_levels**2
        fixed, varying = [changes.mT @ changes], [np.hstack([changes.mT @ y, y_squares])]
        pairs = [(levels, outcome_levels, levels, outcome_levels)]
        if has_treatment:
            exposures = cut.exposures[cut.group_of]
            height = np.vecdot(exposures, level)
            step = exposures - level * height[:, None]
            steps, outcome_steps = step[:, None] @ design, step[:, None] @ y
            pairs += [(steps, outcome_steps, steps, outcome_steps), (levels, outcome_levels, steps, outcome_steps)]
            self._height, self._step = (
                (cut.group_sums(each) / cut.members)[:, None] for each in (height, np.vecdot(step, step))
            )
        for left, left_outcome, right, right_outcome in pairs:
            fixed.append((left.mT * right + right.mT * left) / 2)
            both = np.concatenate([left.mT, right.mT], axis=2) / 2 @ np.hstack([right_outcome, left_outcome])
            varying.append(np.hstack([both, left_outcome * right_outcome]))
        # With room for the outcome's row, so that one product fills each trial's whole matrix.
        self._fixed = np.pad(np.concatenate([cut.group_sums(part) for part in fixed]), [(0, 0), (0, 1), (0, 1)])
        self._varying = np.concatenate([cut.group_sums(part) for part in varying])
        self._noise = np.ascontiguousarray(1 / cut.sizes.T)
        self._log_within, self._log_between = _LogSum(cut.copies * (self._visits[:, 0] - 1)), _LogSum(cut.copies)
        # Groups with the same sequence have the same fixed cross-products, so their weights are added first.
        firsts, kind_of = distinct_rows(flat := self._fixed.reshape(len(self._fixed), -1))
        self._adding, self._distinct = adding_by(kind_of), flat[firsts].T

    def among(self, rows: Wholes | slice) -> Equations:
        """Return the equations of some trials."""
        varying, noise = _of_trials_last(self._varying, rows), _of_trials_last(self._noise, rows)
        columns, count = varying.shape[1:]
        if self._cut.is_balanced and columns == 2:
            return self._balanced(varying.transpose(1, 0, 2), noise[0])
        share = max(_CACHED_CELLS // max(len(varying), columns**2), _FEWEST_TRIALS)

        def equations(ratios: Mapping[str, Floats], within_cells: Floats) -> Reduced:
            found = np.empty((len(Reduced._fields), count))
            for first in range(0, count, share):
                some = slice(first, first + share)
                own = {key: _of_trials_last(np.atleast_1d(ratio), some) for key, ratio in ratios.items()}
                weights, logs = self._weights(own, _of_trials_last(noise, some))
                products = self._distinct @ (self._adding @ weights)
                if products.shape[1] == 1:  # the variances are known
                    products = products.repeat(len(found[0, some]), axis=1)
                products = products.reshape(columns, columns, -1)
                np.einsum("gr,gpr->pr", weights, varying[..., some], out=products[-1])
                found[:, some] = _reduced(products.transpose(2, 0, 1), _of_trials_last(within_cells, some), logs)
            return Reduced(*found)

        return equations

    def _weights(self, ratios: Mapping[str, Floats], noise: Floats) -> tuple[Floats, Floats]:
        """Return the weight of each cross-product by trial, and the log determinant of the covariance."""
        visits, cluster = self._visits, ratios.get("cluster", 0.0)
        within = ratios.get("cluster_period", 0.0) + noise
        between = within + visits * (cluster + ratios["individual"] * noise if "individual" in ratios else cluster)
        logs = self._log_within(within) + self._log_between(between)
        parts = [1 / within, 1 / between]
        if self._has_treatment:  # by the Sherman-Morrison formula
            level, step = self._height / between, parts[0]
            growth = 1 + ratios["treatment"] * (self._height * level + self._step * step)
            share = ratios["treatment"] / growth
            parts[1:] = parts[1] - share * level**2, -share * step**2, -2 * share * level * step
            logs = logs + self._log_between(growth)
        return np.vstack(np.broadcast_arrays(*parts)), logs

    def _balanced(self, varying: Floats, noise: Floats) -> Equations:
        """Return the equations for one group and one column, which have two strata and no matrix to factorise."""
        (xx, (xy, yy)), visits, copies = (self._fixed[:, 0, 0], varying), self._visits[0, 0], self._cut.copies[0]

        def equations(ratios: Mapping[str, Floats], within_cells: Floats) -> Reduced:
            within = 1 / (ratios.get("cluster_period", 0.0) + noise)
            between = 1 / (1 / within + visits * (ratios.get("cluster", 0.0) + ratios.get("individual", 0.0) * noise))
            information, score = within * xx[0] + between * xx[1], within * xy[0] + between * xy[1]
            estimate = score / information
            squares = within_cells + np.maximum(within * yy[0] + between * yy[1] - score * estimate, 0)
            logs = np.log(information) - copies * ((visits - 1) * np.log(within) + np.log(between))
            return Reduced(estimate, information, squares, logs)

        return equations


class AnyCovariance:
    """Weights each group's cross-products by the inverse of its whole covariance."""

    def __init__(self, cut: Cut) -> None:
        self._cut, groups = cut, [np.flatnonzero(cut.group_of == group) for group in range(len(cut.members))]
        x, y, columns = cut.x, cut.y, cut.x.shape[2]
        self._x_sums = cut.group_sums(x).reshape(-1, columns)
        self._y_sums = np.ascontiguousarray(cut.group_sums(y.swapaxes(0, 1)).swapaxes(0, 1))
        self._xx = np.stack([np.einsum("csa,ctb->stab", x[own], x[own]) for own in groups]).reshape(-1, columns**2)
        xy = np.stack([np.moveaxis(x[own], 2, 0).mT @ y[:, None, own] for own in groups], axis=2)
        yy = np.stack([y[:, own].mT @ y[:, own] for own in groups], axis=1)
        self._with_y = np.concatenate([xy.reshape(len(y), columns, -1), yy.reshape(len(y), 1, -1)], axis=1)

    def among(self, rows: Wholes | slice) -> Equations:
        """Return the equations of some trials."""
        cut, y_sums, with_y = self._cut, self._y_sums[rows], self._with_y[rows]
        sizes, periods, columns = of_trials(cut.sizes, rows), cut.periods, cut.x.shape[2]
        first = len(periods)

        def equations(ratios: Mapping[str, Floats], within_cells: Floats) -> Reduced:
            roots, log_determinants = whitening(cut, ratios, sizes)
            precision = roots.mT @ roots
            flat, stacked = (
                precision.reshape(len(precision), -1),
                precision.reshape(len(precision), -1, precision.shape[3]),
            )
            products = np.zeros((len(with_y), first + columns + 1, first + columns + 1))
            if first:
                products[:, :first, :first] = np.einsum("rgab,g->rab", precision, cut.members)[:, periods][
                    :, :, periods
                ]
                products[:, first:-1, :first] = (self._x_sums.T @ stacked)[:, :, periods]
                products[:, -1, :first] = (y_sums.reshape(len(y_sums), 1, -1) @ stacked)[:, 0, periods]
            products[:, first:-1, first:-1] = (flat @ self._xx).reshape(-1, columns, columns)
            products[:, -1, first:] = np.vecdot(flat[:, None], with_y)
            return _reduced(products, within_cells, log_determinants @ cut.copies)

        return equations


def _log_product(values: Floats) -> Floats:
    """Return the log of the product down the first axis, with few logarithms since they are slow."""
    blocks = (values[first : first + _MOST_FACTORS] for first in range(0, len(values), _MOST_FACTORS))
    return np.asarray(sum(np.log(block.prod(axis=0)) for block in blocks))


def _of_trials_last(array: Floats, rows: Wholes | slice) -> Floats:
    """Return some trials' entries on the last axis, where one entry may stand for all."""
    if array.shape[-1] == 1:
        return array
    return array[..., rows] if isinstance(rows, slice) else array.take(rows, axis=-1)


def _reduced(products: Floats, within_cells: Floats, log_determinant: Floats) -> Reduced:
    """Factorise the weighted cross-products, of which only the lower triangle is used."""
    products[:, -1, -1] += within_cells + 1e-13 * products[:, -1, -1]  # positive, even if the fit is exact
    root = cholesky(products)
    pivots = np.diagonal(root, axis1=1, axis2=2)
    log_determinant = log_determinant + 2 * _log_product(pivots.T[:-1])
    return Reduced(root[:, -1, -2] / pivots[:, -2], pivots[:, -2] ** 2, pivots[:, -1] ** 2, log_determinant)
