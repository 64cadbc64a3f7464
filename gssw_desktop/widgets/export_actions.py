"""Provides a widget's exports, by its context menu, by keys, and through File > Export."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QPoint, Qt
from PySide6.QtGui import QAction, QKeySequence, QPainter, QPen
from PySide6.QtWidgets import QAbstractScrollArea, QApplication, QHeaderView, QMenu, QWidget

from gssw_core import InputError
from gssw_core.foundation import write_file
from gssw_desktop.exports.images import IMAGE_KINDS, Figure, figure_image, render_figure
from gssw_desktop.exports.spreadsheets import Cell, clipboard_text, spreadsheet_csv
from gssw_desktop.exports.workbook import workbook
from gssw_desktop.widgets.actions import action
from gssw_desktop.widgets.labels import menu_text
from gssw_desktop.workspace import dialogs
from gssw_desktop.workspace.theme import Ink

_TIP = "Right-click to copy or save it."


class Exports(QObject):
    """The export actions of one widget. They belong to it, and go by its accessible name."""

    def __init__(self, widget: QWidget, has_content: Callable[[], bool]) -> None:
        super().__init__(widget)
        self.widget, self._has_content = widget, has_content
        self._actions: list[QAction] = []
        for surface in (widget, *widget.findChildren(QHeaderView)):
            surface.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
            surface.customContextMenuRequested.connect(self._pop_up)

    @property
    def is_on_offer(self) -> bool:
        return self.widget.isVisible() and self._has_content()

    def add_copy(self, text: str, copy: Callable[[], object], *, with_key: bool = True) -> None:
        made = action(self, text, lambda: self._has_content() and copy())
        if with_key:
            made.setShortcut(QKeySequence.StandardKey.Copy)
            made.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            self.widget.addAction(made)
        self._actions.append(made)

    def add_file(self, text: str, kind: str, content: Callable[[], bytes]) -> None:
        self._actions.append(action(self, text, partial(self._save, kind, content)))

    def add_figure(self, figure: Callable[[], Figure], *, with_key: bool = True) -> None:
        self.add_copy("&Copy the picture", lambda: _copy_figure(figure()), with_key=with_key)
        for kind, label in zip(IMAGE_KINDS, ("&PNG", "&SVG", "P&DF"), strict=True):
            self.add_file(f"Save as {label}…", kind, partial(lambda kind: render_figure(figure(), kind), kind))

    def fill(self, menu: QMenu) -> None:
        menu.addActions(self._actions)

    def _pop_up(self, position: QPoint) -> None:
        if self.is_on_offer:
            menu = QMenu(self.widget)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            self.fill(menu)
            sender = self.sender()
            surface = sender.viewport() if isinstance(sender, QAbstractScrollArea) else self.widget
            menu.popup(surface.mapToGlobal(position))

    def _save(self, kind: str, content: Callable[[], bytes]) -> None:
        made = content()  # before asking, since a running search may redraw the widget meanwhile
        stem = "-".join(re.findall(r"\w+", self.widget.accessibleName().lower()))[:80] or "export"
        filters = f"{kind.upper()} files (*.{kind})"
        path = dialogs.choose_new_file(self.widget, f"Save as {kind.upper()}", filters, kind, f"{stem}.{kind}")
        if path is None:
            return
        try:
            _check_suffix(path, kind)
            write_file(path, made)
        except InputError as error:
            dialogs.show_problem(self.widget, "Nothing was exported.", str(error))


def _check_suffix(path: Path, kind: str) -> None:
    """Refuse a path with the wrong suffix, so that a picture neither passes for another format nor replaces a study."""
    if path.suffix[1:].lower() in {*IMAGE_KINDS, "csv", "gssw", "xlsx", "jpg"} - {kind}:
        raise InputError("", f"This is saved as {kind.upper()}, so its name should end in .{kind}, not {path.suffix}.")


def _copy_figure(figure: Figure) -> None:
    QApplication.clipboard().setImage(figure_image(figure, figure.figure_size()))


def add_figure_exports(widget: QWidget, figure: Callable[[], Figure], has_content: Callable[[], bool]) -> None:
    """Give exports to a widget that is only a picture. It takes the focus for the sake of Ctrl+C and the menu key."""
    Exports(widget, has_content).add_figure(figure)
    widget.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    widget.setToolTip(f"{widget.toolTip()} {_TIP}".strip())


def add_table_exports(
    widget: QWidget, rows: Callable[[], list[Sequence[Cell]]], has_content: Callable[[], bool]
) -> None:
    """Give exports to a table. The rows should come from `table_rows`, which gives figures at full precision."""
    exports = Exports(widget, has_content)
    exports.add_copy("&Copy the table", lambda: QApplication.clipboard().setText(clipboard_text(rows())))
    exports.add_file("Save as CS&V…", "csv", lambda: spreadsheet_csv(rows()))
    exports.add_file("Save as an E&xcel workbook…", "xlsx", lambda: workbook(rows()))


def paint_focus(widget: QWidget) -> None:
    if widget.hasFocus():
        with QPainter(widget) as painter:
            painter.setPen(QPen(Ink.BLUE.colour(), 2))
            painter.drawRect(widget.rect())


def list_exports(menu: QMenu, page: QWidget) -> None:
    """Fill the menu with the exports of all that the page shows, column by column."""
    for old in menu.findChildren(QMenu):
        old.deleteLater()
    menu.clear()
    available = [offer for offer in page.findChildren(Exports) if offer.is_on_offer]
    for offer in sorted(available, key=lambda offer: _reading_order(offer.widget, page)):
        choices = QMenu(menu_text(offer.widget.accessibleName()), menu)
        offer.fill(choices)
        menu.addMenu(choices)
    if not available:
        menu.addAction("This tab has no plot or table yet").setEnabled(False)


def _reading_order(widget: QWidget, page: QWidget) -> tuple[int, int]:
    corner = widget.mapTo(page, QPoint())
    return corner.x(), corner.y()
