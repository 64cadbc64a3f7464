"""Generalised least squares for many trials at once, each with its own variances.

Columns are the periods, the intervention's and the outcome. Variances are ratios to the residual one. The first
axis is the trial, and there one entry may stand for all.
"""

from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

import numpy as np

from gssw_core.estimation.batch.cut import Cut, of_trials
from gssw_core.estimation.batch.layout import Layout
from gssw_core.estimation.batch.whitening import whitening
from gssw_core.foundation.arrays import Floats, Wholes

_CLOSED_FORM = {"cluster", "cluster_period", "individual", "treatment"}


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


class ClosedForm:
    """Each cluster's covariance is aI + bJ + cxx', so a few fixed cross-products only need weighting.

    They are those of the changes within a cluster, of its level and, if c is not 0, of the step at its switch.
    """

    def __init__(self, cut: Cut, *, has_treatment: bool) -> None:
        self._cut, self._visits, self._has_treatment = cut, cut.seen.sum(axis=1), has_treatment
        design, roots = cut.design(cut.periods), np.sqrt(np.maximum(cut.observed.sum(axis=1), 1))[:, None]
        level = cut.observed / roots  # by cluster, a unit vector over its periods
        levels, outcome_levels = np.einsum("ct,ctp->cp", level, design), np.vecdot(cut.y, level)[:, :, None]
        changes, outcome_changes = design - level[:, :, None] * levels[:, None], cut.y - level * outcome_levels
        along = np.einsum("rct,ctq->rcq", outcome_changes, cut.x)
        fixed = [changes.mT @ changes]
        varying = [np.dstack([outcome_changes[:, :, cut.periods], along, np.vecdot(outcome_changes, outcome_changes)])]
        pairs = [(levels, outcome_levels, levels, outcome_levels)]
        if has_treatment:
            exposures = cut.exposures[cut.group_of]
            height = np.vecdot(exposures, level)
            step = exposures - level * height[:, None]
            steps, outcome_steps = np.einsum("ct,ctp->cp", step, design), np.vecdot(cut.y, step)[:, :, None]
            pairs += [(steps, outcome_steps, steps, outcome_steps), (levels, outcome_levels, steps, outcome_steps)]
            self._height, self._step = (
                cut.totals(each[None])[0] / cut.members for each in (height, np.vecdot(step, step))
            )
        for left, left_outcome, right, right_outcome in pairs:
            outer = left[:, :, None] * right[:, None]
            fixed.append((outer + outer.mT) / 2)
            varying.append(np.dstack([(left * right_outcome + right * left_outcome) / 2, left_outcome * right_outcome]))
        # With room for the outcome's row, so that one product fills each trial's whole matrix.
        self._fixed = np.pad(np.concatenate([cut.totals(part[None])[0] for part in fixed]), [(0, 0), (0, 1), (0, 1)])
        self._varying = np.hstack([cut.totals(part) for part in varying])

    def among(self, rows: Wholes | slice) -> Equations:
        """Return the equations of some trials."""
        varying, sizes, columns = self._varying[rows], of_trials(self._cut.sizes, rows), self._fixed.shape[1]
        if self._cut.is_balanced and columns == 2:
            return self._balanced(np.ascontiguousarray(varying.T), sizes[:, 0])

        noise = 1 / sizes

        def equations(ratios: Mapping[str, Floats], within_cells: Floats) -> Reduced:
            cluster, cluster_period, individual, treatment = (
                np.reshape(ratios.get(key, 0.0), (-1, 1))
                for key in ("cluster", "cluster_period", "individual", "treatment")
            )
            within = cluster_period + noise
            between = within + self._visits * (cluster + individual * noise if "individual" in ratios else cluster)
            parts, logs = [1 / within, 1 / between], (self._visits - 1) * np.log(within) + np.log(between)
            if self._has_treatment:  # by the Sherman-Morrison formula
                level, step = self._height / between, 1 / within
                growth = 1 + treatment * (self._height * level + self._step * step)
                share = treatment / growth
                parts[1:] = parts[1] - share * level**2, -share * step**2, -2 * share * level * step
                logs = logs + np.log(growth)
            weights = np.hstack(np.broadcast_arrays(*parts, varying[:, :1, 0])[:-1])
            products = (weights @ self._fixed.reshape(len(self._fixed), -1)).reshape(-1, columns, columns)
            products[:, -1] = (weights[:, None] @ varying)[:, 0]
            return _reduced(products, within_cells, logs @ self._cut.copies)

        return equations

    def _balanced(self, varying: Floats, sizes: Floats) -> Equations:
        """Return the equations for one group and one column, which have two strata and no matrix to factorise."""
        (xx, (xy, yy)), visits, copies = (self._fixed[:, 0, 0], varying), self._visits[0], self._cut.copies[0]

        def equations(ratios: Mapping[str, Floats], within_cells: Floats) -> Reduced:
            within = 1 / (ratios.get("cluster_period", 0.0) + 1 / sizes)
            between = 1 / (1 / within + visits * (ratios.get("cluster", 0.0) + ratios.get("individual", 0.0) / sizes))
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
        self._x_sums, self._y_sums = cut.totals(x[None])[0].reshape(-1, columns), cut.totals(y)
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


def _reduced(products: Floats, within_cells: Floats, log_determinant: Floats) -> Reduced:
    """Factorise the weighted cross-products, of which only the lower triangle is used."""
    products[:, -1, -1] += within_cells + 1e-13 * products[:, -1, -1]  # positive, even if the fit is exact
    root = np.linalg.cholesky(products)
    pivots = np.diagonal(root, axis1=1, axis2=2)
    log_determinant = log_determinant + 2 * np.log(pivots[:, :-1]).sum(axis=1)
    return Reduced(root[:, -1, -2] / pivots[:, -2], pivots[:, -2] ** 2, pivots[:, -1] ** 2, log_determinant)
