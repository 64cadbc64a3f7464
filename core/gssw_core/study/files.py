"""Reading and writing study files."""

import json
import os
import re
import reprlib
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import Any

from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_STUDY_BYTES
from gssw_core.foundation.writing import write_file
from gssw_core.study.log.entries import salvaged_log
from gssw_core.study.log.keeping import carried_on_from, checked_reason, log_changes, with_outside_edits_logged
from gssw_core.study.schema import Study

FORMAT = "gssw-study"
VERSION = 1

# A list of bare values. JSON text cannot hold a raw line break, so this never matches inside a name.
_NUMBER_LIST = re.compile(r'\[\n([^\[\]{}"]*)\]')


@checking_kinds
def load_study(path: str | os.PathLike[str]) -> Study:
    """Read a study file, from this release or any earlier one.

    Parameters
    ----------
    path
        The file.

    Returns
    -------
    Study
        All that the file holds.

    Raises
    ------
    InputError
        If the file is unreadable or invalid. The message names the cause.
    """
    return parse_study(read_study_file(path))


def read_study_file(path: str | os.PathLike[str]) -> bytes:
    """Return a file's content, reading no further than just past the limit on a study's size."""
    try:
        with Path(path).open("rb") as file:
            return file.read(MAX_STUDY_BYTES + 1)
    except OSError as error:
        raise InputError("", f"cannot read {path}: {error.strerror}") from None


def parse_study(content: bytes) -> Study:
    if len(content) > MAX_STUDY_BYTES:
        raise InputError("", f"the file is larger than {MAX_STUDY_BYTES // 10**6} MB, the limit for a study")
    fields = _decode(content)
    if not isinstance(fields, dict) or fields.pop("format", None) != FORMAT:
        raise InputError("format", f'a study file must be a JSON object with "format": "{FORMAT}"')
    version = fields.pop("version", None)
    if type(version) is int and version > VERSION:
        raise InputError("version", f"the file has version {version}, which needs a newer release of GSSW")
    if isinstance(version, bool) or version != VERSION:
        raise InputError("version", f"must be the number {VERSION}, not {reprlib.repr(version)}")
    if fields.get("log") is not None:
        fields["log"] = salvaged_log(fields["log"])
    return with_outside_edits_logged(Study(**fields))


@checking_kinds
def save_study(study: Study, path: str | os.PathLike[str], *, reason: str = "") -> None:
    """Write a study file. It is replaced in one step, so a failure leaves the old one whole.

    Once the trial has begun, any change that its log lacks is logged. If the file holds a log of the same trial,
    its entries are kept.

    Parameters
    ----------
    study
        What to save.
    path
        The file.
    reason
        Why those changes were made.

    Raises
    ------
    InputError
        If the file cannot be written, the scenario has a covariance function, or a blinded copy would replace a file
        that is not one.
    """
    write_file(path, encode_study(study_to_save(study, path, reason)))


def study_to_save(study: Study, path: str | os.PathLike[str], reason: str = "") -> Study:
    """Return the study as it is to be written to this file, with its log brought up to date."""
    study = log_changes(study, reason)
    saved, is_taken = None, False
    with suppress(OSError, InputError):
        if is_taken := Path(path).is_file() and Path(path).stat().st_size > 0:
            saved = load_study(path)
    if study.blinded is not None and is_taken and (saved is None or saved.blinded is None):
        raise InputError("", f"a blinded copy may replace only another, which {path} is not; choose another name")
    return study if saved is None else carried_on_from(saved, study, checked_reason(reason))


def encode_study(study: Study) -> bytes:
    for scenario in (study.scenario, *(kept.scenario for kept in study.kept)):
        if callable(scenario.variance):
            raise InputError("scenario.variance", "a study file cannot hold a covariance function")
    fields = {"format": FORMAT, "version": VERSION, **log_changes(study).model_dump(mode="json", exclude_none=True)}
    text = json.dumps(fields, indent=2, ensure_ascii=False)
    text = _NUMBER_LIST.sub(lambda match: f"[{' '.join(match[1].split())}]", text)
    content = f"{text}\n".encode()
    if len(content) > MAX_STUDY_BYTES:
        raise InputError("", f"the study is larger than {MAX_STUDY_BYTES // 10**6} MB, so its file would not open")
    return content


def _decode(content: bytes) -> Any:
    if not content.strip():
        raise InputError("", "the file is empty")
    try:
        # Given bytes, json detects UTF-8, UTF-16 and byte-order marks by itself.
        return json.loads(content, object_pairs_hook=_without_repeats)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        reason = f"is not valid JSON at line {error.lineno}, column {error.colno}: {error.msg.removesuffix(' at')}"
        if error.doc.count("{") > error.doc.count("}"):
            reason += "; it may have been cut short"
    except UnicodeDecodeError:
        reason = "is not UTF-8 or UTF-16 text; if it is a study, save it again as UTF-8"
    except RecursionError:
        reason = "is nested too deeply to be a study"
    except ValueError:
        reason = "holds a number that is too long to read"
    raise InputError("", f"the file {reason}")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError("", f"the key {reprlib.repr(repeated)} appears more than once in one object")
    return fields
