"""Lets a page reflow on a narrow screen."""

from PySide6.QtCore import QSize
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QLayout, QWidget

from gssw_desktop.widgets.layouts import Item, row


class Folding(QWidget):
    """Items side by side, or one above another when there is no room for that."""

    def __init__(self, *items: Item) -> None:
        super().__init__()
        self._box = row(*items)
        self._box.setContentsMargins(0, 0, 0, 0)
        self._box.setSizeConstraint(QLayout.SizeConstraint.SetNoConstraint)
        self.setLayout(self._box)

    def minimumSizeHint(self) -> QSize:
        self._arrange()  # Qt asks whenever an item's needs change
        return QSize(max(self._least_widths(), default=0), self._box.minimumSize().height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def _least_widths(self) -> list[int]:
        items = map(self._box.itemAt, range(self._box.count()))
        return [item.minimumSize().width() for item in items if item is not None and not item.isEmpty()]

    def _arrange(self) -> None:
        widths = self._least_widths()
        fits = not self.isVisible() or sum(widths) + self._box.spacing() * (len(widths) - 1) <= self.width()
        self._box.setDirection(QBoxLayout.Direction.LeftToRight if fits else QBoxLayout.Direction.TopToBottom)
