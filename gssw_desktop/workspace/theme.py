"""Defines the light and dark palettes, and the colours that carry meaning."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import Enum

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QPalette
from PySide6.QtWidgets import QApplication, QWidget

THEMES = ("System", "Light", "Dark")

_Role = QPalette.ColorRole
_PALETTE = {
    _Role.Window: ("#f4f5f7", "#31353c"),
    _Role.Base: ("#ffffff", "#1b1d21"),
    _Role.AlternateBase: ("#f4f6f9", "#23262b"),
    _Role.Button: ("#f4f5f7", "#434851"),
    _Role.Mid: ("#c5cad1", "#5a606a"),
    _Role.PlaceholderText: ("#5d6570", "#a4abb5"),
    _Role.Highlight: ("#0072b2", "#2b7fb5"),
    _Role.Accent: ("#0072b2", "#56b4e9"),
    _Role.Link: ("#0072b2", "#56b4e9"),
    _Role.HighlightedText: ("#ffffff", "#ffffff"),
    **dict.fromkeys((_Role.WindowText, _Role.Text, _Role.ButtonText), ("#1c2127", "#e8eaed")),
}
_is_light_forced = ContextVar("is_light_forced", default=False)


class Ink(Enum):
    """Colours for the light and the dark theme. The hues are Okabe and Ito's, safe for colour blindness."""

    BLUE = ("#0072b2", "#56b4e9")
    RED = ("#c24f00", "#ff8f4d")
    GREEN = ("#00805d", "#3fcfa3")
    AMBER = ("#e69f00", "#f0b73a")
    PURPLE = ("#b0528a", "#e39ac4")
    GREY = ("#6b7480", "#a4abb5")
    TEXT = ("#1c2127", "#e8eaed")
    PAPER = _PALETTE[_Role.Base]
    CONTROL = ("#e6ebf0", "#484e57")
    INTERVENTION = ("#0072b2", "#3b92c9")

    def colour(self, opacity: float = 1.0) -> QColor:
        is_dark = not _is_light_forced.get() and QApplication.palette().window().color().lightness() < 128
        colour = QColor(self.value[is_dark])
        colour.setAlphaF(opacity)
        return colour


@contextmanager
def light_inks() -> Iterator[None]:
    """Give the inks their light colours for a while, as paper needs, without changing the window."""
    token = _is_light_forced.set(True)
    try:
        yield
    finally:
        _is_light_forced.reset(token)


def apply_theme(theme: str) -> None:
    system_is_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    dark = system_is_dark if theme == "System" else theme == "Dark"
    palette = QPalette(QColor(_PALETTE[_Role.Button][dark]), QColor(_PALETTE[_Role.Window][dark]))
    for role, colours in _PALETTE.items():
        palette.setColor(role, QColor(colours[dark]))
    for role in (_Role.WindowText, _Role.Text, _Role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor("#898f98"))
    QApplication.setPalette(palette)
    if dark:  # a menu would otherwise merge into the plot behind it
        palette.setColor(_Role.Base, palette.color(_Role.Button))
    QApplication.setPalette(palette, "QMenu")  # type: ignore[arg-type]  # the stub wrongly wants bytes


def scaled_font(widget: QWidget, scale: float = 1.0, *, bold: bool = False) -> QFont:
    font = widget.font()
    font.setPointSizeF(font.pointSizeF() * scale)
    font.setBold(bold)
    return font
