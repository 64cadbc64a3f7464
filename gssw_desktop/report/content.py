"""Defines what a report holds, in no particular format. All text is plain, and none of it is markup."""

import datetime
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from gssw_core import __version__
from gssw_desktop.report.charts import Chart
from gssw_desktop.wording.stage_columns import Column

Role = Literal["heading", "subheading", "lead", "body", "note", "warning", "bullet", "reference"]

_LONGEST_INTRODUCTION = 400  # letters
_MOST_ROWS_KEPT_TOGETHER = 10
_MOST_LINES_KEPT_TOGETHER = 60
_HYPHEN_AS_SIGN = re.compile(r"(?<![\w.])-(?=\d)")


@dataclass(frozen=True)
class Paragraph:
    text: str
    role: Role = "body"
    leads_on: bool = False  # so it must share a page with what follows
    starts_page: bool = False


@dataclass(frozen=True)
class Table:
    """A captioned table. The columns that are `worded` go to the left and may wrap; the rest hold figures."""

    caption: str
    columns: Sequence[Column]
    worded: Sequence[int] = (0,)
    note: str = ""

    @property
    def headings(self) -> list[str]:
        return [column.heading for column in self.columns]

    @property
    def rows(self) -> list[tuple[str, ...]]:
        cells = (c.cells if i in self.worded else map(with_minus, c.cells) for i, c in enumerate(self.columns))
        return list(zip(*cells, strict=True))

    @property
    def is_short(self) -> bool:
        return len(self.columns[0].cells) <= _MOST_ROWS_KEPT_TOGETHER

    def row_leads_on(self, row: int) -> bool:
        """Return whether a row must share a page with the next. A long table may break, but not near either end."""
        after = len(self.columns[0].cells) - 1 - row
        return (self.is_short or row < 2 or after < 3) if after else bool(self.note)


@dataclass(frozen=True)
class Picture:
    caption: str
    chart: Chart


@dataclass(frozen=True)
class Script:
    source: str

    @property
    def is_short(self) -> bool:
        return self.source.count("\n") <= _MOST_LINES_KEPT_TOGETHER


Block = Paragraph | Table | Picture | Script


@dataclass(frozen=True)
class Section:
    heading: str
    blocks: Sequence[Block]
    is_numbered: bool = True
    starts_page: bool = False  # so that it, or what comes before it, can be handed out alone


@dataclass(frozen=True)
class Report:
    title: str
    name: str  # as in "Design report"
    date: datetime.date
    opening: Sequence[Block]  # what the reader must see first
    sections: Sequence[Section]

    @property
    def warnings(self) -> list[str]:
        said = (block.text for block in self.blocks() if isinstance(block, Paragraph) and block.role == "warning")
        return list(dict.fromkeys(said))

    @property
    def imprint(self) -> str:
        return f"{self.name} · {long_date(self.date)} · GSSW {__version__}"

    def blocks(self) -> Iterator[Block]:
        """Yield all that follows the title, with headings and captions numbered."""
        counts = Counter[str]()

        def numbered(series: str, text: str) -> str:
            counts[series] += 1
            return f"{series} {counts[series]}. {text}".lstrip()

        def captioned(blocks: Sequence[Block]) -> Iterator[Block]:
            for block in _with_introductions_attached(blocks):
                if isinstance(block, Table | Picture):
                    series = "Table" if isinstance(block, Table) else "Figure"
                    yield replace(block, caption=numbered(series, block.caption))
                else:
                    yield block

        yield from captioned(self.opening)
        for section in self.sections:
            heading = numbered("", section.heading) if section.is_numbered else section.heading
            yield Paragraph(heading, "heading", starts_page=section.starts_page)
            yield from captioned(section.blocks)


def _with_introductions_attached(blocks: Sequence[Block]) -> Iterator[Block]:
    """Yield the blocks without empty paragraphs, keeping a lone one with the heading before and the table after it."""
    blocks = [block for block in blocks if not isinstance(block, Paragraph) or block.text]
    follows_heading = True
    for block, following in zip(blocks, [*blocks[1:], None], strict=False):
        if isinstance(block, Paragraph) and follows_heading and isinstance(following, Table | Picture):
            yield replace(block, leads_on=len(block.text) <= _LONGEST_INTRODUCTION)
        else:
            yield block
        follows_heading = isinstance(block, Paragraph) and block.role == "subheading"


def prose(*sentences: str, role: Role = "body", leads_on: bool = False) -> Paragraph:
    """Return a paragraph of the sentences that are not empty. They must hold none of the user's words."""
    return Paragraph(with_minus(" ".join(filter(None, sentences))), role, leads_on)


def with_minus(text: str) -> str:
    """Return the text with true minus signs, since a word processor may end a line at a hyphen."""
    return _HYPHEN_AS_SIGN.sub("−", text)


def columns_from(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> list[Column]:
    return [Column.named(heading, cells) for heading, cells in zip(headings, zip(*rows, strict=True), strict=True)]


def long_date(date: datetime.date) -> str:
    return f"{date.day} {date:%B %Y}"
