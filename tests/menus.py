"""Works the window's menus."""

import re

from PySide6.QtWidgets import QMenu


def read(item):
    """Its text as shown, without the mark of its key."""
    return re.sub("&(.)", r"\1", item.text())


def items(menu):
    if hasattr(menu, "aboutToShow"):
        menu.aboutToShow.emit()
    return {read(item): item for item in menu.actions() if not item.isSeparator()}


def find(menu, *path):
    """An item, or for a submenu its items."""
    item = items(menu)[path[0]]
    # In PySide6 6.8, QAction.menu() ties the menu's wrapper to the action's, and it is lost with that.
    submenu = QMenu.menuInAction(item)
    if path[1:]:
        return find(submenu, *path[1:])
    return item if submenu is None else items(submenu)


def pick(user, *path):
    find(user.window.menuBar(), *path).trigger()
    user.settle()
