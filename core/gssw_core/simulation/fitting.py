"""Analyses many trials at once, with the scenario's variances or by REML in its structure."""

import math
from collections.abc import Callable

import numpy as np

from gssw_core.estimation.newton import Objective, minimise
from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.errors import InputError
from gssw_core.model.covariance import Variation
from gssw_core.model.variance import Variance
from gssw_core.simulation.layout import Layout, Trials
from gssw_core.simulation.normal_equations import AnyCovariance, Cut, Ratios, WithoutDecay, of_trials, whitening_for

_LARGEST_PARAMETER = 35.0
_LEAST_SQUARES = 1e-9  # stands in where every outcome is the same, as rare events can be
_ALL = slice(None)


def has_decay(variation: Variation) -> bool:
    """A covariance function counts, since it needs the same general method."""
    return not isinstance(variation, Variance) or (variation.decay < 1 and variation.cluster > 0)


def fit_trials(
    layout: Layout, trials: Trials, planned: Variation, *, reml: bool, checkpoint: Checkpoint
) -> tuple[Floats, Floats]:
    """The estimated effect and its information, each by trial and analysis."""
    unit = math.sqrt(planned.residual) if isinstance(planned, Variance) else 1.0
    fits = []
    for index, end in enumerate(layout.analyses):
        checkpoint()
        cut = Cut(layout, trials, end, unit)
        try:
            if reml and isinstance(planned, Variance):
                fits.append(_Restricted(layout, trials, index, cut, planned).fit(checkpoint))
            else:
                fits.append(_known_fit(cut, planned, layout.analyses[-1], unit))
        except np.linalg.LinAlgError:
            raise InputError(
                "scenario.variance", "the residual variance is too small to simulate this design"
            ) from None
    estimates, information = np.transpose(fits, (1, 2, 0))
    return estimates * unit, information / unit**2


def _known_fit(cut: Cut, planned: Variation, periods: int, unit: float) -> tuple[Floats, Floats]:
    if has_decay(planned):
        products = AnyCovariance(cut, whitening_for(planned, cut, periods, unit)).among(_ALL)(_ratios())[0]
    else:
        products = WithoutDecay(cut).among(_ALL)(_ratios(**_planned_ratios(planned)))[0]
    products[:, -1, -1] = 2 * products[:, -1, -1] + 1  # unused, but it must stay positive in the factorisation
    root = np.linalg.cholesky(products)
    return root[:, -1, -2] / root[:, -2, -2], root[:, -2, -2] ** 2


def _planned_ratios(planned: Variation) -> dict[str, float]:
    """Of the terms in the scenario's structure. Decay is given as the share that is lost in a period."""
    assert isinstance(planned, Variance)
    terms = {key: getattr(planned, key) / planned.residual for key in ("cluster", "cluster_period", "individual")}
    terms["loss"] = 1 - planned.decay if has_decay(planned) else 0
    return {key: value for key, value in terms.items() if value or key == "cluster"}


def _ratios(**terms: float | Floats) -> Ratios:
    def column(key: str) -> Floats:
        return np.reshape(terms.get(key, 0.0), (-1, 1))

    return Ratios(column("cluster"), column("cluster_period"), column("individual"), 1 - column("loss"))


class _Restricted:
    """The restricted likelihood at one analysis, with the residual variance profiled out.

    Each parameter is log(1 + ratio / scale), where the scale is the least ratio that the data could notice.
    """

    def __init__(self, layout: Layout, trials: Trials, index: int, cut: Cut, planned: Variance) -> None:
        assert trials.squares is not None
        self._system = AnyCovariance(cut) if has_decay(planned) else WithoutDecay(cut)
        self._planned, self._visits, self._people = (
            _planned_ratios(planned),
            layout.visits[index],
            layout.freedom(trials.sizes),
        )
        self._squares = trials.squares[:, index] / planned.residual + _LEAST_SQUARES
        self._personal = (
            trials.personal[:, index] / planned.residual if planned.individual and trials.personal is not None else None
        )
        self._freedom = np.maximum(cut.freedom + self._people @ self._visits, 1)
        noise, periods = 1 / layout.sizes.max(), cut.x.shape[1]
        loss = noise / (noise + self._planned["cluster"])
        scales = {"cluster": noise / periods, "cluster_period": noise, "individual": 1 / periods, "loss": loss}
        self._scales = np.array([scales[key] for key in self._planned])
        self._upper = np.array([math.log1p(1 / loss) if key == "loss" else _LARGEST_PARAMETER for key in self._planned])

    def fit(self, checkpoint: Checkpoint) -> tuple[Floats, Floats]:
        start = np.tile(np.log1p(list(self._planned.values()) / self._scales), (len(self._squares), 1))
        root, _ = self._factorising(_ALL)(minimise(self._deviance, start, self._upper, checkpoint))
        return root[:, -1, -2] / root[:, -2, -2], (root[:, -2, -2] / root[:, -1, -1]) ** 2 * self._freedom

    def _deviance(self, rows: Wholes) -> Objective:
        factorise, freedom = self._factorising(rows), of_trials(self._freedom, rows)

        def deviance(parameters: Floats) -> Floats:
            root, log_determinant = factorise(parameters)
            logs = 2 * np.log(np.diagonal(root, axis1=1, axis2=2))
            return np.asarray(log_determinant + logs[:, :-1].sum(axis=1) + freedom * logs[:, -1])

        return deviance

    def _factorising(self, rows: Wholes | slice) -> Callable[[Floats], tuple[Floats, Floats]]:
        equations, squares, people = self._system.among(rows), self._squares[rows], of_trials(self._people, rows)
        personal = None if self._personal is None else self._personal[rows]

        def factorise(parameters: Floats) -> tuple[Floats, Floats]:
            ratios = _ratios(**dict(zip(self._planned, (self._scales * np.expm1(parameters)).T, strict=True)))
            products, log_determinant = equations(ratios)
            within = squares
            if personal is not None:
                spread = 1 + self._visits * ratios.individual
                within = np.maximum(squares - personal.sum(axis=1), _LEAST_SQUARES) + (personal / spread).sum(axis=1)
                log_determinant = log_determinant + (people * np.log(spread)).sum(axis=1)
            products[:, -1, -1] += within
            return np.linalg.cholesky(products), log_determinant

        return factorise
