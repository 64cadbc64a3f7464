"""Writes to a study's log and checks it. The library, the command line and the window all come through here."""

import datetime
import getpass
import reprlib
from collections.abc import Sequence
from dataclasses import replace

from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.phrases import listed
from gssw_core.study.log.changes import Change, changes_between, opening_sentences
from gssw_core.study.log.entries import Cause, Log, LogEntry, broken_links, is_cut_short, with_entry
from gssw_core.study.log.state import digest, state_of
from gssw_core.study.schema import Study, has_begun, with_log
from gssw_core.version import __version__

MAX_REASON_LENGTH = 1000

_FOUND = "The file had been edited outside GSSW. This was found on opening it."


@checking_kinds
def log_changes(study: Study, reason: str = "") -> Study:
    """Log whatever `replace` has changed since the log's last entry. Saving does the same.

    Parameters
    ----------
    study
        Any study. Nothing is logged before the draw or the first analysis.
    reason
        Why the changes were made.

    Returns
    -------
    Study
        The same study, with one more LogEntry if its design, assumptions, plan, allocation or records have changed.

    Raises
    ------
    InputError
        If the reason is longer than 1,000 characters.
    """
    return _caught_up(study, checked_reason(reason), "change")


def logged(before: Study, after: Study, reason: str = "", cause: Cause = "change") -> Study:
    """Return `after` with the log of `before`, and an entry for the step between them. Its own log is dropped."""
    reason, log = checked_reason(reason), log_changes(before).log
    if log is None and (has_begun(before) or has_begun(after)):
        log = Log(state=state_of(before))
    return _caught_up(with_log(after, log), reason, cause)


def changes_to_explain(before: Study, after: Study) -> list[Change]:
    """Return a step's changes if it alters a trial that has begun or draws it again, and otherwise none."""
    is_a_draw = _is_drawn(after) and not _is_drawn(before)
    was_drawn = before.log is not None and any("allocation" in entry.subjects for entry in before.log.entries)
    if not has_begun(before) and not (is_a_draw and was_drawn):
        return []
    changes = changes_between(state_of(before), state_of(after))
    if is_a_draw and was_drawn:
        changes = [replace(each, takes_back=each.takes_back or each.subject == "allocation") for each in changes]
    return [each for each in changes if each.takes_back or each.subject != "analyses"]


def checked_reason(reason: object) -> str:
    if not isinstance(reason, str):
        raise InputError("reason", f"must be text, not {reprlib.repr(reason)}")
    if len(line := " ".join(reason.split())) > MAX_REASON_LENGTH:
        raise InputError("reason", f"must have at most {MAX_REASON_LENGTH:,} characters")
    return line.encode(errors="replace").decode()


@checking_kinds
def check_log(study: Study) -> tuple[str, ...]:
    """Look for signs that a study's file was edited outside GSSW.

    Parameters
    ----------
    study
        Any study.

    Returns
    -------
    tuple of str
        A sentence for each kind of sign. There are none if the chain of checksums is whole, or there is no log.
    """
    if (log := study.log) is None:
        return ()
    problems = []
    if broken := broken_links(log):
        verb = "does not match its checksum" if len(broken) == 1 else "do not match their checksums"
        problems.append(f"The log’s {_numbered(broken)} {verb}, so entries have been altered, added or removed.")
    if is_cut_short(log):
        problems.append("The log does not end where it did, so entries have been removed or its end has been altered.")
    if found := [number for number, entry in enumerate(log.entries, start=1) if entry.cause == "outside"]:
        problems.append(f"The study was edited outside GSSW: see {_numbered(found)} of the log.")
    return tuple(problems)


def with_outside_edits_logged(study: Study) -> Study:
    """Return a study that has just been read, with an entry for any way in which it differs from its log."""
    if (log := study.log) is None:
        return study
    state = state_of(study)
    if not log.entries or log.entries[-1].state == digest(state):
        return with_log(study, log.replace(state=state))
    is_known = log.entries[-1].state == digest(log.state)
    changes = changes_between(log.state, state) if is_known else []
    texts = [each.text for each in changes] or ["It is not as the entry before left it, and the old values are lost."]
    return with_log(study, _appended(log, state, "outside", changes, [_FOUND, *texts], ""))


def carried_on_from(saved: Study, study: Study, reason: str) -> Study:
    """Return a study that is to replace a saved one of the same trial, with no entry of the saved log lost."""
    if saved.log is None or not saved.log.entries:
        return study
    own = study.log or _begun(Log(state=state_of(study)))
    theirs, pairs = saved.log.entries, zip(saved.log.entries, own.entries, strict=False)
    is_same = [(first.changes, first.state) == (second.changes, second.state) for first, second in pairs]
    shared = [*is_same, False].index(False)
    if shared == 0 or own.entries[: len(theirs)] == theirs:
        return study
    if shared == len(own.entries):
        return logged(saved, study, reason, "overwrite")
    log, broken = saved.log, broken_links(own)
    if shared < len(theirs):
        undone = _numbered(range(shared + 1, len(theirs) + 1))
        said = f"Another copy of the study was saved over this one. It goes on from entry {shared}, without {undone}."
        marker = _entry("overwrite", (), [said], reason, theirs[shared - 1].state)
        log = with_entry(log, marker, own.state)
    for number, entry in enumerate(own.entries[shared:], start=shared + 1):
        if number in broken:  # chaining it afresh would hide that
            log = Log(entries=(*log.entries, entry), checksum=entry.checksum, state=own.state)
        else:
            log = with_entry(log, entry, own.state)
    return with_log(study, log)


def _caught_up(study: Study, reason: str, cause: Cause) -> Study:
    if (log := study.log) is None:
        return study
    if (state := state_of(study)) == log.state:
        return study if log.entries or log.checksum else with_log(study, None)
    changes = changes_between(log.state, state)
    texts = [each.text for each in changes] or ["The study was rewritten, with no change to its meaning."]
    return with_log(study, _appended(_begun(log), state, cause, changes, texts, reason))


def _begun(log: Log) -> Log:
    return log if log.entries else _appended(log, log.state, "start", (), opening_sentences(log.state), "")


def _appended(log: Log, state: str, cause: Cause, changes: Sequence[Change], texts: list[str], reason: str) -> Log:
    return with_entry(log, _entry(cause, changes, texts, reason, digest(state)), state)


def _entry(cause: Cause, changes: Sequence[Change], texts: list[str], reason: str, state_digest: str) -> LogEntry:
    return LogEntry(
        time=f"{datetime.datetime.now(datetime.UTC):%Y-%m-%dT%H:%M:%SZ}",
        account=_account(),
        software_version=__version__,
        cause=cause,
        subjects=tuple(dict.fromkeys(each.subject for each in changes)),
        changes=tuple(texts),
        reason=reason,
        state=state_digest,
        checksum="",
    )


def _account() -> str:
    try:
        return getpass.getuser().encode(errors="replace").decode()
    except (OSError, KeyError, ImportError):  # as in a container whose user has no name
        return "unknown"


def _is_drawn(study: Study) -> bool:
    return study.design is not None and study.design.randomisation is not None


def _numbered(numbers: Sequence[int]) -> str:
    return f"{'entry' if len(numbers) == 1 else 'entries'} {listed(map(str, numbers))}"
