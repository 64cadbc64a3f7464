"""Shows the manual's window: its list of pages, the page, and a way to search it."""

import re

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeySequence, QTextCursor
from PySide6.QtWidgets import QLineEdit, QListWidget, QWidget

from gssw_desktop.help.pages import FIRST_PAGE, TABS_PAGE, PageView, page_titles
from gssw_desktop.widgets.actions import action, button_for
from gssw_desktop.widgets.layouts import column, resize_within_screen, row
from gssw_desktop.widgets.notices import Notice
from gssw_desktop.workspace.dialogs import show_problem
from gssw_desktop.workspace.theme import Ink, scaled_font
from gssw_resources import manual_folder

_Key = QKeySequence.StandardKey


def show_manual(parent: QWidget, tab_name: str = "") -> None:
    """Open the manual at the section about this tab, or else at the beginning."""
    page = TABS_PAGE if tab_name else FIRST_PAGE
    if page not in page_titles():
        show_problem(parent, "The manual is missing from this installation.", f"It should be in {manual_folder()}.")
        return
    manual = parent.findChild(Manual) or Manual(parent)
    manual.setWindowState(manual.windowState() & ~Qt.WindowState.WindowMinimized)
    manual.show()
    manual.raise_()
    manual.activateWindow()
    view = manual.view
    view.show_page(page)
    sections = (at for text, at in view.headings(2).items() if tab_name in re.findall(r"\w+", text))
    view.go_to(next(sections, 0))
    view.setFocus()


class Manual(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("GSSW manual")
        self._titles = page_titles()
        self.view, self.notice = PageView(), Notice()
        self.view.setFont(scaled_font(self.view, 1.1))
        self.view.page_changed.connect(self._follow_page)
        self.view.led_outside.connect(
            lambda address: self.notice.say(f"That link leads outside the manual, to {address}", Ink.AMBER)
        )
        self.contents = QListWidget()
        self.contents.setAccessibleName("Pages")
        self.contents.setToolTip("The pages of the manual.")
        self.contents.addItems(list(self._titles.values()))
        for index in range(self.contents.count()):
            self.contents.item(index).setSizeHint(QSize(0, round(1.7 * self.fontMetrics().height())))
        self.contents.setFixedWidth(max(map(self.fontMetrics().horizontalAdvance, self._titles.values())) + 30)
        self.contents.currentRowChanged.connect(self._choose_page)
        self.search = QLineEdit(placeholderText="Find on this page")
        self.search.setAccessibleName(self.search.placeholderText())
        self.search.setToolTip("Press Enter for the next match (Ctrl+F).")
        self.search.returnPressed.connect(self._find_next)
        self._back = action(self, "Back", self.view.go_back, _Key.Back, "Return to where you were.")
        self.addActions([self._back, action(self, "Find", self.search.setFocus, _Key.Find)])
        self.addActions([action(self, "Close", self.close, keys) for keys in ("Esc", "Ctrl+W")])
        reading = column(row(button_for(self._back), 2, (self.search, 1)), (self.view, 1), self.notice)
        self.setLayout(row(self.contents, (reading, 1)))
        resize_within_screen(self, QSize(1040, 760))

    def _choose_page(self, index: int) -> None:
        if (page := list(self._titles)[index]) != self.view.page:
            self.view.show_page(page)

    def _follow_page(self) -> None:
        self.notice.say("")
        self.contents.setCurrentRow(list(self._titles).index(self.view.page))
        self._back.setEnabled(bool(self.view.history))

    def _find_next(self) -> None:
        wanted, document = self.search.text(), self.view.document()
        match = document.find(wanted, self.view.textCursor())
        match = document.find(wanted, QTextCursor(document)) if match.isNull() else match
        self.notice.say(f"This page does not mention “{wanted}”." if wanted and match.isNull() else "", Ink.AMBER)
        if not match.isNull():
            self.view.setTextCursor(match)
