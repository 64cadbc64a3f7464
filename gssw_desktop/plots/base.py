"""Provides what all plots share: a title, labelled axes, a legend below, the theme's colours, and exports."""

import html
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyqtgraph as pg
import PySide6.QtWidgets  # noqa: F401  (pyqtgraph uses whichever Qt is already imported)
from PySide6.QtCore import QEvent, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QImage, QPainter, QPaintEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QApplication, QSizePolicy, QVBoxLayout, QWidget

from gssw_core import Scenario
from gssw_core.design import estimates_variances
from gssw_core.model import ratio_of
from gssw_desktop.plots.ratio_ticks import ratio_ticks
from gssw_desktop.widgets.export_actions import add_figure_exports, paint_focus
from gssw_desktop.wording.effect_scale import EffectScale
from gssw_desktop.workspace.theme import Ink

_LEAST_FIGURE = QSize(560, 360)
_LEGEND_SAMPLE, _LEGEND_MARGINS = 44, 10
_TICK_ROOM = {"bottom": 36, "left": 22}  # pixels


@dataclass(frozen=True)
class Style:
    ink: Ink
    line: Qt.PenStyle = Qt.PenStyle.SolidLine
    symbol: str | None = None
    symbol_size: int = 9


REFERENCE = Style(Ink.GREY, Qt.PenStyle.DashLine)
MARKER = Style(Ink.TEXT, Qt.PenStyle.NoPen, "o", 8)


