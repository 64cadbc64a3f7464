"""Fits the linear mixed model to many trials at one analysis."""

import copy
import math
from collections.abc import Mapping

import numpy as np

from gssw_core.estimation.batch.cut import Cut, of_trials
from gssw_core.estimation.batch.layout import Layout, Trials
from gssw_core.estimation.batch.normal_equations import AnyCovariance, ClosedForm, has_closed_form
from gssw_core.estimation.batch.whitening import group_covariances
from gssw_core.estimation.estimate import Estimate
from gssw_core.estimation.newton import Objective, minimise
from gssw_core.estimation.sandwich import sandwich
from gssw_core.estimation.small_samples import LINEAR_TESTS, RemlFit, Uncertainty, between_within_freedom
from gssw_core.estimation.solution import Coordinates, Solution, ratios_of
from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.errors import InputError
from gssw_core.model.specification import Specification
from gssw_core.model.structure import value_if_absent
from gssw_core.model.variance import Variance

_LEAST_SQUARES = 1e-9  # stands in where every outcome is the same, as rare events can be
_ALL = slice(None)


def fit_linear_trials(
    layout: Layout, trials: Trials, specification: Specification, index: int, checkpoint: Checkpoint
) -> Estimate[Floats]:
    """Return each trial's estimate at the analysis with this index."""
    planned = layout.model.variation
    unit = math.sqrt(planned.residual) if isinstance(planned, Variance) else 1.0
    cut = Cut(layout, trials, layout.analyses[index], unit, specification.structure)
    ratios = planned_ratios(layout, specification)
    try:
        if specification.known is None:
            found = _by_reml(cut, _Restricted(cut, trials, index, ratios), specification, ratios, checkpoint)
        else:
            reduced = _system(cut, ratios).among(_ALL)(ratios, np.ones(1))
            found = Estimate(reduced.estimate, np.broadcast_to(reduced.information**-0.5, reduced.estimate.shape))
    except np.linalg.LinAlgError:
        raise InputError("scenario.variance", "the residual variance is too small to simulate this design") from None
    return Estimate(found.value * unit, found.standard_error * unit, found.degrees_of_freedom)


def planned_ratios(layout: Layout, specification: Specification) -> dict[str, Floats]:
    """Return the scenario's value of each parameter that is fitted, or none at all for a covariance function."""
    if not isinstance(planned := layout.model.variation, Variance):
        return {}
    own, structure = ratios_of(planned), specification.structure
    ratios = {key: own.get(key, np.array(value_if_absent(key))) for key in structure.parameters}
    # Real data show who stayed, so the retention is never estimated.
    return ratios | ({"retention": own["retention"]} if "retention" in own and "individual" in structure else {})


def needs_matrices(layout: Layout, ratios: Mapping[str, Floats]) -> bool:
    """Return whether each group's covariance has to be formed in full."""
    return not (ratios and has_closed_form(layout, ratios.keys()))


def _system(cut: Cut, ratios: Mapping[str, Floats]) -> ClosedForm | AnyCovariance:
    return (
        AnyCovariance(cut)
        if needs_matrices(cut.layout, ratios)
        else ClosedForm(cut, has_treatment="treatment" in ratios)
    )


class _Restricted:
    """The restricted likelihoods of many trials, with the residual variance profiled out. It is a Solver of τ alone."""

    def __init__(self, cut: Cut, trials: Trials, index: int, planned: Mapping[str, Floats]) -> None:
        assert trials.squares is not None
        layout, residual = cut.layout, cut.layout.model.variance.residual
        self.held = {key: planned[key] for key in planned.keys() & {"retention"}}
        self._system = _system(cut, planned)
        self._equations, self._visits = self._system.among(_ALL), layout.visits[index]
        self._squares, self._people = trials.squares[:, index] / residual + _LEAST_SQUARES, layout.freedom(trials.sizes)
        self._personal = None
        if "individual" in planned and trials.personal is not None:
            self._personal = trials.personal[:, index] / residual
            self._squares = np.maximum(self._squares - self._personal.sum(axis=1), _LEAST_SQUARES)
        self.degrees_of_freedom = np.maximum(cut.freedom + layout.freedom_within_cells(trials.sizes)[:, index], 1)

    def among(self, rows: Wholes) -> "_Restricted":
        """Return the likelihoods of some of the trials."""
        some = copy.copy(self)
        some._equations, some._squares = self._system.among(rows), self._squares[rows]
        some._people, some.degrees_of_freedom = of_trials(self._people, rows), of_trials(self.degrees_of_freedom, rows)
        some._personal = None if self._personal is None else self._personal[rows]
        return some

    def solve(self, ratios: Mapping[str, Floats]) -> Solution:
        """Return the solutions when each trial's variances are these multiples of its residual one."""
        within, people = self._squares, 0.0
        if self._personal is not None:
            spread = 1 + self._visits * ratios["individual"][:, None]
            within, people = within + (self._personal / spread).sum(axis=1), (self._people * np.log(spread)).sum(axis=1)
        found = self._equations({**ratios, **self.held}, within)
        log_determinant = found.log_determinant + people
        return Solution(
            coefficients=found.estimate[:, None],
            covariance=1 / found.information[:, None, None],
            residual=found.squares / self.degrees_of_freedom,
            log_determinant=log_determinant,
            deviance=log_determinant + self.degrees_of_freedom * np.log(found.squares),
        )


def _by_reml(
    cut: Cut, solver: _Restricted, specification: Specification, planned: Mapping[str, Floats], checkpoint: Checkpoint
) -> Estimate[Floats]:
    noise, periods = float(1 / cut.layout.cell_sizes(cut.layout.sizes).max()), cut.x.shape[1]
    units = {
        "cluster": noise / periods,
        "individual": 1 / periods,
        "decay": noise / (noise + float(planned["cluster"])),
    }
    coordinates = Coordinates(specification.structure, units, noise)

    def deviance_among(rows: Wholes) -> Objective:
        some = solver.among(rows)
        return lambda points: some.solve(coordinates.ratios(points)).deviance

    points = minimise(
        deviance_among, np.tile(coordinates.point_of(planned), (len(cut.y), 1)), coordinates.upper, checkpoint
    )
    ratios = coordinates.ratios(points)
    solution = solver.solve(ratios)
    found = RemlFit(
        solver,
        coordinates,
        points,
        solution,
        periods,
        between_within_freedom(cut.observed),
        lambda: _sandwich(cut, ratios | solver.held),
    )
    return LINEAR_TESTS[specification.test](found).estimate(solution.coefficients, np.ones(1))


def _sandwich(cut: Cut, ratios: Mapping[str, Floats]) -> Uncertainty:
    """Return the robust test, from rows that are each a cell's mean times the root of its size."""
    end, observed = cut.x.shape[1], cut.observed
    roots = np.sqrt(cut.layout.cell_sizes(cut.sizes)[:, cut.group_of, :end]) * observed
    covariances = group_covariances(cut, ratios, cut.sizes)[:, cut.group_of] * roots[..., :, None] * roots[..., None, :]
    design = roots[..., None] * cut.design(np.flatnonzero(observed.any(axis=0)))
    design = np.broadcast_to(design, (len(cut.y), *design.shape[1:]))
    return sandwich(covariances + np.eye(end) * ~observed[:, None], design, roots * cut.y, 1)
