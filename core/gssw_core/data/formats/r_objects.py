"""R's binary serialisation, which save() and saveRDS() write.

The maintained readers are either AGPL or need pandas and xarray, which would add 100 MB for this format alone.
"""

import struct
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.errors import InputError

# R's numbers for its types.
_SYMBOL, _ENVIRONMENT, _TEXTS, _BYTE_CODE, _POINTER, _WEAK, _S4 = 1, 4, 16, 21, 22, 23, 25
_ALTERNATIVE, _REPEAT, _REPEATED, _REFERENCE = 238, 243, 244, 255
LOGICAL = 10
_PAIRS = (2, 3, 5, 6, 17)
_PAIRS_WITH_ATTRIBUTES = (239, 240)
_BUILT_IN = (7, 8)
_LISTS = (19, 20)
_NAMED_ENVIRONMENTS = (247, 248, 249)
_CONSTANTS = (241, 242, 250, 251, 252, 253, 254)
_VECTORS = {LOGICAL: ">i4", 13: ">i4", 14: ">f8", 15: ">c16", 24: "u1"}
_HAS_ATTRIBUTES, _HAS_TAG, _IS_LATIN = 1 << 9, 1 << 10, 1 << 14
_LONGEST_SEQUENCE = 50_000_000
_WHOLE = struct.Struct(">i")


@dataclass(repr=False)
class RObject:
    """A pair list's `values` are (tag, object) pairs. Objects that hold no data, such as functions, may have none."""

    kind: int
    values: Any = None
    attributes: dict[str, "RObject"] = field(default_factory=dict)


def unserialise(content: bytes, start: int, checkpoint: Checkpoint) -> RObject:
    stream = _Stream(content, start, checkpoint)
    if stream.take(2) != b"X\n":
        raise InputError("", "this R file is not in the usual binary form; save it again without ascii = TRUE")
    version = stream.whole()
    stream.take(8)
    if version == 3:
        stream.take(stream.whole())
    return stream.item()


class _Stream:
    def __init__(self, content: bytes, start: int, checkpoint: Checkpoint) -> None:
        self._content, self._at, self._checkpoint = content, start, checkpoint
        self._seen: list[RObject] = []

    def take(self, count: int) -> bytes:
        if not 0 <= count <= len(self._content) - self._at:
            raise EOFError
        self._at += count
        return self._content[self._at - count : self._at]

    def whole(self) -> int:
        return int(_WHOLE.unpack(self.take(4))[0])

    def item(self, flags: int | None = None) -> RObject:
        self._checkpoint()
        flags = self.whole() if flags is None else flags
        made = RObject(kind := flags & 255)
        if kind == _REFERENCE:
            return self._seen[(flags >> 8 or self.whole()) - 1]
        if kind in _CONSTANTS:
            return made
        if kind in _PAIRS:
            return self._pairs(flags)
        if kind == _ALTERNATIVE:
            return self._alternative()
        if kind in (_SYMBOL, _ENVIRONMENT, _POINTER, _WEAK, *_NAMED_ENVIRONMENTS):
            self._seen.append(made)
        made.values = self._values(kind)
        if flags & _HAS_ATTRIBUTES:
            made.attributes = dict(self.item().values)
        return made

    def _values(self, kind: int) -> Any:
        if kind in _VECTORS:
            element = np.dtype(_VECTORS[kind])
            return np.frombuffer(self.take(self.whole() * element.itemsize), element)
        if kind in _LISTS:
            return [self.item() for _ in range(self.whole())]
        if kind == _SYMBOL:
            return self._text()
        if kind in _NAMED_ENVIRONMENTS or kind in (_ENVIRONMENT, _BYTE_CODE):
            self.whole()
        if kind == _TEXTS or kind in _NAMED_ENVIRONMENTS:
            return self._texts()
        if kind in (_ENVIRONMENT, _POINTER):
            return [self.item() for _ in range(4 if kind == _ENVIRONMENT else 2)]
        if kind in _BUILT_IN:
            return self.take(self.whole())
        if kind == _BYTE_CODE:
            self._skip_byte_code()
        elif kind not in (_WEAK, _S4):
            raise ValueError
        return None

    def _texts(self) -> list[str | None]:
        texts = []
        for index in range(self.whole()):
            if not index % 10_000:
                self._checkpoint()
            texts.append(self._text())
        return texts

    def _text(self) -> str | None:
        flags, length = self.whole(), self.whole()
        if length == -1:
            return None
        raw = self.take(length)
        try:
            return raw.decode("cp1252" if flags & _IS_LATIN else "utf-8")
        except UnicodeError:
            return raw.decode("cp1252", "backslashreplace")

    def _pairs(self, flags: int) -> RObject:
        made = RObject(flags & 255, [])
        while flags & 255 in _PAIRS:
            if flags & _HAS_ATTRIBUTES:
                self.item()
            tag = self.item().values if flags & _HAS_TAG else None
            made.values.append((tag, self.item()))
            flags = self.whole()
        made.values += [] if (rest := self.item(flags)).kind in _CONSTANTS else [(None, rest)]
        return made

    def _alternative(self) -> RObject:
        """A vector that R keeps in a compact form, such as 1:n."""
        form, state, attributes = self.item().values[0][1].values, self.item(), self.item()
        made = RObject(_ALTERNATIVE, None, dict(attributes.values or ()))
        if form in ("compact_intseq", "compact_realseq") and state.values[0] <= _LONGEST_SEQUENCE:
            length, first, step = state.values
            made.values = first + step * np.arange(length)
        elif form.startswith("wrap_") or form == "deferred_string":
            inner = state.values[0][1] if state.kind in _PAIRS else state.values[0]
            made.kind, made.values = inner.kind, inner.values
        return made

    def _skip_byte_code(self) -> None:
        self.item()
        for _ in range(self.whole()):
            if (kind := self.whole()) == _BYTE_CODE:
                self._skip_byte_code()
            else:
                self._skip_expression(kind)

    def _skip_expression(self, kind: int) -> None:
        while kind in (2, 6, _REPEAT, _REPEATED, *_PAIRS_WITH_ATTRIBUTES):
            if kind in (_REPEAT, _REPEATED):
                self.whole()
                if kind == _REPEAT:
                    return
                kind = self.whole()
            if kind in _PAIRS_WITH_ATTRIBUTES:
                self.item()
            self.item()
            self._skip_expression(self.whole())
            kind = self.whole()
        self.item()
