"""Builds the menus for files, appearance and help."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QTabWidget

from gssw_desktop.editing.examples import load_example
from gssw_desktop.help.about import show_about
from gssw_desktop.help.manual import show_manual
from gssw_desktop.qualification.dialog import show_self_check
from gssw_desktop.report.menu import add_report_actions
from gssw_desktop.shell.conduct import add_conduct_actions
from gssw_desktop.widgets.actions import action
from gssw_desktop.widgets.export_actions import list_exports
from gssw_desktop.widgets.labels import menu_text
from gssw_desktop.workspace import settings
from gssw_desktop.workspace.study_files import StudyFiles
from gssw_desktop.workspace.theme import THEMES, apply_theme
from gssw_resources import EXAMPLES

_Key = QKeySequence.StandardKey
_PATH_LETTERS = 70


def add_file_menu(window: QMainWindow, files: StudyFiles, tabs: QTabWidget, new: Callable[[], None]) -> list[QAction]:
    """Add the File menu, and return the items that need a study."""
    menu = window.menuBar().addMenu("&File")
    menu.addAction(action(window, "&New trial…", new, _Key.New))
    examples = menu.addMenu("New from e&xample")
    for name in EXAMPLES:
        title = menu_text(load_example(name).title)
        examples.addAction(action(window, title, partial(files.open_example, name)))
    menu.addAction(action(window, "&Open…", files.open, _Key.Open))
    recent = menu.addMenu("Open &recent")
    recent.aboutToShow.connect(partial(_list_recent, recent, files.open_path))
    menu.addAction(action(window, "Reco&ver unsaved work…", files.recover))
    first_for_study = len(menu.actions())
    menu.addSeparator()
    menu.addAction(action(window, "&Save", files.save, _Key.Save))
    menu.addAction(action(window, "Save &as…", files.save_as, "Ctrl+Shift+S"))
    add_conduct_actions(menu, window)
    menu.addSeparator()
    add_report_actions(menu, window, files)
    export = menu.addMenu("&Export")
    export.aboutToShow.connect(lambda: list_exports(export, tabs.currentWidget()))
    menu.addSeparator()
    menu.addAction(action(window, "&Quit", window.close, "Ctrl+Q"))
    return menu.actions()[first_for_study:-1]


def _list_recent(menu: QMenu, open_path: Callable[[Path], None]) -> None:
    menu.clear()
    paths, metrics = settings.recent_studies(), menu.fontMetrics()
    for number, path in enumerate(paths, start=1):
        shown = metrics.elidedText(str(path), Qt.TextElideMode.ElideMiddle, _PATH_LETTERS * metrics.averageCharWidth())
        menu.addAction(action(menu, f"&{number % 10}  {menu_text(shown)}", partial(open_path, path)))
    menu.addSeparator()
    clear = action(menu, "&Clear the list", settings.clear_recent_studies)
    clear.setEnabled(bool(paths))
    menu.addAction(clear)


def add_view_menu(window: QMainWindow, tabs: QTabWidget) -> list[QAction]:
    """Add the View menu, and return the items that need a study."""
    menu = window.menuBar().addMenu("&View")
    for index in range(tabs.count()):
        show = partial(tabs.setCurrentIndex, index)
        menu.addAction(action(window, f"&{index + 1}  {tabs.tabText(index)}", show, f"Ctrl+{index + 1}"))
    menu.addSeparator()
    themes = QActionGroup(window)
    for theme in THEMES:
        choice = themes.addAction(action(window, f"&{theme}", partial(_choose_theme, theme)))
        choice.setCheckable(True)
        choice.setChecked(theme == chosen_theme())
    menu.addMenu("&Theme").addActions(themes.actions())
    return menu.actions()[: tabs.count()]


def chosen_theme() -> str:
    return theme if (theme := settings.recall("theme")) in THEMES else THEMES[0]


def _choose_theme(theme: str) -> None:
    apply_theme(theme)
    settings.remember("theme", theme)


def add_help_menu(window: QMainWindow, tabs: QTabWidget) -> None:
    menu = window.menuBar().addMenu("&Help")
    for_tab = action(window, "&Help for this tab", lambda: show_manual(window, tabs.tabText(tabs.currentIndex())), "F1")
    menu.addActions([for_tab, action(window, "&Manual", partial(show_manual, window))])
    menu.addSeparator()
    menu.addAction(action(window, "&Validate installation…", partial(show_self_check, window)))
    menu.addAction(action(window, "&About GSSW", partial(show_about, window)))
