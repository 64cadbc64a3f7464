"""Works out the encoding of a text file."""

import codecs
import io
import re
from contextlib import suppress
from dataclasses import dataclass

from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.phrases import quoted

ASSUMED_ENCODING = "The text is not Unicode, and was read as Windows-1252. If names look wrong, give its encoding."
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_DECLARATION = re.compile(rb"<(?:\?xml|meta)\s[^<>]{0,200}?(?:encoding|charset) ?= ?[\"']?([-\w]{1,30})", re.IGNORECASE)
_CONTROL_CODES = re.compile(rb"[\x00-\x08\x0e-\x1f]")
_BLOCK = 1 << 22
_SAMPLE = 1 << 20


@dataclass(frozen=True, repr=False)
class Text:
    """A file's text as UTF-8. A few bad bytes may remain, which matter only in a column that is used."""

    utf8: bytes
    is_encoding_assumed: bool = False
    has_bad_bytes: bool = False

    @property
    def notes(self) -> list[str]:
        return [ASSUMED_ENCODING] if self.is_encoding_assumed else []


def check_encoding(name: str) -> None:
    try:
        b"a".decode(name, "ignore")
    except (LookupError, ValueError):
        raise InputError("encoding", f"{quoted(name)} is not a known text encoding") from None


def is_utf8(content: bytes) -> bool:
    """Return whether the content is UTF-8 text, rather than text in another encoding or a binary file."""
    with suppress(UnicodeError):
        return b"\0" not in content and bool(content.decode())
    return False


def decoded(content: bytes, encoding: str | None, checkpoint: Checkpoint) -> Text:
    """Decode a file by its byte-order mark, or else by `encoding`, or else by what its content shows."""
    text = _decoded(content, encoding, checkpoint)
    if len(_CONTROL_CODES.findall(text.utf8[:4096])) > 1 + min(len(text.utf8), 4096) / 100:
        raise InputError("", "this is not a CSV, Excel, Stata, SAS, SPSS or R data file")
    return text


def _decoded(content: bytes, encoding: str | None, checkpoint: Checkpoint) -> Text:
    if encoding is not None:
        check_encoding(encoding)
    declared = next((name for mark, name in _MARKS.items() if content.startswith(mark)), encoding)
    start = content[:1000]
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if declared is None and high_bytes.count(0) > len(start) / 4:
            declared = name
    if declared is None and content.isascii():
        return Text(content)
    with suppress(UnicodeError):
        return Text(_recoded(content, declared or "utf-8", "strict", checkpoint))
    if declared is not None and codecs.lookup(declared).name != "utf-8":
        raise InputError("encoding", f"the file is not valid {declared} text")
    if declared is None and (stated := _DECLARATION.search(content[:4096])):
        with suppress(LookupError, ValueError):
            return Text(_recoded(content, stated[1].decode(), "strict", checkpoint))
    sample = content[:_SAMPLE].decode("utf-8", "replace")
    if declared is not None or len(sample) - len(sample.encode("ascii", "ignore")) > 2 * sample.count("\ufffd"):
        return Text(content, has_bad_bytes=True)
    # Detectors guess badly from a few accented letters. Every byte stays distinct here, and so does every label.
    return Text(_recoded(content, "cp1252", "backslashreplace", checkpoint), is_encoding_assumed=True)


def _recoded(content: bytes, encoding: str, errors: str, checkpoint: Checkpoint) -> bytes:
    recoded = io.BytesIO()
    with io.TextIOWrapper(io.BytesIO(content), encoding, errors, newline="") as text:
        while block := text.read(_BLOCK):
            checkpoint()
            recoded.write(block.encode())
    return recoded.getvalue()
