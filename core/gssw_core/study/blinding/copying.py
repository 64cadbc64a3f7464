"""Builds a study's blinded copy. Whatever is not named here stays out of it, and so do fields that are added later."""

from typing import Any

from gssw_core.data.matching import names_by_row
from gssw_core.design.calibrated_boundaries import valid_calibration, valid_sizing
from gssw_core.design.design import Design, moved_pins
from gssw_core.design.rollout import Pin, Rollout
from gssw_core.design.scenario import Scenario, Unobserved
from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.values import Value
from gssw_core.study.blinding.summarising import natural_order, periods_analysed, trial_progress
from gssw_core.study.schema import Study

_OF_THE_STUDY = "title", "units", "calendar"
_OF_THE_DESIGN = "m", "futility", "efficacy", "spending"
_OF_THE_SCENARIO = (
    *("clusters", "periods", "analyses", "alpha", "beta", "sides", "delta", "better", "margin", "outcome", "variance"),
    *("stopping", "binding_futility", "fixed_futility", "plan", "weights", "min_m", "max_m"),
    *("transition_periods", "build_up", "exposure_window", "observed_window", "period_sizes"),
)


@checking_kinds
def blind(study: Study) -> Study:
    """Make a copy of a study for the trial team, with nothing from which the effect could be inferred.

    Clusters that have switched by the last analysis are pinned. The others are left unassigned, with no seed.

    Parameters
    ----------
    study
        A study with a design.

    Returns
    -------
    Study
        The scenario and design as planned, with the trial's Progress in `blinded`. It has no records and no log.

    Raises
    ------
    InputError
        If there is no design, or it does not suit the scenario.
    """
    if study.blinded is not None:
        return study
    progress = trial_progress(study)
    assert study.design is not None
    scenario, design, names = _with_later_switches_concealed(study, study.design)
    # These hold checksums, which would give away an assignment that they still depended on.
    marked = design.replace(calibration=study.design.calibration, sizing=study.design.sizing)
    design = design.replace(calibration=valid_calibration(scenario, marked), sizing=valid_sizing(scenario, marked))
    return Study(
        **_taken(study, _OF_THE_STUDY), scenario=scenario, design=design, cluster_names=names, blinded=progress
    )


def _with_later_switches_concealed(study: Study, design: Design) -> tuple[Scenario, Design, tuple[str, ...]]:
    """Return the scenario, design and names, with the clusters still to switch sorted apart from their sequences."""
    scenario, rows = study.scenario, range(study.scenario.clusters)
    names, due = names_by_row(study.cluster_names, scenario.clusters), min(periods_analysed(study), scenario.periods)
    pinned = {pin.cluster for pin in scenario.rollout.pinned} - set(moved_pins(scenario, design.switch_times))
    concealed = [row for row in rows if design.switch_times[row] > due and row + 1 not in pinned]
    gaps = {gap.cluster - 1: gap.periods for gap in scenario.unobserved}
    sequences = [(time, gaps.get(row, ())) for row, time in enumerate(design.switch_times)]
    named = [row for row in concealed if names[row]]  # a cluster with no name is known by its row
    cluster_in = dict(zip(named, sorted(named, key=lambda row: natural_order(names[row])), strict=True))
    sequence_in = dict(zip(concealed, sorted(sequences[row] for row in concealed), strict=True))
    order = [cluster_in.get(row, row) for row in rows]
    sequences = [sequence_in.get(row, sequences[row]) for row in rows]
    pins = (Pin(cluster=row + 1, switch_time=sequences[row][0]) for row in rows if row not in sequence_in)
    return (
        Scenario(
            **_taken(scenario, _OF_THE_SCENARIO),
            rollout=Rollout(pinned=tuple(pins)),
            unobserved=tuple(Unobserved(cluster=row + 1, periods=gap) for row, (_, gap) in enumerate(sequences) if gap),
            cluster_sizes=tuple(scenario.cluster_sizes[row] for row in order) if scenario.cluster_sizes else (),
        ),
        Design(**_taken(design, _OF_THE_DESIGN), switch_times=tuple(time for time, _ in sequences)),
        tuple(names[row] for row in order) if any(names) else (),
    )


def _taken(value: Value, keys: tuple[str, ...]) -> dict[str, Any]:
    return {key: getattr(value, key) for key in keys}
