"""Paints a rollout: its cells and key for the window, and a labelled diagram for a document."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, groupby

import numpy as np
from PySide6.QtCore import QLineF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QPen

from gssw_core.foundation import Floats
from gssw_desktop.widgets.cell_painting import paint_cells, period_label, period_widths, runs
from gssw_desktop.wording.vocabulary import USUAL_WORDS, Vocabulary, long_date
from gssw_desktop.workspace.theme import Ink

Key = Mapping[str, float | None]  # each entry's share of the effect; None for the line of an analysis

_Align = Qt.AlignmentFlag
_BESIDE = _Align.AlignRight | _Align.AlignVCenter
_MARGIN = 8
_MOST_NAMED = 40
_HATCH = 8


def paint_rollout(painter: QPainter, box: QRectF, diagram: "RolloutDiagram", grid: QColor, line_width: int) -> None:
    shares, edges = diagram.shares, diagram.period_edges(box)
    clusters, periods = shares.shape
    left, top, height = box.left(), box.top(), box.height() / clusters
    row = 0
    for _, like_rows in groupby(shares, key=lambda row_shares: row_shares.tobytes()):
        count = len(list(like_rows))
        # Whole pixels, or rounding leaves hairlines between the rows.
        above, below = round(top + row * height), round(top + (row + count) * height)
        for start, stop, share in runs(shares[row]) if below > above else ():
            _paint_block(painter, QRectF(edges[start], above, edges[stop] - edges[start], below - above), share)
        row += count
    uprights = [QLineF(edge, top, edge, box.bottom()) for edge in edges]
    painter.setPen(grid)
    if height >= 6:
        painter.drawLines([QLineF(left, top + r * height, box.right(), top + r * height) for r in range(1, clusters)])
    if box.width() >= 10 * periods:
        painter.drawLines(uprights[1:-1])
    painter.setPen(QPen(Ink.AMBER.colour(), line_width))
    painter.drawLines([uprights[period] for period in diagram.analyses])


def _paint_block(painter: QPainter, box: QRectF, share: float) -> None:
    """Paint a block of like cells. Hatching uses real lines, since a brush's bitmap neither scales nor suits SVG."""
    if not math.isnan(share):
        paint_cells(painter, box, share)
        return
    painter.fillRect(box, Ink.PAPER.colour())
    # Lines of x + y = c, at the same c in every block so that neighbours join up.
    least, most = box.left() + box.top(), box.right() + box.bottom()
    lines = []
    for c in range(math.ceil(least / _HATCH) * _HATCH, math.ceil(most), _HATCH):
        start, stop = max(box.left(), c - box.bottom()), min(box.right(), c - box.top())
        lines.append(QLineF(start, c - start, stop, c - stop))
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(Ink.GREY.colour(0.7), 0.8, c=Qt.PenCapStyle.FlatCap))
    painter.drawLines(lines)
    painter.restore()


def paint_period_numbers(painter: QPainter, strip: QRectF, diagram: "RolloutDiagram") -> None:
    """Number as many periods as there is room for, with the size of any that is unequal and wide enough."""
    edges, advance = diagram.period_edges(strip), painter.fontMetrics().horizontalAdvance
    widths = np.diff(edges)
    step = next((n for n in (1, 2, 5, 10) if n * widths.min() > advance("00 ")), 100)
    for period in range(step, len(widths) + 1, step):
        label = period_label(period, diagram.period_sizes)
        if advance(label) > widths[period - 1]:
            label = str(period)
        centre = min(edges[period] - widths[period - 1] / 2, strip.right() - advance(label) / 2)
        painter.drawText(QRectF(centre - 60, strip.top(), 120, strip.height()), _Align.AlignCenter, label)


def paint_row_labels(painter: QPainter, strip: QRectF, labels: Mapping[int, str], rows: int) -> None:
    line = painter.fontMetrics().height() + 4
    for row, label in labels.items():
        middle = strip.top() + (row + 0.5) * strip.height() / rows
        painter.drawText(QRectF(strip.left(), middle - line / 2, strip.width(), line), _BESIDE, label)


