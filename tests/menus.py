"""Works the window's menus."""

import re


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
    if path[1:]:
        return find(item.menu(), *path[1:])
    return item if item.menu() is None else items(item.menu())


def pick(user, *path):
    find(user.window.menuBar(), *path).trigger()
    user.settle()
