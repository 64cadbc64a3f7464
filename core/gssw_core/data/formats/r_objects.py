"""R's binary serialisation, which save() and saveRDS() write.

The maintained readers are either AGPL or need pandas and xarray, which would add 100 MB for this format alone.
"""

import struct
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from gssw_core.data.limits import PastLimit
from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.cancelling import Checkpoint
from gssw_core.foundation.errors import InputError

# R's numbers for its types.
_SYMBOL, _ENVIRONMENT, _TEXTS, _BYTE_CODE, _POINTER, _WEAK, _S4 = 1, 4, 16, 21, 22, 23, 25
_ALTERNATIVE, _REPEAT, _REPEATED, _REFERENCE = 238, 243, 244, 255
LOGICAL, LIST = 10, 19
PAIRS = (2, 3, 5, 6, 17)
_PAIRS_WITH_ATTRIBUTES = (239, 240)
_BUILT_IN = (7, 8)
_LISTS = (LIST, 20)
_NAMED_ENVIRONMENTS = (247, 248, 249)
_CONSTANTS = (241, 242, 250, 251, 252, 253, 254)
_VECTORS = {LOGICAL: ">i4", 13: ">i4", 14: ">f8", 15: ">c16", 24: "u1"}
_HAS_ATTRIBUTES, _HAS_TAG, _IS_LATIN, _IS_UTF8, _IS_ASCII = 1 << 9, 1 << 10, 1 << 14, 1 << 15, 1 << 18
_WHOLE, _TEXT_START = struct.Struct(">i"), struct.Struct(">ii")
_MOST_OBJECTS = 2_000_000
_TEXTS_PER_MARK = 10_000
_SAVE_ALONE = "save the data frame by itself, with saveRDS()"


class RObject(NamedTuple):
    """A pair list's `values` are (tag, object) pairs. Objects that hold no data, such as functions, may have none."""

    kind: int
    values: Any = None
    attributes: Mapping[str, "RObject"] = MappingProxyType({})


class Decoder:
    """Decodes R's text. Text that is not marked as UTF-8 or Latin-1 is in the `native` encoding of the saver."""

    def __init__(self, native: str | None) -> None:
        self.native = native
        self.has_assumed = False

    def decode(self, raw: bytes, flags: int) -> str:
        if flags & _IS_LATIN:
            return raw.decode("cp1252", "backslashreplace")
        for encoding in ("utf-8",) if flags & (_IS_UTF8 | _IS_ASCII) else (self.native or "utf-8", "utf-8"):
            with suppress(LookupError, ValueError):
                return raw.decode(encoding)
        self.has_assumed = True
        return raw.decode("cp1252", "backslashreplace")


@dataclass(frozen=True, repr=False)
class Texts:
    """A character vector, which is decoded only when it is sliced. `marks` are where each run of its texts starts."""

    content: bytes
    marks: list[int]
    length: int
    decoder: Decoder

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, part: slice) -> list[str | None]:
        start, stop, _ = part.indices(self.length)
        if start >= stop:
            return []
        content, at = self.content, self.marks[start // _TEXTS_PER_MARK]
        texts: list[str | None] = []
        for _ in range(stop - start + start % _TEXTS_PER_MARK):
            flags, size = _TEXT_START.unpack_from(content, at)
            at += 8
            if size < 0:
                texts.append(None)
                continue
            raw = content[at : at + size]
            texts.append(raw.decode() if raw.isascii() else self.decoder.decode(raw, flags))
            at += size
        return texts[start % _TEXTS_PER_MARK :]


@dataclass(frozen=True)
class Series:
    """A vector such as 1:n, which is written out only when it is sliced."""

    length: int
    first: float
    step: float

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, part: slice) -> Floats:
        return self.first + self.step * np.arange(*part.indices(self.length), dtype=float)


def unserialise(content: bytes, start: int, decoder: Decoder, checkpoint: Checkpoint) -> RObject:
    """Return the object that is written from `start`. The decoder learns any encoding that the file declares."""
    stream = _Stream(content, start, decoder, checkpoint)
    if stream.take(2) != b"X\n":
        raise InputError("", "this R file is not in the usual binary form; save it again without ascii = TRUE")
    version = stream.whole()
    stream.take(8)
    if version == 3:
        declared = stream.take(stream.whole()).decode("ascii")
        decoder.native = decoder.native or declared
    try:
        return stream.item()
    except RecursionError:
        raise InputError("", f"the R file holds objects that are too deeply nested; {_SAVE_ALONE}") from None


