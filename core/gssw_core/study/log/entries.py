"""A log's entries, and the chain of checksums that joins them."""

import json
import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, StrictStr

from gssw_core.foundation.errors import InputError
from gssw_core.foundation.values import Value
from gssw_core.study.log.state import digest

Cause = Literal["change", "start", "undo", "redo", "overwrite", "outside", "unreadable"]

_UNPRINTABLE = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_Line = Annotated[StrictStr, AfterValidator(lambda text: _UNPRINTABLE.sub("\N{REPLACEMENT CHARACTER}", text))]


class LogEntry(Value):
    """One step in the history of a trial's design, plan, allocation or recorded analyses.

    Attributes
    ----------
    time, account, software_version
        When it was logged, in UTC, from which of the computer's accounts, and by which release.
    cause
        "change", "undo" or "redo"; "start" for the first entry; "overwrite" where another copy of the study was
        saved over the file; "outside" for an edit that was found on opening it; "unreadable" for a damaged entry.
    subjects, changes
        Which of "design", "assumptions", "plan", "allocation" and "analyses" changed, and a sentence for each change.
    reason
        The user's own words, which may be blank.
    state, checksum
        A digest of the study after the step, and one of this entry with the checksum before it.
    """

    _headline = "time", "account", "subjects", "reason"

    time: _Line
    account: _Line
    software_version: _Line
    cause: Cause
    subjects: tuple[_Line, ...]
    changes: tuple[_Line, ...]
    reason: _Line
    state: _Line
    checksum: _Line


class Log(Value):
    """A study's log.

    Attributes
    ----------
    entries
        Each LogEntry, oldest first.
    checksum
        That of the last entry, so that it shows if entries are cut from the end.
    state
        What the study held at the last entry, from which the next takes its old values.
    """

    entries: tuple[LogEntry, ...] = ()
    checksum: _Line = ""
    state: _Line = ""


def checksum_of(entry: LogEntry, previous: str) -> str:
    """Return the checksum that an entry should have. Saved studies hold it, so the recipe is frozen."""
    content = entry.model_dump(mode="json", exclude={"checksum"}, exclude_none=True)
    return digest(json.dumps([previous, content], sort_keys=True))


def with_entry(log: Log, entry: LogEntry, state: str) -> Log:
    """Return the log with one more entry, chained to its end."""
    checksum = checksum_of(entry, log.checksum)
    return Log(entries=(*log.entries, entry.replace(checksum=checksum)), checksum=checksum, state=state)


def broken_links(log: Log) -> list[int]:
    """Return the number of each entry, counted from 1, that does not match its checksum."""
    previous = ["", *(entry.checksum for entry in log.entries)]
    return [n + 1 for n, entry in enumerate(log.entries) if entry.checksum != checksum_of(entry, previous[n])]


def is_cut_short(log: Log) -> bool:
    return log.checksum != (log.entries[-1].checksum if log.entries else "")


def salvaged_log(content: Any) -> Log:
    """Return whatever can be read of a file's log. A damaged one must not keep the study from opening."""
    if not isinstance(content, Mapping) or not isinstance(entries := content.get("entries"), list):
        return Log(entries=(_salvaged_entry(content),))
    texts = {key: content[key] for key in ("checksum", "state") if _is_text(content.get(key))}
    return Log(entries=tuple(map(_salvaged_entry, entries)), **texts)


def _salvaged_entry(content: Any) -> LogEntry:
    fields = content if isinstance(content, dict) else {}
    try:
        return LogEntry(**fields)
    except InputError:
        keys = "time", "account", "software_version", "reason", "state", "checksum"
        texts = {key: fields[key] if _is_text(fields.get(key)) else "" for key in keys}
        said = f"This entry cannot be read. The file had: {json.dumps(content)}"
        return LogEntry(cause="unreadable", subjects=(), changes=(said,), **texts)


def _is_text(value: Any) -> bool:
    return isinstance(value, str) and not _UNPRINTABLE.search(value)
