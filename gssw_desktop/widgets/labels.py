"""Provides labels. All are plain text, so that users' words are never read as markup."""

import html

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QLabel

from gssw_desktop.workspace.theme import scaled_font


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
