"""What all plots share: a title, labelled axes, a legend below, the theme's colours, and exports."""

import html
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyqtgraph as pg
import PySide6.QtWidgets  # noqa: F401  (pyqtgraph uses whichever Qt is already imported)
from PySide6.QtCore import QEvent, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QImage, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QApplication, QSizePolicy, QVBoxLayout, QWidget

from gssw_desktop.exports.offers import offer_figure, paint_focus
from gssw_desktop.theme import Ink

_LEAST_FIGURE = QSize(560, 360)
_LEGEND_SAMPLE, _LEGEND_MARGINS = 44, 10


@dataclass(frozen=True)
class Style:
    ink: Ink
    line: Qt.PenStyle = Qt.PenStyle.SolidLine
    symbol: str | None = None
    symbol_size: int = 9


REFERENCE = Style(Ink.GREY, Qt.PenStyle.DashLine)
MARKER = Style(Ink.TEXT, Qt.PenStyle.NoPen, "o", 8)


def distinct_style(index: int) -> Style:
    """Twenty-five series can be told apart."""
    inks = Ink.BLUE, Ink.RED, Ink.GREEN, Ink.PURPLE, Ink.AMBER
    return Style(inks[index % len(inks)], Qt.PenStyle(1 + index // len(inks) % 5))


class _Axis(pg.AxisItem):  # type: ignore[misc]
    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        return [f"{0 if abs(value) < spacing * 1e-6 else value:,.10g}" for value in values]

    def paint(self, painter: QPainter, option: Any, widget: QWidget | None) -> None:
        if widget is not None:
            super().paint(painter, option, widget)
        elif specs := self.generateDrawSpecs(painter):  # an export: the cached picture has the screen's thin pens
            self.drawPicture(painter, *specs)


class _Legend(pg.LegendItem):  # type: ignore[misc]
    def updateSize(self) -> None:
        """The plot's layout places it. pyqtgraph would move it to the corner."""


class Plot(QWidget):
    """Series are made once and given new data, which is much quicker than making them again."""

    def __init__(self, title: str, x_label: str, y_label: str, *, legend_columns: int = 4) -> None:
        super().__init__()
        self._labels = {"bottom": x_label, "left": y_label}
        self._series: dict[str, tuple[pg.PlotDataItem, Style]] = {}
        self._most_columns = legend_columns
        self._listed: list[tuple[str, str]] = []
        self._view = pg.PlotWidget(axisItems={side: _Axis(side) for side in self._labels}, enableMenu=False)
        self._view.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._view.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self._view.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.item = self._view.getPlotItem()
        self.item.setMouseEnabled(x=False, y=False)
        self.item.hideButtons()
        self.item.disableAutoRange()
        self.item.showGrid(x=True, y=True, alpha=0.12)
        self.item.layout.setContentsMargins(4, 4, 14, 0)
        self._legend = _Legend(colCount=legend_columns, horSpacing=8, verSpacing=0, frame=False)
        self._legend.layout.setContentsMargins(0, 0, 0, 2)
        self._legend.setFlag(self._legend.GraphicsItemFlag.ItemIgnoresTransformations, False)  # an export may shrink
        self._legend.setEnabled(False)  # otherwise a stray click hides a series
        self._legend.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Fixed)
        self.item.layout.addItem(self._legend, 4, 0, 1, 3, Qt.AlignmentFlag.AlignHCenter)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(1, 1, 1, 1)  # room to show the focus
        layout.addWidget(self._view)
        self.setMinimumSize(240, 190)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setAccessibleName(title)
        offer_figure(self, lambda: self, self._has_data)
        self._apply_theme()

    def add_series(self, key: str, style: Style) -> None:
        item = pg.PlotDataItem(antialias=True, connect="finite")
        self.item.addItem(item)
        self._series[key] = item, style
        _paint_series(item, style)

    def draw(self, series: Mapping[str, tuple[str, Sequence[float], Sequence[float]]]) -> None:
        """Shows the series given, each as its legend label, x and y, and hides the others."""
        listed = []
        for key, (item, _) in self._series.items():
            label, x, y = series.get(key, ("", (), ()))
            values = np.array(y, dtype=float)
            shown = bool(np.isfinite(values).any())
            if shown:
                item.setData(np.array(x, dtype=float), values)
            item.setVisible(shown)
            if shown and label:
                listed.append((key, label))
        if listed != self._listed:
            self._listed = listed
            self._fill_legend()

    def set_ranges(self, x: tuple[float, float], y: tuple[float, float]) -> None:
        self.item.setXRange(*x, padding=0.02)
        self.item.setYRange(*y, padding=0.07)

    def tick_whole_numbers(self, first: int, last: int) -> None:
        """For a count along the bottom."""
        step = next(step for step in (1, 2, 5, 10, 20, 50, 100, 200, 500, last) if last - first <= 12 * step)
        ticks = range(-(-first // step) * step, last + 1, step)
        self.item.getAxis("bottom").setTicks([[(tick, f"{tick:,}") for tick in ticks], []])

    def points(self, key: str) -> list[tuple[float, float]]:
        """What one series shows now."""
        item = self._series[key][0]
        return list(zip(*(axis.tolist() for axis in item.getData()), strict=True)) if item.isVisible() else []

    def legend_labels(self) -> list[str]:
        """As they are read on screen."""
        return [label.item.toPlainText() for _, label in self._legend.items]

    def figure_size(self) -> QSize:
        shown = self.size() if self.isVisible() else QSize()
        return QSize(max(shown.width(), _LEAST_FIGURE.width()), _LEAST_FIGURE.height())

    def paint_figure(self, painter: QPainter, size: QSize) -> None:
        """Lays the plot out afresh at that size, shrinking it if its title or legend needs more room."""
        scene = self._view.scene()
        exportable = [item for item in scene.items() if hasattr(item, "setExportMode")]
        try:
            QApplication.sendEvent(self, QEvent(QEvent.Type.PaletteChange))
            self._fill_legend(size.width())
            area = self._lay_out(QSizeF(size))
            for item in exportable:  # or markers become bitmaps
                item.setExportMode(True, {"antialias": True, "resolutionScale": size.width() / area.width()})
            scene.render(painter, QRectF(0, 0, size.width(), size.height()), area)
        finally:
            for item in exportable:
                item.setExportMode(False)
            self._fill_legend()
            self._view.resizeEvent(None)
            QApplication.postEvent(self, QEvent(QEvent.Type.PaletteChange))  # handled once the inks are the window's

    def _lay_out(self, size: QSizeF) -> QRectF:
        """Axes learn the width of their labels only by being drawn, so this rehearses."""
        scene, area, scrap = self._view.scene(), QRectF(), QImage(1, 1, QImage.Format.Format_RGB32)
        for _ in range(2):
            least = self.item.effectiveSizeHint(Qt.SizeHint.MinimumSize).expandedTo(size)
            area.setSize(size.scaled(least, Qt.AspectRatioMode.KeepAspectRatioByExpanding))
            self.item.setGeometry(area)
            self.item.layout.activate()
            scene.prepareForPaint()
            with QPainter(scrap) as rehearsal:
                for side in self._labels:
                    self.item.getAxis(side).generateDrawSpecs(rehearsal)
        self.item.layout.activate()
        scene.prepareForPaint()
        return area

    def _has_data(self) -> bool:
        return any(item.isVisible() for item in self.item.items)

    def paintEvent(self, event: QPaintEvent) -> None:
        paint_focus(self)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self._legend_columns(self.width()) != self._legend.columnCount:
            self._fill_legend()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._apply_theme()

    def _apply_theme(self) -> None:
        text = Ink.TEXT.colour()
        self._view.setBackground(Ink.PAPER.colour())
        title = html.escape(self.accessibleName())
        self.item.setTitle(title, color=text, size=f"{self.font().pointSize()}pt", bold=True)
        for side, label in self._labels.items():
            axis = self.item.getAxis(side)
            axis.enableAutoSIPrefix(False)
            axis.setZValue(self.item.vb.zValue() - 1)  # so that the grid is under the data
            axis.setStyle(maxTickLevel=0)
            axis.setTickDensity(2 if side == "left" else 1.6)
            axis.setPen(Ink.GREY.colour())
            axis.setTextPen(text)
            axis.setLabel(html.escape(label), color=text.name())
        for item, style in self._series.values():
            _paint_series(item, style)
        self._fill_legend()

    def _legend_columns(self, width: int) -> int:
        """As many as fit. A legend that is too wide pushes the plot's right side out of view."""
        needs = [self.fontMetrics().horizontalAdvance(label) + _LEGEND_SAMPLE for _, label in self._listed]
        for columns in range(self._most_columns, 1, -1):
            if sum(max(needs[first::columns], default=0) for first in range(columns)) <= width - _LEGEND_MARGINS:
                return columns
        return 1

    def _fill_legend(self, width: int | None = None) -> None:
        self._legend.clear()
        self._legend.setColumnCount(self._legend_columns(width or self.width()))
        self._legend.setLabelTextColor(Ink.TEXT.colour())
        for key, label in self._listed:
            self._legend.addItem(self._series[key][0], html.escape(label))
        for layout in (self.item.layout, self._legend.layout):  # Qt skips this when the legend's size is as it was
            layout.invalidate()
            layout.activate()


def _paint_series(item: pg.PlotDataItem, style: Style) -> None:
    colour = style.ink.colour()
    width = 1.3 if style == REFERENCE else 2
    item.setPen(None if style.line == Qt.PenStyle.NoPen else pg.mkPen(colour, width=width, style=style.line))
    item.setSymbol(style.symbol)
    item.setSymbolSize(style.symbol_size)
    item.setSymbolBrush(colour)
    item.setSymbolPen(colour)
