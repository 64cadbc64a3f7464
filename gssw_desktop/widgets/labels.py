"""Provides labels. All are plain text, so that users' words are never read as markup."""

import html

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QLabel, QSizePolicy

from gssw_desktop.workspace.theme import Ink, scaled_font


def plain_tip(text: str) -> str:
    """Return a tooltip that shows the text as it is. Qt reads a tooltip as markup whenever it looks like markup."""
    return f"<qt>{html.escape(text)}</qt>" if "<" in text or "&" in text else text


def menu_text(text: str) -> str:
    """Return the text escaped for a menu, button or tab, where & would mark a key."""
    return text.replace("&", "&&")


class Text(QLabel):
    def __init__(self, text: str = "", *, scale: float = 1.0, bold: bool = False, muted: bool = False) -> None:
        super().__init__(text)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setWordWrap(True)
        self.setFont(scaled_font(self, scale, bold=bold))
        if muted:
            self.setForegroundRole(QPalette.ColorRole.PlaceholderText)


def headline(text: str = "") -> Text:
    return Text(text, scale=1.4, bold=True)


class Notice(Text):
    """A tinted message that takes no room while it is empty."""

    def __init__(self) -> None:
        super().__init__()
        self._ink = Ink.RED
        self.setContentsMargins(10, 4, 6, 4)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Minimum)
        self.hide()

    def say(self, message: str, ink: Ink = Ink.RED) -> None:
        self._ink = ink
        self.setText(message)
        self.setVisible(bool(message))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self._ink.colour(0.14))
            painter.fillRect(0, 0, 3, self.height(), self._ink.colour())
        super().paintEvent(event)