def distinct_style(index: int) -> Style:
    """Return the style of the series with this index. The first twenty-five can be told apart."""
    inks = Ink.BLUE, Ink.RED, Ink.GREEN, Ink.PURPLE, Ink.AMBER
    return Style(inks[index % len(inks)], Qt.PenStyle(1 + index // len(inks) % 5))


class _Axis(pg.AxisItem):  # type: ignore[misc]
    shows_ratios = False  # whether its coordinates are logs, to be labelled with their ratios

    def tickValues(self, minVal: float, maxVal: float, size: float) -> Any:
        if not self.shows_ratios:
            return super().tickValues(minVal, maxVal, size)
        return [
            (
                1.0,
                ratio_ticks(min(minVal, maxVal), max(minVal, maxVal), max(int(size / _TICK_ROOM[self.orientation]), 3)),
            )
        ]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        if self.shows_ratios:
            return [f"{ratio_of(value):,.6g}" for value in values]
        return [f"{0 if abs(value) < spacing * 1e-6 else value:,.10g}" for value in values]

    def paint(self, painter: QPainter, option: Any, widget: QWidget | None) -> None:
        if widget is not None:
            super().paint(painter, option, widget)
        elif specs := self.generateDrawSpecs(painter):  # an export: the cached picture has the screen's thin pens
            self.drawPicture(painter, *specs)


class _Legend(pg.LegendItem):  # type: ignore[misc]
    def updateSize(self) -> None:
        """Do nothing: the plot's layout places the legend, and pyqtgraph would move it to the corner."""


class _Canvas(pg.PlotWidget):  # type: ignore[misc]
    def __init__(self, legend_columns: int) -> None:
        super().__init__(axisItems={side: _Axis(side) for side in ("bottom", "left")}, enableMenu=False)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        item = self.getPlotItem()
        item.setMouseEnabled(x=False, y=False)
        item.hideButtons()
        item.disableAutoRange()
        item.showGrid(x=True, y=True, alpha=0.12)
        item.layout.setContentsMargins(4, 4, 14, 0)
        key = self.key = _Legend(colCount=legend_columns, horSpacing=8, verSpacing=0, frame=False)
        key.layout.setContentsMargins(0, 0, 0, 2)
        key.setFlag(key.GraphicsItemFlag.ItemIgnoresTransformations, False)  # an export may shrink
        key.setEnabled(False)  # otherwise a stray click hides a series
        key.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Fixed)
        item.layout.addItem(key, 4, 0, 1, 3, Qt.AlignmentFlag.AlignHCenter)


class Plot(QWidget):
    """A plot of named series. The canvas and each series are slow to make, so are made when needed and then reused."""

    def __init__(self, title: str, x_label: str, y_label: str, *, legend_columns: int = 4) -> None:
        super().__init__()
        self._labels = {"bottom": x_label, "left": y_label}
        self._styles: dict[str, Style] = {}
        self._series: dict[str, pg.PlotDataItem] = {}
        self._most_columns = legend_columns
        self._listed: list[tuple[str, str]] = []
        self._view: _Canvas | None = None
        self._frame = QVBoxLayout(self)
        self._frame.setContentsMargins(1, 1, 1, 1)  # room to show the focus
        self.setMinimumSize(240, 190)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setAccessibleName(title)
        add_figure_exports(self, lambda: self, self._has_data)

    def _canvas(self) -> _Canvas:
        if self._view is None:
            self._view = _Canvas(self._most_columns)
            self._frame.addWidget(self._view)
            self._view.show()
            self._apply_theme()
        return self._view

    @property
    def item(self) -> pg.PlotItem:
        return self._canvas().getPlotItem()

    @property
    def _legend(self) -> _Legend:
        return self._canvas().key

    def add_series(self, key: str, style: Style) -> None:
        """Declare a series and its style. Later series are drawn on top, and come later in the legend."""
        self._styles[key] = style

    def draw(self, series: Mapping[str, tuple[str, Sequence[float], Sequence[float]]]) -> None:
        """Show the series given, each as its legend label, x and y, and hide the others."""
        listed = []
        for key in self._styles:
            label, x, y = series.get(key, ("", (), ()))
            values = np.array(y, dtype=float)
            shown = bool(np.isfinite(values).any())
            if shown:
                self._line(key).setData(np.array(x, dtype=float), values)
            if key in self._series:
                self._series[key].setVisible(shown)
            if shown and label:
                listed.append((key, label))
        if listed != self._listed:
            self._listed = listed
            self._fill_legend()

    def _line(self, key: str) -> pg.PlotDataItem:
        if key not in self._series:
            line = pg.PlotDataItem(antialias=True, connect="finite")
            self.item.addItem(line)
            line.setZValue(list(self._styles).index(key))
            _paint_series(line, self._styles[key])
            self._series[key] = line
        return self._series[key]

    def set_ranges(self, x: tuple[float, float], y: tuple[float, float]) -> None:
        self.item.setXRange(*x, padding=0.02)
        self.item.setYRange(*y, padding=0.07)

    def label_axis(self, side: str, label: str, *, as_ratios: bool = False) -> None:
        """Name the "bottom" or "left" axis. With `as_ratios` the points are logs, and it becomes a log axis."""
        axis = self.item.getAxis(side)
        if (self._labels[side], axis.shows_ratios) != (label, as_ratios):
            self._labels[side], axis.shows_ratios, axis.picture = label, as_ratios, None
            self._apply_theme()

    def label_true_effects(self, scenario: Scenario) -> None:
        """Make the bottom axis that of the true effect, which for a ratio is a log axis."""
        scale = EffectScale(scenario.scale)
        self.label_axis("bottom", f"True {scale.noun} ({scale.symbol})", as_ratios=scale.is_ratio)

    def set_title(self, title: str) -> None:
        if title != self.accessibleName():
            self.setAccessibleName(title)
            self._apply_theme()

    def title_for_known_variances(self, scenario: Scenario, title: str) -> None:
        """Give a plot of calculated figures its title, which says what they assume if the plan assumes otherwise."""
        self.set_title(f"{title}, variances known" if estimates_variances(scenario) else title)

    def tick_whole_numbers(self, first: int, last: int) -> None:
        """Put the ticks of the bottom axis at whole numbers, as suits a count."""
        step = next(step for step in (1, 2, 5, 10, 20, 50, 100, 200, 500, last) if last - first <= 12 * step)
        ticks = range(-(-first // step) * step, last + 1, step)
        self.item.getAxis("bottom").setTicks([[(tick, f"{tick:,}") for tick in ticks], []])

    def points(self, key: str) -> list[tuple[float, float]]:
        """Return the points that one series shows now."""
        if (line := self._series.get(key)) is None or not line.isVisible():
            return []
        return list(zip(*(axis.tolist() for axis in line.getData()), strict=True))

    def legend_labels(self) -> list[str]:
        """Return the legend's labels, in the order in which they are read on screen."""
        return [label.item.toPlainText() for _, label in self._legend.items]

    def figure_size(self) -> QSize:
        shown = self.size() if self.isVisible() else QSize()
        return QSize(max(shown.width(), _LEAST_FIGURE.width()), _LEAST_FIGURE.height())

    def paint_figure(self, painter: QPainter, size: QSize) -> None:
        """Lay the plot out afresh at this size and paint it, shrinking it if its title or legend needs more room."""
        scene = self._canvas().scene()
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
            self._canvas().resizeEvent(None)
            QApplication.postEvent(self, QEvent(QEvent.Type.PaletteChange))  # handled once the inks are the window's

    def _lay_out(self, size: QSizeF) -> QRectF:
        """Lay the plot out at this size and return its bounds.

        It is drawn too, since only then do axes know their width.
        """
        scene, area, scrap = self._canvas().scene(), QRectF(), QImage(1, 1, QImage.Format.Format_RGB32)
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
        return any(line.isVisible() for line in self._series.values())

    def paintEvent(self, event: QPaintEvent) -> None:
        paint_focus(self)

    def showEvent(self, event: QShowEvent) -> None:
        self._canvas()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self._view is not None and self._legend_columns(self.width()) != self._legend.columnCount:
            self._fill_legend()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and self._view is not None:
            self._apply_theme()

    def _apply_theme(self) -> None:
        text = Ink.TEXT.colour()
        self._canvas().setBackground(Ink.PAPER.colour())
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
        for key, line in self._series.items():
            _paint_series(line, self._styles[key])
        self._fill_legend()

    def _legend_columns(self, width: int) -> int:
        """Return how many legend columns fit. A legend that is too wide pushes the plot's right side out of view."""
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
            self._legend.addItem(self._series[key], html.escape(label))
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
