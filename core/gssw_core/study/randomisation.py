"""Assigns the clusters to the design's sequences, from a seed."""

from collections.abc import Sequence

from gssw_core.design.assignments import in_sequence_order
from gssw_core.design.candidates import candidates_for, check_restriction, digest
from gssw_core.design.design import Randomisation, check_grid, moved_pins
from gssw_core.design.scenario import Scenario
from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_SEED
from gssw_core.foundation.values import checked_whole
from gssw_core.model.restriction import Restriction, in_force
from gssw_core.study.log.keeping import logged
from gssw_core.study.schema import Study
from gssw_core.study.table_of_clusters import restriction_of


@checking_kinds
def randomise(study: Study, seed: int, *, redraw: bool = False, reason: str = "") -> Study:
    """Assign the clusters to the design's switch times at random. Pinned clusters keep theirs.

    Every allocation that the study's strata and constraint allow is equally likely. A sequence's unobserved periods
    go with it. The draw depends only on the seed, the set of sequences, the pins, the strata and the constraint.

    Parameters
    ----------
    study
        A study with a design.
    seed
        A whole number, from which anyone can repeat the draw.
    redraw
        Whether to draw even if the clusters are already assigned, or the trial has recorded analyses.
    reason
        A remark for the study's log, such as why the draw is repeated.

    Returns
    -------
    Study
        With each switch time in its own cluster's row.

    Raises
    ------
    InputError
        If there is no design, a pinned cluster has been moved, the table of clusters is incomplete, or the draw needs
        `redraw`.
    """
    scenario, design, seed = study.scenario, study.design, checked_whole(seed, "seed", 0, MAX_SEED)
    if design is None:
        raise InputError("design", "there is no design to randomise")
    if not redraw and study.records:
        raise InputError("records", "the trial has recorded analyses; give redraw=True to randomise it even so")
    if not redraw and design.randomisation is not None:
        raise InputError("design.randomisation", "the clusters are already assigned; give redraw=True to draw again")
    restriction = restriction_to_follow(study)
    takers = _takers(scenario, design.switch_times, seed, restriction)
    times = list(design.switch_times)
    for row, cluster in takers.items():
        times[cluster] = design.switch_times[row]
    record = Randomisation(seed=seed, restriction=restriction, strata_name=study.strata_name if study.strata else "")
    gaps = [gap.replace(cluster=takers.get(gap.cluster - 1, gap.cluster - 1) + 1) for gap in scenario.unobserved]
    drawn = study.replace(
        scenario=scenario.replace(unobserved=sorted(gaps, key=lambda gap: gap.cluster)),
        design=design.replace(switch_times=times, randomisation=record),
    )
    return logged(study, drawn, reason)


def restriction_to_follow(study: Study) -> Restriction | None:
    """Return what would restrict a draw that is made now, or raise if the table of clusters is not fit for one."""
    scenario = study.scenario
    if study.set_aside is not None:
        raise InputError(
            "set_aside",
            f"strata or characteristics for {study.set_aside.rows:,} clusters were set aside when the number became "
            f"{scenario.clusters:,}; bring them back or discard them first",
        )
    if study.constraint and study.constraint.size and not scenario.cluster_sizes:
        raise InputError("constraint.size", "the clusters have no sizes to balance")
    if (restriction := in_force(restriction_of(study.strata, study.constraint), scenario.cluster_sizes)) is not None:
        _check(scenario, restriction)
    return restriction


def follows_its_seed(study: Study) -> bool:
    """Return whether drawing again as recorded, from the same seed and table of clusters, would move no switch."""
    if (design := study.design) is None or (drawn := design.randomisation) is None or drawn.seed is None:
        return False
    try:
        takers = _takers(study.scenario, design.switch_times, drawn.seed, drawn.restriction)
    except InputError:
        return False
    return all(design.switch_times[cluster] == design.switch_times[row] for row, cluster in takers.items())


def has_table_changed_since_draw(study: Study) -> bool:
    """Return whether the strata, the constraint or any sizes that it balances differ from those of a seeded draw."""
    if study.design is None or (drawn := study.design.randomisation) is None or drawn.seed is None:
        return False
    return drawn.restriction != in_force(restriction_of(study.strata, study.constraint), study.scenario.cluster_sizes)


def name_of_strata(study: Study) -> str:
    """Return what a seeded draw's strata stand for, or else the study's own. It may be blank."""
    if study.design is None or (drawn := study.design.randomisation) is None or drawn.seed is None:
        return study.strata_name.strip()
    are_same = drawn.restriction is not None and drawn.restriction.strata == study.strata
    return (drawn.strata_name or (study.strata_name if are_same else "")).strip()


def _check(scenario: Scenario, restriction: Restriction) -> None:
    pinned_rows = [pin.cluster - 1 for pin in scenario.rollout.pinned]
    check_restriction(restriction, scenario.clusters, scenario.periods, pinned_rows)


def _takers(
    scenario: Scenario, switch_times: Sequence[int], seed: int, restriction: Restriction | None
) -> dict[int, int]:
    """Return, for each row that is not pinned, the cluster that takes its sequence."""
    check_grid(scenario, switch_times)
    if moved := moved_pins(scenario, switch_times):
        raise InputError("design.switch_times", f"cluster {moved[0]} is not at its pinned switch time")
    cells = scenario.model.cells
    # A hash gives the same order in any language and any release, so that a draw can be audited.
    if restriction is None:
        clusters = sorted(cells.free_rows.tolist(), key=lambda row: digest(f"{seed}:{row + 1}"))
    else:
        _check(scenario, restriction)
        key, times = candidates_for(restriction, cells.free_rows, switch_times).drawn(seed)
        clusters = sorted(cells.free_rows.tolist(), key=lambda row: (times[row], digest(f"{key}:{row + 1}:sequence")))
    return dict(zip(in_sequence_order(cells, switch_times).tolist(), clusters, strict=True))
