"""Turns one trial's rows into a problem whose maximum is finite, or says why there is none."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gssw_core.estimation.generalised.columns import StandardColumns
from gssw_core.estimation.generalised.laplace import Trials, prior_of
from gssw_core.estimation.generalised.layout import Layout
from gssw_core.estimation.generalised.rows import EventRows
from gssw_core.estimation.generalised.separation import check_conditions, culprits, is_one_sided, lack, separated_rows
from gssw_core.estimation.generalised.starts import PlainFit, plain_fit
from gssw_core.foundation.arrays import Flags
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.phrases import listed, quoted
from gssw_core.model.family import Family
from gssw_core.model.structure import Structure


@dataclass(frozen=True, eq=False)
class Prepared:
    """A trial that is ready to fit. `is_used` marks the given rows that it has, and `warnings` explain the rest."""

    trials: Trials
    columns: StandardColumns
    start: PlainFit
    is_used: Flags
    warnings: tuple[str, ...]


def prepare(
    family: Family, structure: Structure, rows: EventRows, names: Sequence[str], checkpoint: Checkpoint
) -> Prepared:
    """Return the trial without the periods and rows whose fixed effects would be infinite."""
    check_conditions(family, rows)
    refusal = f"the {family.scale.replace('-', ' ')} cannot be estimated"
    periods = len(rows.periods)
    events, totals = rows.sums(rows.period, periods)
    is_dropped = is_one_sided(family, events, totals)
    warnings = [
        f"Period {rows.periods[place]} has {lack(events[place])}, so it says nothing about the effect and is left out."
        for place in np.flatnonzero(is_dropped)
    ]
    is_used = ~is_dropped[rows.period]
    kept = rows.taking(is_used)
    columns = StandardColumns.of(kept.columns, kept.period, periods, checkpoint)
    if not columns.is_estimable[-1]:
        reason = f"{quoted(names[-1])} is confounded with the periods or the other columns"
        if is_dropped.any():
            lacks = (f"period {rows.periods[place]} has {lack(events[place])}" for place in np.flatnonzero(is_dropped))
            reason = f"{listed(lacks)}, and in the rest {reason}"
        raise InputError("", f"{refusal}: {reason}")
    trials = _trials(family, structure, kept, columns, checkpoint)
    if not (start := plain_fit(trials)).is_finite[0]:
        is_separated, directions = separated_rows(family, kept, columns.values, checkpoint)
        if is_separated.any():
            named = culprits(family, kept, names, directions @ columns.to_given[periods:].T, checkpoint)
            cause = _separation(kept.taking(is_separated), named)
            is_used[is_used] = ~is_separated
            kept = rows.taking(is_used)
            columns = StandardColumns.of(kept.columns, kept.period, periods, checkpoint)
            if not columns.is_estimable[-1]:
                raise InputError("", f"{refusal} because of separation: {cause}")
            warnings.append(f"Some measurements say nothing about the effect and are left out: {cause}.")
            trials = _trials(family, structure, kept, columns, checkpoint)
            start = plain_fit(trials)
    if lost := [
        quoted(name) for name, is_kept in zip(names, columns.is_estimable[periods:], strict=True) if not is_kept
    ]:
        warnings.append(f"No coefficient can be estimated for {listed(lost)}.")
    return Prepared(trials, columns, start, is_used, tuple(warnings))


def _separation(separated: EventRows, names: Sequence[str]) -> str:
    subject = listed(map(quoted, names)) if names else "the period"
    if len(names) > 1:
        subject = f"a combination of {subject}"
    if separated.events.any() and not separated.events.all():
        return f"given the period, {subject} predicts perfectly who has an event"
    return f"given the period, {subject} picks out a group with {lack(separated.events.sum())}"


def _trials(
    family: Family, structure: Structure, rows: EventRows, columns: StandardColumns, checkpoint: Checkpoint
) -> Trials:
    checkpoint()
    layout = Layout(rows.cluster, rows.period, rows.person, columns.values, rows.exposures.shape)
    checkpoint()
    prior = prior_of(layout, structure, rows.periods, rows.exposures)
    return Trials(family, structure, layout, prior, rows.events[:, None], rows.totals[:, None], checkpoint)
