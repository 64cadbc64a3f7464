"""A trial in which clusters drop out or switch late. The worst is assumed of which clusters those are."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from gssw_core.design.design import Design
from gssw_core.design.gls import Members, information_about_effect, information_matrices
from gssw_core.design.scenario import Scenario, Unobserved
from gssw_core.estimation.batch.layout import Layout
from gssw_core.foundation.arrays import Floats, Wholes
from gssw_core.foundation.errors import InputError
from gssw_core.simulation.misspecified import final_weights
from gssw_core.simulation.true_effect import true_shares


def worst_dropouts(scenario: Scenario, design: Design, count: int) -> tuple[int, ...]:
    """Return the rows of the clusters whose loss costs the most information, taken one after another."""
    own, gone = _own_matrices(scenario, design, np.array(design.switch_times)), list[int]()
    for _ in range(count):
        left = np.delete(np.arange(scenario.clusters), gone)
        gone.append(_least(left, _information(scenario, own[left].sum(axis=0) - own[left])))
    return tuple(gone)


def without_clusters(scenario: Scenario, rows: Collection[int]) -> Scenario:
    """Return the scenario with no data from the clusters in these rows."""
    gaps = [Unobserved(cluster=row + 1, periods=tuple(range(1, scenario.periods + 1))) for row in rows]
    return scenario.replace(unobserved=[*(gap for gap in scenario.unobserved if gap.cluster - 1 not in rows), *gaps])


def worst_late_cluster(scenario: Scenario, design: Design, delay: int, *, as_randomised: bool) -> int:
    """Return the row of the cluster whose delay costs the most information.

    If it is analysed `as_randomised` it costs none, so the worst is the one that dilutes the estimate most.
    """
    planned, model = np.array(design.switch_times), scenario.model
    late, observed = np.minimum(planned + delay, scenario.periods + 1), model.cells.observed(planned)
    able = np.flatnonzero((planned <= scenario.periods) & observed.any(axis=1))
    if not len(able):
        raise InputError("", "no cluster is left to switch")
    if as_randomised:
        layout = Layout(scenario, design, whole_people=False)
        weights = final_weights(layout, design.m * _typical_sizes(scenario, design))
        change = true_shares(model, late, ()) - true_shares(model, planned, ())
        return _least(able, 1 + (weights * change).sum(axis=1)[able])
    own, delayed = (_own_matrices(scenario, design, times) for times in (planned, late))
    return _least(able, _information(scenario, own.sum(axis=0) + (delayed - own)[able]))


def delayed_switches(scenario: Scenario, design: Design, row: int, delay: int) -> tuple[int, ...]:
    """Return the switch times with one of them late. A switch past the last period never happens."""
    times = list(design.switch_times)
    times[row] = min(times[row] + delay, scenario.periods + 1)
    return tuple(times)


def _typical_sizes(scenario: Scenario, design: Design) -> Floats:
    """Return each row's relative size, which is the mean of those that it may get if the draw is still to come."""
    cells = scenario.model.cells
    sizes = cells.cluster_sizes.copy()
    if design.randomisation is None and cells.has_random_sizes:
        sizes[cells.free_rows] = sizes[cells.free_rows].mean()
    return sizes


def _own_matrices(scenario: Scenario, design: Design, times: Wholes) -> Floats:
    """Return what each cluster adds to the final information matrix."""
    model, count = replace(scenario.model, analyses=(scenario.periods,)), scenario.clusters
    alone = Members(
        np.arange(count + 1), times, model.cells.pattern_of, _typical_sizes(scenario, design), np.ones(count)
    )
    return information_matrices(model, design.m, alone)[0]


def _information(scenario: Scenario, matrices: Floats) -> Floats:
    # A period that loses all its data must be exactly empty, for it to drop out.
    cleaned = np.where(np.abs(matrices) > 1e-12 * np.abs(matrices).max(), matrices, 0)
    return information_about_effect(cleaned, scenario.model.columns.shape[-1])


def _least(rows: Wholes, scores: Floats) -> int:
    """Return the row with the least score. Of those that differ only by rounding, it is the first."""
    return int(rows[np.argmax(scores <= scores.min() + 1e-9 * np.abs(scores).max())])
