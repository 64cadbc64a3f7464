"""Colours the cells of a rollout."""

import math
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
