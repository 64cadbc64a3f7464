"""Assigns the clusters to the design's sequences, from a seed."""

import hashlib

from gssw_core.design.assignments import in_sequence_order
from gssw_core.design.design import Randomisation, check_grid, moved_pins
from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_SEED
from gssw_core.foundation.values import checked_whole
from gssw_core.study.log.keeping import logged
from gssw_core.study.schema import Study


@checking_kinds
def randomise(study: Study, seed: int, *, redraw: bool = False, reason: str = "") -> Study:
    """Assign the clusters to the design's switch times at random. Pinned clusters keep theirs.

    A sequence's unobserved periods go with it. The draw depends only on the seed, the set of sequences
    and which clusters are pinned.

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
        If there is no design, a pinned cluster has been moved, or the draw needs `redraw`.
    """
    scenario, design, seed = study.scenario, study.design, checked_whole(seed, "seed", 0, MAX_SEED)
    if design is None:
        raise InputError("design", "there is no design to randomise")
    if not redraw and study.records:
        raise InputError("records", "the trial has recorded analyses; give redraw=True to randomise it even so")
    if not redraw and design.randomisation is not None:
        raise InputError("design.randomisation", "the clusters are already assigned; give redraw=True to draw again")
    check_grid(scenario, design.switch_times)
    if moved := moved_pins(scenario, design.switch_times):
        raise InputError("design.switch_times", f"cluster {moved[0]} is not at its pinned switch time")
    # A hash gives the same order in any language and any release, so that a draw can be audited.
    clusters = sorted(
        scenario.model.cells.free_rows.tolist(), key=lambda row: hashlib.sha256(f"{seed}:{row + 1}".encode()).digest()
    )
    takers = dict(zip(in_sequence_order(scenario.model.cells, design.switch_times).tolist(), clusters, strict=True))
    times = list(design.switch_times)
    for row, cluster in takers.items():
        times[cluster] = design.switch_times[row]
    gaps = [gap.replace(cluster=takers.get(gap.cluster - 1, gap.cluster - 1) + 1) for gap in scenario.unobserved]
    drawn = study.replace(
        scenario=scenario.replace(unobserved=sorted(gaps, key=lambda gap: gap.cluster)),
        design=design.replace(switch_times=times, randomisation=Randomisation(seed=seed)),
    )
    return logged(study, drawn, reason)


def follows_its_seed(study: Study) -> bool:
    """Return whether drawing again from the recorded seed would move no switch."""
    if study.design is None or study.design.randomisation is None or study.design.randomisation.seed is None:
        return False
    try:
        again = randomise(study, study.design.randomisation.seed, redraw=True).design
    except InputError:
        return False
    return again is not None and again.switch_times == study.design.switch_times
