"""Provides a plot's axis, whose labels are measured so that they never run together."""

import math
from collections.abc import Sequence
from itertools import count
from typing import Any

import pyqtgraph as pg
import PySide6.QtWidgets  # noqa: F401  (pyqtgraph uses whichever Qt is already imported)
from PySide6.QtCore import QRectF
from PySide6.QtGui import QFontMetrics, QPainter
from PySide6.QtWidgets import QApplication, QWidget

from gssw_core.model import ratio_of
from gssw_desktop.plots.ratio_ticks import ratio_ticks

OVERHANG = {"bottom": 16, "left": 6}  # pixels by which the last label may pass the end of its axis
_LEAST_GAP = 5
_MOST_TICKS = 10


class Axis(pg.AxisItem):  # type: ignore[misc]
    shows_ratios = False  # whether its coordinates are logs, to be labelled with their ratios
    shows_percentages = False
    whole_numbers: range | None = None  # if it is a count, those that may have ticks

    def tickValues(self, minVal: float, maxVal: float, size: float) -> Any:
        low, high = sorted((minVal, maxVal))
        if self.shows_ratios:
            room = self._room(self.tickStrings(ratio_ticks(low, high, 4), 1, 1))
            return [(1.0, ratio_ticks(low, high, min(max(int(size / room), 3), _MOST_TICKS)))]
        if not 0 < high - low < math.inf or size <= 0:
            return []
        finer: list[tuple[float, list[float]]] = []
        for index in count(3 * math.floor(math.log10((high - low) / _MOST_TICKS))):
            step = (1, 2, 5)[index % 3] * 10.0 ** (index // 3)
            if step < (high - low) / (_MOST_TICKS + 2) or (self.whole_numbers is not None and step < 1):
                continue
            ticks = [step * each for each in range(math.ceil(low / step), math.floor(high / step) + 1)]
            ticks = [tick for tick in ticks if self.whole_numbers is None or round(tick) in self.whole_numbers]
            if len(ticks) < 2 and finer:  # one tick gives no scale, so these are closer than is ideal
                return finer
            finer = [(step, ticks)]
            if len(ticks) < 2 or size * step / (high - low) >= self._room(self.tickStrings(ticks, 1, step)):
                break
        return finer

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        if self.shows_ratios:
            return [f"{ratio_of(value):,.6g}" for value in values]
        unit, sign = (100, "%") if self.shows_percentages else (1, "")
        return [f"{0 if abs(value) < spacing * 1e-6 else unit * value:,.10g}{sign}" for value in values]

    def generateDrawSpecs(self, painter: QPainter) -> Any:
        """Leave out any label that would touch the one after it, however the ticks were chosen."""
        if not (specs := super().generateDrawSpecs(painter)):
            return specs
        line, ticks, labels = specs
        kept: list[tuple[QRectF, Any, str]] = []
        for label in sorted(labels, key=lambda label: (-label[0].center().x(), label[0].top())):
            if not any(label[0].adjusted(-_LEAST_GAP, 0, _LEAST_GAP, 0).intersects(other[0]) for other in kept):
                kept.append(label)
        return line, ticks, kept

    def boundingRect(self) -> QRectF:
        across, up = (OVERHANG["bottom"], 0) if self.orientation == "bottom" else (0, OVERHANG["left"])
        return QRectF(super().boundingRect()).adjusted(-across, -up, across, up)

    def paint(self, painter: QPainter, option: Any, widget: QWidget | None) -> None:
        if widget is not None:
            super().paint(painter, option, widget)
        elif specs := self.generateDrawSpecs(painter):  # an export: the cached picture has the screen's thin pens
            self.drawPicture(painter, *specs)

    def _room(self, labels: Sequence[str]) -> float:
        """Return how many pixels apart ticks with these labels should be."""
        metrics = QFontMetrics(QApplication.font())
        if self.orientation == "left":
            return 1.6 * metrics.height()
        return max(map(metrics.horizontalAdvance, labels), default=0) + 1.2 * metrics.height()
