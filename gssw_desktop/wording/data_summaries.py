"""Words what both front ends say about a data file."""

from gssw_core import TrialData
from gssw_core.data import AFTER_THE_CUT, EMPTY, LeftOut, RolloutCheck
from gssw_core.foundation import counted, listed
from gssw_desktop.wording.vocabulary import USUAL_WORDS, Vocabulary


def extent(data: TrialData, words: Vocabulary = USUAL_WORDS) -> str:
    clusters, periods = (int(data.sizes.any(axis=axis).sum()) for axis in (1, 0))
    in_scope = data.rows_read - data.rows_after_cut
    rows = counted(in_scope, "row") + (" up to the cut" if data.rows_after_cut else "")
    used = f"all {rows}" if data.rows_used == in_scope else f"{data.rows_used:,} of {rows}"
    return (
        f"Used {used}: {words.measurement.count(data.measurements)} from {words.cluster.count(clusters)} "
        f"in {words.period.count(periods)}."
    )


def unusable(data: TrialData) -> list[LeftOut]:
    return [group for group in data.left_out if group.reason != AFTER_THE_CUT]


def row_counts(data: TrialData, words: Vocabulary = USUAL_WORDS) -> list[str]:
    """Return sentences that account for every row of the file."""
    last = f"{words.period.one} {data.periods[-1]}" if data.periods[-1].isdigit() else data.periods[-1]
    cut = f"The data are cut after {last}, which sets aside {counted(data.rows_after_cut, 'later row')}."
    return [*([cut] if data.rows_after_cut else []), extent(data, words), *map(_left_out, unusable(data))]


def _left_out(group: LeftOut) -> str:
    more = [f"{group.count - len(group.first_rows):,} more"] if group.count > len(group.first_rows) else []
    rows = listed([*map(str, group.first_rows), *more])
    where = f" (row{'s' if group.count > 1 else ''} {rows})" if group.first_rows else ""
    return f"Left out {counted(group.count, 'row')}: {group.reason}{where}."


def lost_rows(data: TrialData) -> str:
    """Return a sentence on the rows left out that may have held a measurement of the periods analysed, if any were."""
    lost = [group for group in unusable(data) if group.reason != EMPTY]
    if not lost:
        return ""
    cause = lost[0].reason if len(lost) == 1 else "see Rows and notes"
    return f"Left out {counted(sum(group.count for group in lost), 'row')}: {cause}."


def departures(check: RolloutCheck) -> str:
    count = len(check.departures)
    found = counted(count, "departure") if count else "no departure"
    return f"{check.basis} Found {found} from {'the planned' if check.has_plan else 'a stepped-wedge'} rollout."
