"""Builds rows and columns of widgets, written in the order in which they are read."""

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QBoxLayout, QHBoxLayout, QLayout, QVBoxLayout, QWidget

Item = QWidget | QLayout | int | tuple[QWidget | QLayout, int]

_FRAME = QSize(16, 48)


def row(*items: Item) -> QBoxLayout:
    """Return the items side by side. An integer is empty space with that stretch; a pair is an item and its stretch."""
    return _filled(QHBoxLayout(), items)


def column(*items: Item) -> QBoxLayout:
    return _filled(QVBoxLayout(), items)


def panel(layout: QLayout) -> QWidget:
    """Return a widget that holds the layout, so that it can be hidden."""
    widget = QWidget()
    layout.setContentsMargins(0, 0, 0, 0)
    widget.setLayout(layout)
    return widget


def resize_within_screen(window: QWidget, size: QSize) -> None:
    """Give a window this size, or as much of it as its screen has room for."""
    window.resize(size.boundedTo(window.screen().availableSize() - _FRAME))


def _filled(layout: QBoxLayout, items: tuple[Item, ...]) -> QBoxLayout:
    for entry in items:
        item, stretch = entry if isinstance(entry, tuple) else (entry, 0)
        if isinstance(item, int):
            layout.addStretch(item)
        elif isinstance(item, QLayout):
            layout.addLayout(item, stretch)
        else:
            layout.addWidget(item, stretch)
    return layout
