"""Writes the core's values as Python that survives copying: short ASCII lines, whose indents do not matter."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

import gssw_core
from gssw_core.foundation import Value

WIDTH = 94
_INDENT = "    "
_LONG_LIST, _LONG_TEXT = 24, 50


@dataclass(frozen=True)
class _Group:
    opening: str
    items: Sequence["_Group | str"]
    closing: str
    link: str = ","

    def __str__(self) -> str:
        return f"{self.opening}{f'{self.link} '.join(map(str, self.items))}{self.closing}"


def assignment(name: str, value: object) -> str:
    return "\n".join(_lines(_literal(value, f"{name} = "), ""))


def call(opening: str, arguments: Mapping[str, object]) -> str:
    """Return the source of a Python call. `opening` is all that comes before the bracket."""
    return "\n".join(_lines(_call(opening, arguments), ""))


def _call(opening: str, arguments: Mapping[str, object]) -> _Group:
    return _Group(f"{opening}(", [_literal(value, f"{key}=") for key, value in arguments.items()], ")")


def _literal(value: object, prefix: str = "") -> _Group | str:
    if isinstance(value, Value):
        fields = type(value).model_fields
        name = type(value).__name__ if type(value).__name__ in gssw_core.__all__ else "dict"  # which is taken as well
        return _call(prefix + name, {key: own for key, own in value if own != fields[key].default})
    if isinstance(value, str):
        pieces = _quoted_pieces(value)
        return prefix + pieces[0] if len(pieces) == 1 else _Group(f"{prefix}(", pieces, ")", " +")
    if not isinstance(value, list | tuple):
        return prefix + repr(value).removesuffix(".0")
    runs = [(item, len(list(like))) for item, like in groupby(value)]
    if len(value) > _LONG_LIST and 4 * len(runs) < len(value) and not isinstance(value[0], str):
        return _Group(f"{prefix}(", [f"[{_literal(item)}] * {count}" for item, count in runs], ")", " +")
    return _Group(f"{prefix}[", list(map(_literal, value)), "]")


def _quoted_pieces(text: str) -> list[str]:
    """Return text as literals that are short enough for a line, with no run of spaces for copying to lose."""
    escaped = text.encode("unicode_escape").decode().replace('"', r"\"")
    pieces = [""]
    for letter in re.findall(r"\\U.{8}|\\u.{4}|\\x..|\\?.", re.sub("(?<= ) ", r"\\x20", escaped)):
        if len(pieces[-1]) >= _LONG_TEXT:
            pieces.append("")
        pieces[-1] += letter
    return [f'"{piece}"' for piece in pieces]


def _lines(item: _Group | str, indent: str, ending: str = "") -> list[str]:
    if len(whole := f"{indent}{item}{ending}") <= WIDTH or isinstance(item, str):
        return [whole]
    lines, has_room = [indent + item.opening], False
    for count, part in enumerate(item.items, start=1):
        is_last = count == len(item.items)
        own = _lines(part, indent + _INDENT, "" if is_last and item.link != "," else item.link)
        if has_room and len(own) == 1 and len(joined := f"{lines[-1]} {own[0].lstrip()}") <= WIDTH:
            lines[-1] = joined
        else:
            lines += own
        has_room = len(own) == 1
    return [*lines, f"{indent}{item.closing}{ending}"]
