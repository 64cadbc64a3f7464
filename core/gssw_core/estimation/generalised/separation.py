"""Finds the rows whose outcome the fixed effects can predict perfectly, so that some estimate is infinite.

In the limit such rows add nothing to the likelihood. They are set aside, and τ is judged on the rest.
"""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import linprog

from gssw_core.estimation.generalised.rows import EventRows
from gssw_core.foundation.arrays import Flags, Floats, Wholes
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.errors import InputError
from gssw_core.model.family import Family

_ADDED_CONSTRAINTS = 200
_VIOLATED = 1e-8
_SEPARATED = 1e-6


def is_one_sided(family: Family, events: Floats, totals: Floats) -> Flags:
    """Return where there are measurements, but either no events or only events."""
    return np.asarray((totals > 0) & ((events == 0) | (family.is_bounded & (events == totals))))


def lack(events: float) -> str:
    """Return the words for what is wrong with one-sided measurements that have so many events."""
    return "only events" if events else "no events"


def check_conditions(family: Family, rows: EventRows) -> None:
    """Raise unless control and intervention each have events and, for a binary outcome, people without."""
    events, totals = rows.sums(rows.condition, 2)
    places = ["in these periods", "under control", "under the intervention"]
    for place, count, total in zip(places, [events.sum(), *events], [totals.sum(), *totals], strict=True):
        if is_one_sided(family, count, total):
            ratio = family.scale.replace("-", " ")
            raise InputError("", f"the {ratio} cannot be estimated: there are {lack(count)} {place}")


def separates_alone(family: Family, column: Floats, events: Floats, totals: Floats, period: Wholes) -> Flags:
    """Return whether in every period a column's values with events lie wholly to one side of those without.

    The last axis of `events` and `totals` is the trial. It is also true of a column that no period varies.
    """
    rises, falls = np.ones((2, events.shape[1]), dtype=bool)
    could_rise = events < totals if family.is_bounded else totals > 0
    for place in np.unique(period):
        is_here = period == place
        values, has_events, has_room = column[is_here, None], events[is_here] > 0, could_rise[is_here]
        for holds, signed in ((rises, values), (falls, -values)):
            holds &= np.where(has_room, signed, -np.inf).max(axis=0) <= np.where(has_events, signed, np.inf).min(axis=0)
    return np.asarray(rises | falls)


def separated_rows(family: Family, rows: EventRows, columns: Floats, checkpoint: Checkpoint) -> tuple[Flags, Floats]:
    """Return which rows some combination of the periods and these standard columns separates, and the combinations."""
    signs = np.where(is_one_sided(family, rows.events, rows.totals), np.where(rows.events > 0, 1.0, -1.0), 0)
    is_separated, directions = np.zeros(len(signs), dtype=bool), []
    while len(rest := np.flatnonzero(~is_separated)):
        direction, margins = _widest_direction(
            rows.period[rest], len(rows.periods), columns[rest], signs[rest], checkpoint
        )
        if not (margins > _SEPARATED).any():
            break
        is_separated[rest[margins > _SEPARATED]] = True
        directions.append(direction)
    return is_separated, np.array(directions)


def culprits(
    family: Family, rows: EventRows, names: Sequence[str], directions: Floats, checkpoint: Checkpoint
) -> list[str]:
    """Return the names of the columns that separate the outcomes alone, or else of those in the combinations."""
    alone, together = [], []
    for name, column, weights in zip(names, rows.columns.T, directions.T, strict=True):
        checkpoint()
        if np.abs(weights).max() * column.std() > _SEPARATED:
            together.append(name)
            if separates_alone(family, column, rows.events[:, None], rows.totals[:, None], rows.period)[0]:
                alone.append(name)
    return alone or together


def _widest_direction(
    period: Wholes, periods: int, columns: Floats, signs: Floats, checkpoint: Checkpoint
) -> tuple[Floats, Floats]:
    """Return the direction that most favours the outcomes seen while going against none, and each row's margin.

    The linear programme is given only the rows that an earlier solution went against, which are few.
    """
    gains = np.concatenate([np.bincount(period, signs, periods), signs @ columns]) / len(signs)
    constraints, is_included = np.zeros((0, len(gains))), np.zeros(len(signs), dtype=bool)
    while True:
        checkpoint()
        direction = linprog(-gains, constraints, np.zeros(len(constraints)), bounds=(-1, 1)).x
        if direction is None:
            raise InputError("", "the fit did not converge: the events may be separated from the other outcomes")
        moves = direction[period] + columns @ direction[periods:]
        margins = np.where(signs == 0, -np.abs(moves), signs * moves)
        if not len(violated := np.flatnonzero((margins < -_VIOLATED) & ~is_included)):
            return direction, margins
        if len(violated) > _ADDED_CONSTRAINTS:
            violated = violated[np.argpartition(margins[violated], _ADDED_CONSTRAINTS)[:_ADDED_CONSTRAINTS]]
        is_included[violated] = True
        added = np.column_stack([np.eye(periods)[period[violated]], columns[violated]])
        sides = signs[violated, None]
        constraints = np.concatenate([constraints, added[sides[:, 0] <= 0], -added[sides[:, 0] >= 0]])
