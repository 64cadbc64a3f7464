"""An outcome with two values, one of which the user has named as the event."""

from collections.abc import Sequence

import numpy as np

from gssw_core.data.entries import YES_NO, Entry, key_of, meaning_of
from gssw_core.data.labels import MISSING, LabelColumn, labels_meaning
from gssw_core.data.table import Log, Question
from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.phrases import listed, quoted

_MOST_SPELLINGS = 20


class EventColumn:
    """Reads the event as 1 and the other value as 0. With no event, it asks which value is one."""

    def __init__(self, name: str, event: str | None) -> None:
        self._column, self._event = LabelColumn("outcome", name, None), event
        self._batches = [np.zeros(0, np.int64)]
        self._first_rows: dict[str, int] = {}  # of each value, whatever its spelling

    def add(self, rows: Sequence[int], entries: Sequence[Entry]) -> None:
        known = len(self._column.labels)
        self._batches.append(codes := self._column.codes(entries))
        for code, label in enumerate(self._column.labels[known:_MOST_SPELLINGS], start=known):
            self._first_rows.setdefault(_value(label), rows[int((codes == code).argmax())])
        if len(self._column.labels) > _MOST_SPELLINGS:
            self._check_has_two_values()

    def values(self, log: Log) -> Floats:
        self._check_has_two_values()
        labels, name = self._column.labels, self._column.name
        if not labels:
            return np.full(sum(map(len, self._batches)), np.nan)
        options = tuple(sorted({_value(label): meaning_of(label) for label in reversed(labels)}.values()))
        shown = listed(map(quoted, options))
        if self._event is None:
            raise Question("event", f"{name} has {shown}, so the one that is the event must be named", options)
        named = {_value(label) for label in labels_meaning(labels, self._event)}
        if len(named) != 1:
            raise Question("event", f"{name} never has the value {quoted(self._event)}; it has {shown}", options)
        meanings = [f"{quoted(option)} was read as {int(_value(option) in named)}" for option in options]
        log.notes += [f"In {name}, {listed(meanings)}.", *self._column.notes()]
        log.worth_offering["event"] = options
        codes = np.concatenate(self._batches)
        return np.where(codes == MISSING, np.nan, np.array([float(_value(label) in named) for label in labels])[codes])

    def _check_has_two_values(self) -> None:
        if len(self._first_rows) <= 2:
            return
        labels, codes = self._column.labels, np.concatenate(self._batches)
        uses = np.bincount(codes[codes != MISSING], minlength=len(labels))[:_MOST_SPELLINGS]
        rarest = labels[int(uses.argmin())]
        raise InputError(
            "outcome",
            f"{self._column.name} has {listed(map(quoted, labels))}, but an outcome that is not a number must have "
            f"two values; {quoted(rarest)} is in row {self._first_rows[_value(rarest)]:,}. Correct any other, or "
            "leave it blank if it is missing",
        )


def _value(label: str) -> str:
    """Return a key that is equal for all spellings of one value, such as Y and yes."""
    key = key_of(meaning_of(label))
    return f"{YES_NO[key]:g}" if key in YES_NO else key