def rollout_key(*, has_part_effects: bool, has_gaps: bool) -> Key:
    key: dict[str, float | None] = {"Control": 0, "Intervention": 1}
    if has_part_effects:
        key["Part effect"] = 0.5
    if has_gaps:
        key["No data"] = math.nan
    return {**key, "Analysis": None}


def key_widths(metrics: QFontMetrics, key: Key) -> list[int]:
    return [metrics.horizontalAdvance(name) + 27 for name in key]


def paint_key(painter: QPainter, left: int, top: int, height: int, key: Key) -> None:
    swatch_top = top + height // 2 - 6
    for (name, share), width in zip(key.items(), key_widths(painter.fontMetrics(), key), strict=True):
        if share is None:
            painter.fillRect(left + 9, swatch_top, 3, 12, Ink.AMBER.colour())
        else:
            _paint_block(painter, QRectF(left, swatch_top, 12, 12), share)
        painter.drawText(QRectF(left + 17, top, width, height), _Align.AlignVCenter, name)
        left += width


@dataclass(frozen=True)
class RolloutDiagram:
    """A figure to export. `shares` is an `exposure_grid`. Rows are numbered if their names are absent or won't fit."""

    shares: Floats
    analyses: Sequence[int]
    names: Sequence[str] = ()
    period_sizes: Sequence[float] = ()
    words: Vocabulary = USUAL_WORDS

    def period_edges(self, box: QRectF) -> list[float]:
        """Return where each period starts within a box, and then where the last one ends."""
        widths = period_widths(self.period_sizes, self.shares.shape[1])
        return [box.left() + share * box.width() for share in accumulate(widths, initial=0.0)]

    def figure_size(self) -> QSize:
        clusters = len(self.shares)
        return QSize(640, 90 + max(min(clusters * 32, 240), min(clusters, _MOST_NAMED) * 18))

    def paint_figure(self, painter: QPainter, size: QSize) -> None:
        metrics, clusters = painter.fontMetrics(), len(self.shares)
        line = metrics.height() + 4
        top, bottom = _MARGIN + 2 * line, size.height() - line - 2 * _MARGIN
        row_height = (bottom - top) / clusters
        labels = self.row_labels(metrics, row_height, size.width() // 3)
        left = 2 * _MARGIN + max(map(metrics.horizontalAdvance, [self.words.cluster.capitalised.one, *labels.values()]))
        box = QRectF(left, top, size.width() - left - _MARGIN, bottom - top)
        paint_rollout(painter, box, self, Ink.PAPER.colour(), 3)
        painter.setPen(Ink.TEXT.colour())
        paint_period_numbers(painter, QRectF(left, top - line, box.width(), line), self)
        paint_row_labels(painter, QRectF(0, top, left - _MARGIN, bottom - top), labels, clusters)
        key = rollout_key(
            has_part_effects=bool(((self.shares > 0) & (self.shares < 1)).any()),
            has_gaps=bool(np.isnan(self.shares).any()),
        )
        key_left = min(left, size.width() - sum(key_widths(metrics, key)))
        paint_key(painter, key_left, bottom + _MARGIN, line, key)
        painter.drawText(QRectF(left, _MARGIN, box.width(), line), _Align.AlignCenter, self._periods_title())
        painter.drawText(QRectF(0, top - line - 4, left - _MARGIN, line), _BESIDE, self.words.cluster.capitalised.one)

    def _periods_title(self) -> str:
        title, first, last = (
            self.words.period.capitalised.one,
            self.words.first_day(1),
            self.words.last_day(self.shares.shape[1]),
        )
        return f"{title}, from {long_date(first)} to {long_date(last)}" if first and last else title

    def row_labels(self, metrics: QFontMetrics, row_height: float, widest: int) -> dict[int, str]:
        step = next((n for n in (1, 2, 5, 10, 20, 50, 100) if n * row_height >= 0.9 * metrics.height()), 200)
        if step == 1 and self.names:
            return {r: metrics.elidedText(n, Qt.TextElideMode.ElideMiddle, widest) for r, n in enumerate(self.names)}
        return {row: str(row + 1) for row in range(step - 1, len(self.shares), step)}
