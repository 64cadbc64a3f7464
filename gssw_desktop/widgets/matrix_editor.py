"""Edits the cluster-by-period grid. A row holds one switch time, so no cluster can ever switch back."""

from itertools import product

from PySide6.QtCore import QItemSelectionModel, QModelIndex, QPoint, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QApplication, QHeaderView, QTableView

from gssw_desktop.editing.matrix_text import matrix_text
from gssw_desktop.exports.spreadsheets import matrix_csv
from gssw_desktop.widgets.cell_editing import TypedOnlyDelegate
from gssw_desktop.widgets.cell_painting import paint_cells, period_label, period_widths, runs
from gssw_desktop.widgets.export_actions import Exports
from gssw_desktop.widgets.matrix_model import Matrix, MatrixModel
from gssw_desktop.widgets.rollout_diagram import RolloutDiagram
from gssw_desktop.workspace.theme import Ink

_TALLEST_ROW = 100


class MatrixEditor(QTableView):
    switched = Signal(object, object)  # new switch times by row, and the gesture that they belong to
    marked = Signal(object, bool, object)  # cells, whether they are now unobserved, and the gesture
    rows_in_view = Signal(object)  # a range

    def __init__(self) -> None:
        super().__init__()
        self._model = MatrixModel(self)
        self.renamed = self._model.renamed
        self._drag: tuple[list[int], object] | None = None
        self._is_marking = False
        self._stroke: tuple[QModelIndex, object, bool] | None = None
        self.setModel(self._model)
        self.setItemDelegate(TypedOnlyDelegate(self))
        self.setAccessibleName("Treatment matrix")
        self.setAccessibleDescription(
            "Left and Right move the selected clusters’ switches. P pins them. F2 renames one. "
            "After U, the arrows move between cells, and Space marks them as unobserved."
        )
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setEditTriggers(QAbstractItemView.EditTrigger.DoubleClicked)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        for header in (self.horizontalHeader(), self.verticalHeader()):
            header.setMinimumSectionSize(1)
            header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
            header.setHighlightSections(False)
            header.setSectionsClickable(False)
        self.verticalScrollBar().valueChanged.connect(self._announce_view)
        exports = Exports(self, lambda: bool(self.matrix.names))
        # Ctrl+C is left to the tab, which pairs it with pasting.
        exports.add_copy("Copy the &matrix", self.copy_matrix, with_key=False)
        exports.add_file("Save as CS&V for R…", "csv", lambda: matrix_csv(self.matrix.names, self.matrix.shares))
        exports.add_figure(self._diagram, with_key=False)

    @property
    def matrix(self) -> Matrix:
        return self._model.matrix

    def show_matrix(self, matrix: Matrix) -> None:
        self._model.show_matrix(matrix)
        self._fit()

    def copy_matrix(self) -> None:
        matrix = self.matrix
        text = matrix_text(matrix.names, matrix.switch_times, matrix.never - 1, matrix.unobserved)
        QApplication.clipboard().setText(text)

    def _diagram(self) -> RolloutDiagram:
        matrix = self.matrix
        return RolloutDiagram(matrix.shares, matrix.analyses, matrix.names, matrix.period_sizes, matrix.words)

    def set_marking(self, is_marking: bool) -> None:
        """Turn marking on or off.

        While it is on, the mouse and keys choose unobserved cells and leave switches alone.
        """
        self._is_marking = is_marking
        self.viewport().setCursor(Qt.CursorShape.CrossCursor if is_marking else Qt.CursorShape.ArrowCursor)
        self.viewport().update()

    def scroll_to_row(self, row: int) -> None:
        self.verticalScrollBar().setValue(row - self.verticalScrollBar().pageStep() // 2)

    def cell_rect(self, row: int, column: int) -> QRect:
        return QRect(
            self.columnViewportPosition(column),
            self.rowViewportPosition(row),
            self.columnWidth(column),
            self.rowHeight(row),
        )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        index = self.indexAt(event.position().toPoint())
        plain = event.modifiers() == Qt.KeyboardModifier.NoModifier
        if not (index.column() > 0 and plain and event.button() == Qt.MouseButton.LeftButton):
            super().mousePressEvent(event)
            return
        if self._is_marking:
            if index.column() == self.matrix.never:
                return
            self.setCurrentIndex(index)
            self._stroke = index, object(), (index.row(), index.column()) not in self.matrix.unobserved
        else:
            if index.row() not in self.selected_rows():
                self.setCurrentIndex(index)
            self._drag = self.selected_rows(), object()
        self.mouseMoveEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.columnAt(round(event.position().x())) > 0:
            self.mousePressEvent(event)
        else:
            super().mouseDoubleClickEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._stroke is not None:
            self._mark_block(*self._stroke, self.indexAt(event.position().toPoint()))
            return
        if self._drag is None:
            super().mouseMoveEvent(event)
            return
        rows, gesture = self._drag
        x = round(event.position().x())
        column = self.columnAt(x) if x > 0 else self.columnAt(0)
        time = self.matrix.never if column < 0 else max(column, 1)
        self.switched.emit(dict.fromkeys(rows, time), gesture)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._drag is None and self._stroke is None:
            super().mouseReleaseEvent(event)
        self._drag = self._stroke = None

    def _mark_block(self, start: QModelIndex, gesture: object, unobserved: bool, end: QModelIndex) -> None:
        if end.isValid():
            top, bottom = sorted((start.row(), end.row()))
            first, last = sorted((start.column(), self._period_near(end.column())))
            self.marked.emit(set(product(range(top, bottom + 1), range(first, last + 1))), unobserved, gesture)

    def _period_near(self, column: int) -> int:
        return min(max(column, 1), self.matrix.never - 1)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        never, row = self.matrix.never, max(self.currentIndex().row(), 0)
        steps: dict[int, int] = {
            Qt.Key.Key_Left: -1,
            Qt.Key.Key_Right: 1,
            Qt.Key.Key_Home: -never,
            Qt.Key.Key_End: never,
        }
        period = self._period_near(self.currentIndex().column())
        if self._is_marking and event.key() in steps:
            cell = self._model.index(row, self._period_near(period + steps[event.key()]))
            self.selectionModel().setCurrentIndex(cell, QItemSelectionModel.SelectionFlag.NoUpdate)
        elif self._is_marking and event.key() == Qt.Key.Key_Space:
            cells = {(selected, period) for selected in self.selected_rows() or [row]}
            self.marked.emit(cells, (row, period) not in self.matrix.unobserved, None)
        elif event.key() in steps:
            if not self.selected_rows():
                self.selectRow(row)
            times, step = self.matrix.switch_times, steps[event.key()]
            self.switched.emit({r: min(max(times[r] + step, 1), never) for r in self.selected_rows()}, None)
            switch = self.cell_rect(row, self.matrix.switch_times[row])
            overshoot = min(switch.left(), 0) + max(switch.right() - self.viewport().width(), 0)
            self.horizontalScrollBar().setValue(self.horizontalScrollBar().value() + overshoot)
        elif event.key() in (Qt.Key.Key_F2, Qt.Key.Key_Return):
            self.setCurrentIndex(self._model.index(row, 0))
            self.edit(self.currentIndex())
        else:
            super().keyPressEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def paintEvent(self, event: QPaintEvent) -> None:
        """Paint the grid a row at a time, since a call into Python for every cell is too slow on a large one."""
        matrix, rows = self.matrix, self._visible_rows()
        if not rows:
            return
        edges = [self.columnViewportPosition(column) for column in range(matrix.never + 1)]
        selected = set(self.selected_rows())
        bottom = self.cell_rect(rows[-1], 0).bottom()
        with QPainter(self.viewport()) as painter:
            for row in rows:
                self._paint_row(painter, row, edges, row in selected)
            painter.setPen(self.palette().base().color())
            for edge in edges[1:]:
                painter.drawLine(edge, 0, edge, bottom)
            for period in matrix.analyses:
                painter.fillRect(edges[period + 1] - 1, 0, 3, bottom, Ink.AMBER.colour())
            if self.hasFocus():
                current = max(self.currentIndex().row(), 0)
                painter.setPen(QPen(Ink.TEXT.colour(), 2))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                cursor = self._period_near(self.currentIndex().column())
                column = cursor if self._is_marking else matrix.switch_times[current]
                painter.drawRect(self.cell_rect(current, column).adjusted(1, 1, 0, -1))

    def currentChanged(self, *indexes: object) -> None:
        super().currentChanged(*indexes)  # type: ignore[arg-type]
        self.viewport().update()

    def _paint_row(self, painter: QPainter, row: int, edges: list[int], selected: bool) -> None:
        matrix, palette = self.matrix, self.palette()
        name, time = self.cell_rect(row, 0), matrix.switch_times[row]
        top, height = name.top(), name.height() - 1
        for start, stop, share in runs(matrix.shares[row]):
            paint_cells(painter, QRectF(edges[start + 1], top, edges[stop + 1] - edges[start + 1], height), share)
        if selected:
            painter.fillRect(name.adjusted(0, 0, 0, -1), Ink.BLUE.colour(0.25))
        painter.setPen(palette.text().color())
        name = name.adjusted(6, 0, -4, 0)
        shown = self.fontMetrics().elidedText(matrix.names[row], Qt.TextElideMode.ElideMiddle, name.width())
        painter.drawText(name, Qt.AlignmentFlag.AlignVCenter, shown)
        # The handle that shows where the switch is.
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        is_on_colour = time < matrix.never and matrix.shares[row, time - 1] > 0.6
        painter.setBrush(palette.highlightedText().color() if is_on_colour else Ink.TEXT.colour(0.8))
        centre = self.cell_rect(row, time).center() + QPoint(1, 0)
        if row in matrix.pinned:
            _paint_padlock(painter, centre, min(height / 16, 1.5))
        else:
            painter.drawEllipse(centre, 3, 3)
        painter.restore()

    def selected_rows(self) -> list[int]:
        selection = self.selectionModel().selection()
        spans = (selection.at(index) for index in range(selection.count()))
        return [row for span in spans for row in range(span.top(), span.bottom() + 1)]

    def _visible_rows(self) -> range:
        last = self.rowAt(self.viewport().height() - 1)
        return range(max(self.rowAt(0), 0), len(self.matrix.names) if last < 0 else last + 1)

    def _announce_view(self) -> None:
        self.rows_in_view.emit(self._visible_rows())

    def _fit(self) -> None:
        """Stretch the cells to fill the view, but not below the size at which their labels can be read."""
        matrix, metrics, view = self.matrix, self.fontMetrics(), self.viewport()
        if not matrix.names:
            return
        advance, periods = metrics.horizontalAdvance, matrix.never - 1
        least_names = advance(self._model.headerData(0, Qt.Orientation.Horizontal)) + 10
        names = max(least_names, min(max(map(advance, matrix.names)) + 14, view.width() // 4))
        never = advance("Never") + 12
        room, sizes = view.width() - names - never, matrix.period_sizes
        widths = [
            max(int(share * room), advance(str(periods)) + 5, advance(period_label(period, sizes)) + 5)
            for period, share in enumerate(period_widths(sizes, periods), start=1)
        ]
        for column, width in enumerate([max(least_names, view.width() - never - sum(widths)), *widths, never]):
            self.horizontalHeader().resizeSection(column, width)
        spare = min(widths) - 6
        self._model.show_dates(1 if spare >= advance("28 May 2000") else 2 if spare >= advance("28 May") else 0)
        height = min(max(view.height() // len(matrix.names), metrics.height() + 1), _TALLEST_ROW)
        self.verticalHeader().setDefaultSectionSize(height)
        self._announce_view()


def _paint_padlock(painter: QPainter, centre: QPoint, scale: float) -> None:
    painter.translate(centre)
    painter.scale(scale, scale)
    painter.drawRoundedRect(QRectF(-4.5, -1, 9, 7), 1, 1)
    painter.setPen(QPen(painter.brush().color(), 1.4))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRoundedRect(QRectF(-2.7, -5.5, 5.4, 8), 2.7, 2.7)