class _Stream:
    def __init__(self, content: bytes, start: int, decoder: Decoder, checkpoint: Checkpoint) -> None:
        self._content, self._at, self._decoder, self._checkpoint = content, start, decoder, checkpoint
        self._seen: list[RObject] = []
        self._objects = 0

    def take(self, count: int) -> bytes:
        return self._content[self._skip(count) : self._at]

    def _skip(self, count: int) -> int:
        """Pass over some bytes, and return where they start."""
        if not 0 <= count <= len(self._content) - self._at:
            raise EOFError
        self._at += count
        return self._at - count

    def whole(self) -> int:
        return int(_WHOLE.unpack_from(self._content, self._skip(4))[0])

    def _length(self) -> int:
        if not 0 <= (length := self.whole()) <= len(self._content) - self._at:
            raise EOFError
        return length

    def item(self, flags: int | None = None) -> RObject:
        self._checkpoint()
        self._objects += 1
        if self._objects > _MOST_OBJECTS:
            raise PastLimit("", f"the R file holds more than {_MOST_OBJECTS:,} objects; {_SAVE_ALONE}")
        flags = self.whole() if flags is None else flags
        kind = flags & 255
        if kind == _REFERENCE:
            return self._seen[(flags >> 8 or self.whole()) - 1]
        if kind in _CONSTANTS:
            return RObject(kind)
        if kind in PAIRS:
            return self._pairs(flags)
        if kind == _ALTERNATIVE:
            return self._alternative()
        if kind == _SYMBOL:
            self._seen.append(RObject(kind, self._texts(1)[:][0]))
            return self._seen[-1]
        if kind in (_ENVIRONMENT, _POINTER, _WEAK, *_NAMED_ENVIRONMENTS):
            self._seen.append(RObject(kind))
        values = self._values(kind)
        return RObject(kind, values, dict(self.item().values)) if flags & _HAS_ATTRIBUTES else RObject(kind, values)

    def _values(self, kind: int) -> Any:
        if kind in _VECTORS:
            element, length = np.dtype(_VECTORS[kind]), self._length()
            return np.frombuffer(self._content, element, length, self._skip(length * element.itemsize))
        if kind in _LISTS:
            return [self.item() for _ in range(self._length())]
        if kind in _NAMED_ENVIRONMENTS or kind in (_ENVIRONMENT, _BYTE_CODE):
            self.whole()
        if kind == _TEXTS or kind in _NAMED_ENVIRONMENTS:
            return self._texts(self._length())
        if kind in (_ENVIRONMENT, _POINTER):
            for _ in range(4 if kind == _ENVIRONMENT else 2):
                self.item()
        elif kind in _BUILT_IN:
            self._skip(self.whole())
        elif kind == _BYTE_CODE:
            self._skip_byte_code()
        elif kind not in (_WEAK, _S4):
            raise ValueError
        return None

    def _texts(self, length: int) -> Texts:
        content, at, marks, size_at = self._content, self._at, [], _WHOLE.unpack_from
        for start in range(0, length, _TEXTS_PER_MARK):
            self._checkpoint()
            marks.append(at)
            for _ in range(min(_TEXTS_PER_MARK, length - start)):
                (size,) = size_at(content, at + 4)
                at += 8 + size if size > 0 else 8
        self._skip(at - self._at)
        return Texts(content, marks, length, self._decoder)

    def _pairs(self, flags: int) -> RObject:
        made = RObject(flags & 255, [])
        while flags & 255 in PAIRS:
            if flags & _HAS_ATTRIBUTES:
                self.item()
            tag = self.item().values if flags & _HAS_TAG else None
            made.values.append((tag, self.item()))
            flags = self.whole()
        if (rest := self.item(flags)).kind not in _CONSTANTS:
            made.values.append((None, rest))
        return made

    def _alternative(self) -> RObject:
        """Read a vector that R keeps in a compact form, such as 1:n."""
        form, state, attributes = self.item().values[0][1].values, self.item(), dict(self.item().values or ())
        if form in ("compact_intseq", "compact_realseq"):
            length, first, step = state.values[:].tolist()
            return RObject(_ALTERNATIVE, Series(int(length), first, step), attributes)
        if form.startswith("wrap_") or form == "deferred_string":
            inner = state.values[0][1] if state.kind in PAIRS else state.values[0]
            return RObject(inner.kind, inner.values, attributes)
        return RObject(_ALTERNATIVE, None, attributes)

    def _skip_byte_code(self) -> None:
        self.item()
        for _ in range(self._length()):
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


def plain_values(holder: RObject, part: slice) -> list[Any]:
    """Return some of a vector's values as Python's own, and none if the object is not a plain vector."""
    if isinstance(holder.values, Texts):
        return holder.values[part]
    return list(holder.values[part].tolist()) if isinstance(holder.values, np.ndarray | Series) else []


def attribute(holder: RObject, name: str, most: int = 200_000) -> list[Any]:
    """Return the first values of an attribute, and none if the object lacks it."""
    return plain_values(holder.attributes[name], slice(most)) if name in holder.attributes else []


def named_parts(holder: RObject) -> dict[str, RObject]:
    """Return a list's parts by name, or by number if they have no name. Any other object has none."""
    if holder.kind != LIST or not isinstance(holder.values, list):
        return {}
    names = attribute(holder, "names")
    return {
        str(names[place] if place < len(names) and names[place] else place + 1): part
        for place, part in enumerate(holder.values)
    }
