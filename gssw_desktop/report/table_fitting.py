"""Measures text, and fits a table to the page's width."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from PySide6.QtGui import QFont, QFontMetricsF

from gssw_desktop.report import style
from gssw_desktop.report.content import Table
from gssw_desktop.report.style import Lettering

UNITS = 20  # to a point. Qt's fonts come in whole pixels, so text is laid out large and then scaled.
_LONGEST_WORD = 80.0  # points; a longer one may be split
_SLACK = 1.03  # since a word processor measures a little differently


@dataclass(frozen=True)
class TableFit:
    widths: list[float]
    lettering: Lettering


def font_for(lettering: Lettering) -> QFont:
    font = QFont(list(style.MONO if lettering.is_mono else style.SANS))
    font.setStyleHint(QFont.StyleHint.TypeWriter if lettering.is_mono else QFont.StyleHint.SansSerif)
    font.setPixelSize(round(lettering.size * UNITS))
    font.setBold(lettering.is_bold)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    font.setFeature(QFont.Tag("liga"), 0)  # or "fi" is copied and searched as one strange letter
    return font


def fit_table(table: Table) -> TableFit:
    """Return the column widths and lettering that fit the page. Words wrap, figures do not, and then text shrinks."""
    plain, bold = _ruler(style.CELL), _ruler(replace(style.CELL, is_bold=True))
    least, wanted = [], []
    for index, (heading, *cells) in enumerate(zip(table.headings, *table.rows, strict=True)):
        widest = max(map(plain, set(cells)))
        unbroken = widest
        if index in table.worded:
            words = {word for cell in cells for word in cell.split()}
            unbroken = min(max(map(plain, words), default=0), _LONGEST_WORD)
        least.append(max(unbroken, *map(bold, ["", *heading.split()])))
        wanted.append(max(widest, *map(bold, heading.split("\n"))))
    room = style.TEXT_WIDTH - 2 * style.CELL_PADDING * len(least)
    size = min(style.CELL.size, int(2 * style.CELL.size * room / sum(least)) / 2)
    least, wanted = ([width * size / style.CELL.size for width in each] for each in (least, wanted))
    widths = _column_shares(room, least, wanted)
    return TableFit([width + 2 * style.CELL_PADDING for width in widths], replace(style.CELL, size=size))


def _ruler(lettering: Lettering) -> Callable[[str], float]:
    metrics = QFontMetricsF(font_for(lettering))
    return lambda text: _SLACK * metrics.horizontalAdvance(text) / UNITS


def _column_shares(room: float, least: list[float], wanted: list[float]) -> list[float]:
    """Return each column's share of the room. The widest columns give way first."""
    for limit in range(int(room), -1, -1):
        widths = [max(low, min(high, limit)) for low, high in zip(least, wanted, strict=True)]
        if sum(widths) <= room:
            break
    return [width + (room - sum(widths)) / len(widths) for width in widths]
