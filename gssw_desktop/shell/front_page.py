"""Provides the frame of the pages that come before a study: one centred column, which scrolls on a small screen."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QLayout, QScrollArea

from gssw_desktop.tabs.base import Page
from gssw_desktop.widgets.layouts import column, panel, row

_WIDEST_LETTERS = 135


class FrontPage(QScrollArea):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setWidgetResizable(True)

    def lay_out(self, layout: QLayout) -> None:
        contents, page = panel(layout), Page()
        contents.setMaximumWidth(self.fontMetrics().horizontalAdvance("n" * _WIDEST_LETTERS))
        outer = column(row(0, (contents, 1), 0), 1)
        outer.setContentsMargins(18, 16, 18, 8)
        page.setLayout(outer)
        self.setWidget(page)
