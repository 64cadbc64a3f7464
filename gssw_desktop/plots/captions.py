"""Lays out and paints the words around a plot. They wrap, where pyqtgraph's own would be cut off."""

from dataclasses import dataclass

from PySide6.QtCore import QMargins, QRect, QSize, Qt
from PySide6.QtGui import QFont, QFontMetrics, QPainter

from gssw_desktop.workspace.theme import Ink

_MARGIN = 4  # pixels
_CENTRED = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap


@dataclass(frozen=True)
class Captions:
    title: str
    bottom: str
    left: str

    def margins(self, font: QFont, size: QSize) -> QMargins:
        """Return the room that the words take from each side of a plot of this size."""
        top = _MARGIN + _height(_bold(font), self.title, size.width())
        bottom = _MARGIN + _height(font, self.bottom, size.width())
        return QMargins(_MARGIN + _height(font, self.left, size.height() - top), top, 2, bottom)

    def paint(self, painter: QPainter, size: QSize) -> None:
        font = painter.font()
        margins = self.margins(font, size)
        painter.save()
        painter.setPen(Ink.TEXT.colour())
        inner = size.width() - 2 * _MARGIN
        painter.setFont(_bold(font))
        painter.drawText(QRect(_MARGIN, _MARGIN, inner, margins.top() - _MARGIN), _CENTRED, self.title)
        painter.setFont(font)
        # Each label moves towards the middle of its axis, as far as its spare room allows.
        shift = min(margins.left() + 16, self._spare(font, self.bottom, inner))
        box = QRect(_MARGIN + shift, size.height() - margins.bottom(), inner - shift, margins.bottom() - _MARGIN)
        painter.drawText(box, _CENTRED, self.bottom)
        length = size.height() - margins.top() - 2 * _MARGIN
        shift = min(margins.bottom() + 16, self._spare(font, self.left, length))
        painter.translate(_MARGIN, size.height() - _MARGIN)
        painter.rotate(-90)
        painter.drawText(QRect(shift, 0, length - shift, margins.left() - _MARGIN), _CENTRED, self.left)
        painter.restore()

    @staticmethod
    def _spare(font: QFont, words: str, length: int) -> int:
        wrapped = QFontMetrics(font).boundingRect(QRect(0, 0, length, 1000), _CENTRED, words)
        return max(length - wrapped.width() - 4, 0)


def _bold(font: QFont) -> QFont:
    bold = QFont(font)
    bold.setBold(True)
    return bold


def _height(font: QFont, words: str, length: int) -> int:
    room = QRect(0, 0, max(length - 2 * _MARGIN, 1), 1000)
    return QFontMetrics(font).boundingRect(room, _CENTRED, words).height() if words else 0
