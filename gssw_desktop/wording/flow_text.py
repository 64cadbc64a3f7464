"""Words the boxes of a trial's flow diagram, in panels that each fit a page."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from gssw_core.analysis import Conduct, FlowCell, SequenceFlow
from gssw_core.foundation import CLUSTER, counted
from gssw_desktop.wording.vocabulary import Vocabulary, short_date

_MOST_SEQUENCES, _MOST_PERIODS = 6, 9  # in one panel
_LONGEST_NOUN = 16  # letters that a box has room for


@dataclass(frozen=True)
class FlowBox:
    """Some `lines` of text. `share` is that of a cell's clusters under the intervention, and is NaN with no data."""

    lines: Sequence[str]
    share: float | None = None


@dataclass(frozen=True)
class FlowPanel:
    """The `top` box, a box for each of some `sequences`, and `rows` of cells, each with the lines of its label."""

    top: FlowBox
    sequences: Sequence[FlowBox]
    labels: Sequence[Sequence[str]]
    rows: Sequence[Sequence[FlowBox]]


def flow_panels(flow: Sequence[SequenceFlow], conduct: Conduct, last: int, words: Vocabulary) -> list[FlowPanel]:
    """Return the diagram's panels. `last` is the last period planned, after which a switch means never."""
    planned = [each for each in flow if each.is_planned]
    allocated = (
        f"{words.cluster.count(sum(x.allocated for x in planned))} allocated to {counted(len(planned), 'sequence')}"
    )
    with_data = sum(any(cluster.sizes) for each in flow for cluster in each.seen)
    size = sum(period.control + period.intervention for period in conduct.periods)
    analysed = f"{words.cluster.count(with_data)} and {words.measurement.count(size)} analysed"
    top = FlowBox([allocated, analysed] if planned else [analysed])
    if len(words.cluster.many) > _LONGEST_NOUN:
        words = replace(words, cluster=CLUSTER)
    return [
        FlowPanel(
            top,
            [_sequence(column + 1, flow[column], last, words) for column in columns],
            [period_lines(row + 1, conduct.periods[row].label, words) for row in rows],
            [[_cell(flow[column].cells[row], words) for column in columns] for row in rows],
        )
        for columns in _even_parts(len(flow), _MOST_SEQUENCES)
        for rows in _even_parts(len(conduct.periods), _MOST_PERIODS)
    ]


def period_lines(number: int, label: str, words: Vocabulary) -> list[str]:
    """Return a period's name, and then its first and last days or else any label of its own in the data."""
    name = f"{words.period.capitalised.one} {number}"
    if words.first_day(number) is None:
        return [name] if label.casefold() in ("", str(number), name.casefold()) else [name, label]
    return [name, f"{short_date(words.first_day(number))} to", short_date(words.last_day(number))]


def _even_parts(count: int, most: int) -> list[range]:
    size = math.ceil(count / math.ceil(count / most)) if count else 1
    return [range(first, min(first + size, count)) for first in range(0, count, size)]


def _sequence(number: int, sequence: SequenceFlow, last: int, words: Vocabulary) -> FlowBox:
    is_never = sequence.switch_time > (last if sequence.is_planned else len(sequence.cells))
    switch = "no switch" if is_never else f"from {words.period.one} {sequence.switch_time}"
    name = f"Sequence {number}" if sequence.is_planned else "As observed"
    return FlowBox([name, switch, words.cluster.count(sequence.allocated)])


def _cell(cell: FlowCell, words: Vocabulary) -> FlowBox:
    losses = [f"{n:,} {what}" for n, what in ((cell.off_plan, "off plan"), (cell.absent, "with no data")) if n]
    if cell.mean_size is None:
        return FlowBox(losses or ["No data"], math.nan)
    lines = [words.cluster.count(cell.clusters), words.measurement.count(cell.measurements)]
    if cell.variance is not None:
        lines.append(f"{_size(cell.mean_size)} ({_size(cell.variance)})")
    return FlowBox([*lines, *losses], cell.treated / cell.clusters)


def _size(value: float) -> str:
    return f"{value:,.{0 if value >= 100 else 1}f}"
