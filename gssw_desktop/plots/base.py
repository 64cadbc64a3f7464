"""Provides what all plots share: a title, labelled axes, a legend below, the theme's colours, and exports."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyqtgraph as pg
import PySide6.QtWidgets  # noqa: F401  (pyqtgraph uses whichever Qt is already imported)
from PySide6.QtCore import QEvent, QPoint, QRect, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QImage, QPainter, QPaintEvent, QPen, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QApplication, QSizePolicy, QWidget

from gssw_core import Scenario
from gssw_core.design import estimates_variances
from gssw_desktop.plots.axis import OVERHANG, Axis
from gssw_desktop.plots.captions import Captions
from gssw_desktop.plots.legend import Legend, LegendEntry
from gssw_desktop.widgets.export_actions import add_figure_exports, paint_focus
from gssw_desktop.wording.effect_scale import EffectScale
from gssw_desktop.workspace.theme import Ink

_LEAST_FIGURE = QSize(560, 360)


@dataclass(frozen=True)
class Style:
    ink: Ink
    line: Qt.PenStyle = Qt.PenStyle.SolidLine
    symbol: str | None = None
    symbol_size: int = 9

    def pen(self) -> QPen:
        return QPen(pg.mkPen(self.ink.colour(), width=1.3 if self == REFERENCE else 2, style=self.line))


REFERENCE = Style(Ink.GREY, Qt.PenStyle.DashLine)
MARKER = Style(Ink.TEXT, Qt.PenStyle.NoPen, "o", 8)


def distinct_style(index: int) -> Style:
    """Return the style of the series with this index. The first twenty-five can be told apart."""
    inks = Ink.BLUE, Ink.RED, Ink.GREEN, Ink.PURPLE, Ink.AMBER
    return Style(inks[index % len(inks)], Qt.PenStyle(1 + index // len(inks) % 5))


class _Canvas(pg.PlotWidget):  # type: ignore[misc]
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, axisItems={side: Axis(side) for side in OVERHANG}, enableMenu=False)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        item = self.getPlotItem()
        item.setMouseEnabled(x=False, y=False)
        item.hideButtons()
        item.disableAutoRange()
        item.showGrid(x=True, y=True, alpha=0.12)
        item.layout.setContentsMargins(5, OVERHANG["left"], OVERHANG["bottom"], 0)
        for side in OVERHANG:
            axis = item.getAxis(side)
            axis.setZValue(item.vb.zValue() - 1)  # so that the grid is under the data
            axis.setStyle(maxTickLevel=0, tickTextOffset=5)  # which keeps the two axes' first labels apart


class Plot(QWidget):
    """A plot of named series. The canvas and each series are slow to make, so are made when needed and then reused."""

    legend_changed = Signal()

    def __init__(self, title: str, x_label: str, y_label: str, *, legend_columns: int = 4) -> None:
        super().__init__()
        self.has_own_legend = True  # on screen, where a grid of plots may show one for all
        self._captions = Captions(title, x_label, y_label)
        self._styles: dict[str, Style] = {}
        self._series: dict[str, pg.PlotDataItem] = {}
        self._most_columns = legend_columns
        self._listed: list[tuple[str, str]] = []
        self._view: _Canvas | None = None
        self.setMinimumSize(220, 170)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setAccessibleName(title)
        add_figure_exports(self, lambda: self, self._has_data)

    def _canvas(self) -> _Canvas:
        if self._view is None:
            self._view = _Canvas(self)
            self._apply_theme()
            self._place_canvas()
            self._view.show()
        return self._view

    @property
    def item(self) -> pg.PlotItem:
        return self._canvas().getPlotItem()

    def add_series(self, key: str, style: Style) -> None:
        """Declare a series and its style. Later series are drawn on top, and come later in the legend."""
        self._styles[key] = style

    def draw(
        self, series: Mapping[str, tuple[str, Sequence[float], Sequence[float]]], explained: Mapping[str, str] = {}
    ) -> None:
        """Show the series given, each as its legend label, x and y, and hide the others.

        The legend also has the labels of any styles that are `explained`, such as what a dashed line means.
        """
        listed = []
        for key in self._styles:
            label, x, y = series.get(key, ("", (), ()))
            values = np.array(y, dtype=float)
            shown = bool(np.isfinite(values).any())
            if shown:
                self._line(key).setData(np.array(x, dtype=float), values)
            if key in self._series:
                self._series[key].setVisible(shown)
            if label := explained.get(key, label if shown else ""):
                listed.append((key, label))
        if listed != self._listed:
            self._listed = listed
            self._place_canvas()
            self.legend_changed.emit()

    def _line(self, key: str) -> pg.PlotDataItem:
        if key not in self._series:
            line = pg.PlotDataItem(antialias=True, connect="finite", **_paints(self._styles[key]))
            self.item.addItem(line)
            line.setZValue(list(self._styles).index(key))
            self._series[key] = line
        return self._series[key]

    def set_ranges(self, x: tuple[float, float], y: tuple[float, float]) -> None:
        self.item.setXRange(*x, padding=0.02)
        self.item.setYRange(*y, padding=0.07)

    def label_axis(self, side: str, label: str, *, as_ratios: bool = False, as_percentages: bool = False) -> None:
        """Name the "bottom" or "left" axis. With `as_ratios` the points are logs, and it becomes a log axis."""
        axis = self.item.getAxis(side)
        if (axis.shows_ratios, axis.shows_percentages) != (as_ratios, as_percentages):
            axis.shows_ratios, axis.shows_percentages, axis.picture = as_ratios, as_percentages, None
            axis.update()
        self._caption(**{side: label})

    def label_true_effects(self, scenario: Scenario) -> None:
        """Make the bottom axis that of the true effect, which for a ratio is a log axis."""
        scale = EffectScale(scenario.scale)
        self.label_axis("bottom", f"True {scale.noun} ({scale.symbol})", as_ratios=scale.is_ratio)

    def set_title(self, title: str) -> None:
        self.setAccessibleName(title)
        self._caption(title=title)

    def _caption(self, **changes: str) -> None:
        if (captions := replace(self._captions, **changes)) != self._captions:
            self._captions = captions
            self._place_canvas()

    def title_for_known_variances(self, scenario: Scenario, title: str) -> None:
        """Give a plot of calculated figures its title, which says what they assume if the plan assumes otherwise."""
        self.set_title(f"{title}, variances known" if estimates_variances(scenario) else title)

    def tick_whole_numbers(self, first: int, last: int) -> None:
        """Put the ticks of the bottom axis at whole numbers, as suits a count."""
        axis = self.item.getAxis("bottom")
        axis.whole_numbers, axis.picture = range(first, last + 1), None
        axis.update()

    def tick_at(self, places: Iterable[int]) -> None:
        """Put the ticks of the bottom axis at these places. Labels that would run together are left out."""
        self.item.getAxis("bottom").setTicks([[(place, f"{place:,}") for place in places], []])

    def points(self, key: str) -> list[tuple[float, float]]:
        """Return the points that one series shows now."""
        if (line := self._series.get(key)) is None or not line.isVisible():
            return []
        return list(zip(*(axis.tolist() for axis in line.getData()), strict=True))

    def legend(self) -> Legend:
        styled = ((label, self._styles[key]) for key, label in self._listed)
        entries = [LegendEntry(label, style.pen(), style.symbol, style.symbol_size) for label, style in styled]
        return Legend(entries, self._most_columns)

    def legend_labels(self) -> list[str]:
        """Return the legend's labels, in the order in which they are read."""
        return [label for _, label in self._listed]

    def figure_size(self) -> QSize:
        shown = self.size() if self.isVisible() else QSize()
        return QSize(max(shown.width(), _LEAST_FIGURE.width()), _LEAST_FIGURE.height())

    def paint_figure(self, painter: QPainter, size: QSize, *, with_legend: bool = True) -> None:
        """Lay the plot out afresh at this size, and paint it."""
        scene = self._canvas().scene()
        exportable = [item for item in scene.items() if hasattr(item, "setExportMode")]
        target = QRectF(self._canvas_box(size, with_legend))
        self._paint_words(painter, size, with_legend)
        try:
            self._apply_theme()
            self._lay_out(area := QRectF(0, 0, target.width(), target.height()))
            for item in exportable:  # or markers become bitmaps
                item.setExportMode(True, {"antialias": True, "resolutionScale": 1})
            scene.render(painter, target, area)
        finally:
            for item in exportable:
                item.setExportMode(False)
            self._canvas().resizeEvent(None)
            QApplication.postEvent(self, QEvent(QEvent.Type.PaletteChange))  # handled once the inks are the window's

    def _lay_out(self, area: QRectF) -> None:
        """Lay the axes out in this area. They are drawn too, since only then do they know their width."""
        scene, scrap = self._canvas().scene(), QImage(1, 1, QImage.Format.Format_RGB32)
        for _ in range(2):
            self.item.setGeometry(area)
            self.item.layout.activate()
            scene.prepareForPaint()
            with QPainter(scrap) as rehearsal:
                for side in OVERHANG:
                    self.item.getAxis(side).generateDrawSpecs(rehearsal)
        self.item.layout.activate()
        scene.prepareForPaint()

    def _above_legend(self, size: QSize, with_legend: bool) -> QSize:
        return size - QSize(0, self.legend().height(self.fontMetrics(), size.width()) if with_legend else 0)

    def _canvas_box(self, size: QSize, with_legend: bool) -> QRect:
        size = self._above_legend(size, with_legend)
        box = QRect(QPoint(), size).marginsRemoved(self._captions.margins(self.font(), size))
        return QRect(box.topLeft(), box.size().expandedTo(QSize(1, 1)))

    def _place_canvas(self) -> None:
        if self._view is not None:
            self._view.setGeometry(self._canvas_box(self.size(), self.has_own_legend))
            self.update()

    def _paint_words(self, painter: QPainter, size: QSize, with_legend: bool) -> None:
        self._captions.paint(painter, self._above_legend(size, with_legend))
        if with_legend:
            self.legend().paint(painter, size.width(), size.height())

    def _has_data(self) -> bool:
        return any(line.isVisible() for line in self._series.values())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), Ink.PAPER.colour())
            self._paint_words(painter, self.size(), self.has_own_legend)
        paint_focus(self)

    def showEvent(self, event: QShowEvent) -> None:
        self._canvas()
        self._place_canvas()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place_canvas()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and self._view is not None:
            self._apply_theme()

    def _apply_theme(self) -> None:
        self._canvas().setBackground(Ink.PAPER.colour())
        for side in OVERHANG:
            axis = self.item.getAxis(side)
            axis.setPen(Ink.GREY.colour())
            axis.setTextPen(Ink.TEXT.colour())
        for key, line in self._series.items():
            line.opts.update(_paints(self._styles[key]))
            line.updateItems(styleUpdate=True)


def _paints(style: Style) -> dict[str, object]:
    """Return a style as the options of pyqtgraph's series."""
    colour = style.ink.colour()
    return {
        "pen": None if style.line == Qt.PenStyle.NoPen else style.pen(),
        "symbol": style.symbol,
        "symbolSize": style.symbol_size,
        "symbolBrush": pg.mkBrush(colour),
        "symbolPen": pg.mkPen(colour),
    }
