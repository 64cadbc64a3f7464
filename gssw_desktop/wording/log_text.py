"""Words a study's log, for the window, the command line and the closed report."""

import datetime

from gssw_core import LogEntry, Study, check_log
from gssw_core.study import has_begun
from gssw_desktop.wording.stage_columns import Column
from gssw_desktop.wording.vocabulary import short_date

EDITED_OUTSIDE = "The log shows that this study’s file was edited outside GSSW."
LIMITS = (
    "The checksums show careless editing, but cannot prevent a deliberate forgery. The account and the time are the "
    "computer’s own. This is not a validated audit trail or an electronic signature."
)
_OPENINGS = {"undo": "Undo.", "redo": "Redo.", "overwrite": "Saved over the file."}
_NO_REASON = "–"


def entries_of(study: Study) -> tuple[LogEntry, ...]:
    return () if study.log is None else study.log.entries


def standing(study: Study) -> str:
    """Return whether there is a log, and whether its chain of checksums is whole."""
    if check_log(study):
        return EDITED_OUTSIDE
    if entries := entries_of(study):
        return f"The log has {len(entries):,} entries, and its chain of checksums is whole."
    if study.blinded is not None:
        return "A blinded copy has no log."
    if has_begun(study):
        return "The study has no log yet. One begins at its next change."
    return "The study has no log yet. One begins at the draw or the first analysis."


def last_checksum(study: Study) -> str:
    """Return the sentence by which a printed log can be compared with a later file."""
    entries = entries_of(study)
    if entries and entries[-1].cause == "outside":  # until it is saved, it is made afresh at each opening
        entries = entries[:-1]
    return f"Entry {len(entries):,} has the checksum {short_checksum(entries[-1])}." if entries else ""


def short_checksum(entry: LogEntry) -> str:
    return entry.checksum[:16]


def when(entry: LogEntry) -> str:
    try:
        time = datetime.datetime.fromisoformat(entry.time)
    except ValueError:
        return entry.time
    return f"{short_date(time.date())}, {time:%H:%M:%S}"


def what(entry: LogEntry) -> list[str]:
    return [*([_OPENINGS[entry.cause]] if entry.cause in _OPENINGS else []), *entry.changes]


def why(entry: LogEntry) -> list[str]:
    return [f"Reason: {entry.reason}"] if entry.reason else []


def log_columns(study: Study) -> list[Column]:
    entries = entries_of(study)
    return [
        Column.named("Entry", (str(number) for number in range(1, len(entries) + 1))),
        Column.named("When (UTC)", map(when, entries)),
        Column.named("Account", (entry.account for entry in entries)),
        Column.named("Version", (entry.software_version for entry in entries)),
        Column.named("What changed", (" ".join(what(entry)) for entry in entries)),
        Column.named("Reason", (entry.reason or _NO_REASON for entry in entries)),
    ]
