"""How results show themselves at a prompt and in a notebook."""

import dataclasses
import html
from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np

_MOST_ENTRIES = 12  # of a list of numbers, after which it is cut short
_MOST_ROWS = 40  # of a table

_Table = list[list[str]]


class Summarised:
    """Gives a result a one-line `repr` of its `_headline` attributes, and a fuller `summary()` of all its fields."""

    _headline: ClassVar[tuple[str, ...]] = ()

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if cls._headline:  # set on the class itself, or the dataclass decorator would replace it
            cls.__repr__ = cls.__str__ = Summarised._one_line  # type: ignore[assignment, method-assign]

    def summary(self) -> str:
        """Return the result as plain text, with numbers rounded for reading."""
        facts, tables = self._contents()
        blocks = [f"{type(self).__name__}\n{_aligned(facts)}"]
        blocks += [f"{title}\n{_aligned(rows)}" for title, rows in tables]
        return "\n\n".join(blocks)

    def _repr_html_(self) -> str:
        facts, tables = self._contents()
        parts = [_as_html(type(self).__name__, facts, has_header=False)]
        return "".join(parts + [_as_html(title, rows, has_header=True) for title, rows in tables])

    def _one_line(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{key}={_brief(self._at(key))}' for key in self._headline)})"

    def _at(self, path: str) -> object:
        value: object = self
        for key in path.split("."):
            value = getattr(value, key)
        return value

    def _fields(self) -> Iterator[tuple[str, object]]:
        if dataclasses.is_dataclass(self):
            names = [field.name for field in dataclasses.fields(self) if field.repr]
        else:
            names = list(vars(self))
        for name in dict.fromkeys([*(key for key in self._headline if "." not in key), *names]):
            if (value := getattr(self, name)) is not None and not (isinstance(value, tuple | str) and not value):
                yield name.replace("_", " "), value

    def _contents(self) -> tuple[_Table, list[tuple[str, _Table]]]:
        """Return a row for each plain field, and a titled table for each field that is a list of results."""
        facts, tables = [], []
        for label, value in self._fields():
            if isinstance(value, tuple) and isinstance(first := value[0], Summarised) and first._headline:
                header = [key.rpartition(".")[2].replace("_", " ") for key in first._headline]
                rows = [[_plain(each._at(key)) for key in first._headline] for each in value[:_MOST_ROWS]]
                more = f" (the first {_MOST_ROWS} of {len(value)})" if len(value) > _MOST_ROWS else ""
                tables.append((label + more, [header, *rows]))
            else:
                facts.append([label, _plain(value)])
        return facts, tables


def _plain(value: object) -> str:
    return value if isinstance(value, str) else _brief(value)


def _brief(value: object) -> str:
    if isinstance(value, float | np.floating):
        return f"{value:.0f}" if 1e4 <= abs(float(value)) < 1e15 else f"{value:.4g}"
    if isinstance(value, tuple):
        more = [f"… {len(value) - _MOST_ENTRIES} more"] if len(value) > _MOST_ENTRIES else []
        return f"({', '.join([*map(_brief, value[:_MOST_ENTRIES]), *more])})"
    return repr(value)


def _aligned(rows: _Table) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _as_html(title: str, rows: _Table, *, has_header: bool) -> str:
    def cell(text: str, row: int, column: int) -> str:
        tag = "th" if (row if has_header else column) == 0 else "td"
        return f'<{tag} style="text-align: left">{html.escape(text)}</{tag}>'

    body = "".join(
        f"<tr>{''.join(cell(text, row, column) for column, text in enumerate(texts))}</tr>"
        for row, texts in enumerate(rows)
    )
    return f"<table><caption>{html.escape(title)}</caption>{body}</table>"
