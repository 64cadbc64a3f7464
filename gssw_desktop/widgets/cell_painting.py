"""Colours and sizes the cells of a rollout."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter
from PySide6.QtWidgets import QApplication

from gssw_core.foundation import Floats
from gssw_desktop.workspace.theme import Ink


def runs(shares: Floats) -> list[tuple[int, int, float]]:
    """Return each stretch of like cells in a row: its first column, the one after its last, and its exposure."""
    edges = [0, *(np.flatnonzero(np.diff(np.nan_to_num(shares, nan=-1))) + 1).tolist(), len(shares)]
    return [(start, stop, float(shares[start])) for start, stop in pairwise(edges)]


def period_widths(period_sizes: Sequence[float], periods: int) -> list[float]:
    """Return each period's share of a rollout's width. It follows the period's size, but never gets too thin to see."""
    sizes = np.array(period_sizes or [1.0] * periods)
    widths = np.maximum(sizes, sizes.mean() / 3)
    return list((widths / widths.sum()).tolist())


def period_label(period: int, period_sizes: Sequence[float]) -> str:
    """Return a period's number, with its multiple of m unless that is 1."""
    size = period_sizes[period - 1] if period_sizes else 1
    return str(period) if size == 1 else f"{period} (×{size:.3g})"


def paint_cells(painter: QPainter, box: QRectF, share: float) -> None:
    """Fill a box with the colour for this share of the effect. NaN means that there are no data."""
    if math.isnan(share):
        painter.fillRect(box, QApplication.palette().base())
        painter.fillRect(box, QBrush(Ink.GREY.colour(0.7), Qt.BrushStyle.BDiagPattern))
    else:
        painter.fillRect(box, blend(Ink.CONTROL.colour(), Ink.INTERVENTION.colour(), share))


def blend(low: QColor, high: QColor, share: float) -> QColor:
    channels = (low.red(), high.red()), (low.green(), high.green()), (low.blue(), high.blue())
    return QColor(*(round(start + share * (end - start)) for start, end in channels))
