"""Draws the row of tabs, grouped by phase, with a mark for how each one's work stands."""

from PySide6.QtCore import QEvent, QPointF, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QFont, QFontMetrics, QHoverEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QTabBar

from gssw_desktop.widgets.labels import plain_tip
from gssw_desktop.wording.progress import MAIN_STEPS, PHASES, State, Steps, phase_summary
from gssw_desktop.workspace.theme import Ink, scaled_font

_MARK, _PADDING, _PHASE_GAP = 13, 11, 10  # pixels
_FIRST_STEPS = {names[0] for names in PHASES.values()}
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


class StepBar(QTabBar):
    def __init__(self) -> None:
        super().__init__()
        self._steps: Steps = {}
        self._hovered = -1
        self.setAccessibleName("Steps")
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setDrawBase(False)
        self.setUsesScrollButtons(False)

    def show_steps(self, steps: Steps) -> None:
        self._steps = steps
        phases = {name: phase for phase, names in PHASES.items() for name in names}
        for index in range(self.count()):
            name = self.tabText(index)
            state, detail = steps[name].state.value, steps[name].detail
            self.setTabToolTip(index, plain_tip(f"{state.capitalize()}. {detail} (Ctrl+{index + 1})"))
            self.setAccessibleTabName(index, f"{name}, in {phases[name]}: {state}. {detail}")
        self.update()

    def tabSizeHint(self, index: int) -> QSize:
        return self._size(index, self.tabText(index), _PADDING)

    def minimumTabSizeHint(self, index: int) -> QSize:
        return self._size(index, "nnn", 0)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHoverEvent):
            is_leaving = event.type() == QEvent.Type.HoverLeave
            self._hovered = -1 if is_leaving else self.tabAt(event.position().toPoint())
            self.update()
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._steps:
            return
        faces = {self.tabText(index): self._face(index) for index in range(self.count())}
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for phase, names in PHASES.items():
                self._paint_phase(painter, phase, faces[names[0]].united(faces[names[-1]]))
            for index, face in enumerate(faces.values()):
                self._paint_tab(painter, index, face)

    def _font(self, name: str) -> QFont:
        return scaled_font(self, bold=name in MAIN_STEPS)

    def _caption_height(self) -> int:
        return QFontMetrics(scaled_font(self, 0.88)).height() + 1

    def _size(self, index: int, text: str, padding: int) -> QSize:
        name = self.tabText(index)
        metrics, gap = QFontMetrics(self._font(name)), _PHASE_GAP if name in _FIRST_STEPS else 0
        width = gap + _MARK + 5 + metrics.horizontalAdvance(text) + 2 * padding
        return QSize(width, self._caption_height() + metrics.height() + 10)

    def _face(self, index: int) -> QRect:
        """Return the part of a tab that is below its phase's caption, and clear of the gap between phases."""
        gap = _PHASE_GAP if self.tabText(index) in _FIRST_STEPS else 0
        return self.tabRect(index).adjusted(gap, self._caption_height(), 0, 0)

    def _paint_phase(self, painter: QPainter, phase: str, faces: QRect) -> None:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(Ink.GREY.colour(0.14))
        painter.drawRoundedRect(faces, 5, 5)
        caption = QRect(faces.left() + 4, 0, faces.width() - 4, faces.top())
        painter.setFont(scaled_font(self, 0.88, bold=True))
        painter.setPen(self.palette().placeholderText().color())
        painter.drawText(caption, _LEFT, phase.upper())
        caption.setLeft(caption.left() + painter.fontMetrics().horizontalAdvance(phase.upper()) + 6)
        painter.setFont(scaled_font(self, 0.88))
        if any(self._steps[name].state is State.STALE for name in PHASES[phase]):
            painter.setPen(Ink.TEXT.colour())
        summary = phase_summary(self._steps, phase)
        if painter.fontMetrics().horizontalAdvance(summary) > caption.width():
            summary = State.STALE.value
        painter.drawText(caption, _LEFT, summary)

    def _paint_tab(self, painter: QPainter, index: int, face: QRect) -> None:
        name, is_current = self.tabText(index), index == self.currentIndex()
        if is_current or index == self._hovered:
            is_focused = is_current and self.hasFocus()
            painter.setPen(QPen(Ink.BLUE.colour(), 2 if is_focused else 1) if is_current else Qt.PenStyle.NoPen)
            painter.setBrush(Ink.PAPER.colour(1 if is_current else 0.5))
            painter.drawRoundedRect(QRectF(face).adjusted(0.5, 0.5, -0.5, -0.5), 5, 5)
        painter.setFont(self._font(name))
        metrics, room = painter.fontMetrics(), face.width() - _MARK - 5
        shown = metrics.elidedText(name, Qt.TextElideMode.ElideRight, room - 2)
        left = face.left() + (room - metrics.horizontalAdvance(shown)) // 2
        _paint_mark(painter, self._steps[name].state, QPointF(left + _MARK / 2, QRectF(face).center().y()))
        painter.setPen(Ink.TEXT.colour())
        painter.drawText(face.adjusted(left - face.left() + _MARK + 5, 0, 0, 0), _LEFT, shown)


def _paint_mark(painter: QPainter, state: State, centre: QPointF) -> None:
    """Draw a shape of its own for each state: a tick, a warning triangle, or a ring that is half full or dotted."""

    def at(*points: tuple[float, float]) -> list[QPointF]:
        return [centre + QPointF(*point) for point in points]

    painter.setBrush(Qt.BrushStyle.NoBrush)
    if state is State.DONE:
        painter.setPen(QPen(Ink.GREEN.colour(), 2, c=Qt.PenCapStyle.RoundCap, j=Qt.PenJoinStyle.RoundJoin))
        painter.drawPolyline(at((-4.5, 0.5), (-1.5, 3.5), (4.5, -3.5)))
    elif state is State.STALE:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(Ink.AMBER.colour())
        painter.drawPolygon(at((0, -7), (7.5, 6), (-7.5, 6)))
        painter.setPen(QPen(Qt.GlobalColor.black, 1.5))
        painter.drawLines(at((0, -2), (0, 1), (0, 3.7), (0, 3.8)))
    else:
        ring = QRectF(*at((-4.5, -4.5), (4.5, 4.5)))
        ink = Ink.BLUE if state is State.UNDER_WAY else Ink.GREY
        painter.setPen(
            QPen(ink.colour(), 1.3, Qt.PenStyle.DotLine if state is State.OPTIONAL else Qt.PenStyle.SolidLine)
        )
        painter.drawEllipse(ring)
        if state is State.UNDER_WAY:
            painter.setBrush(ink.colour())
            painter.drawPie(ring, 90 * 16, 180 * 16)
