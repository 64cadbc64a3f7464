"""Recent files, dropped files and what is remembered between launches."""

from PySide6.QtCore import QMimeData, QPointF, QSize, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QMessageBox

import menus
from cases import TDS1
from driver import LEFT
from gssw_core import Study, load_study, save_study
from gssw_desktop.shell.main_window import MainWindow
from gssw_desktop.workspace import settings
from gssw_desktop.workspace.theme import apply_theme
from gssw_desktop.workspace.user_folder import home_folder

RECENT = "File", "Open recent"


def saved(path):
    save_study(Study(title=path.stem, scenario=TDS1), path)
    return path


def drop(user, widget, *urls):
    """Offers it as a move, through the window as the system does. Returns what the window agreed to."""
    data, handle = QMimeData(), user.window.windowHandle()
    data.setUrls(urls)
    place = widget.mapTo(user.window, QPointF(5, 5))
    how = Qt.DropAction.MoveAction | Qt.DropAction.CopyAction, data, LEFT, Qt.KeyboardModifier.ShiftModifier
    try:
        entering = QDragEnterEvent(place, *how)
    except TypeError:  # PySide6 6.8 takes only whole pixels, which later ones deprecate
        entering = QDragEnterEvent(place.toPoint(), *how)
    for event in (entering, QDropEvent(place, *how)):
        QApplication.sendEvent(handle, event)
        if not event.isAccepted():
            return None
    user.settle()
    return event.dropAction()


def test_recent_studies_open_from_the_menu_under_their_own_names(user, tmp_path):
    for name in ("A & B, Zürich", "=1+1"):
        user.window.files.open_path(saved(tmp_path / f"{name}.gssw"))
    newer, older, _ = menus.find(user.window.menuBar(), *RECENT)
    assert (newer.endswith("=1+1.gssw"), older.endswith("A & B, Zürich.gssw")) == (True, True)
    menus.pick(user, *RECENT, older)
    assert user.study.title == "A & B, Zürich"
    (tmp_path / "=1+1.gssw").unlink()
    user.answer(QMessageBox.StandardButton.Ok)
    menus.pick(user, *RECENT, f"2{newer[1:]}")
    assert "could not be opened" in user.messages[0]
    menus.pick(user, *RECENT, "Clear the list")
    assert settings.recent_studies() == []


def test_the_ten_latest_are_kept_once_each(qapp, tmp_path):
    for number in (*range(12), 5):
        settings.add_recent_study(tmp_path / str(number))
    assert [int(path.name) for path in settings.recent_studies()] == [5, 11, 10, 9, 8, 7, 6, 4, 3, 2]


def test_a_dropped_study_opens_and_a_dropped_data_file_goes_to_analyse(user, tmp_path):
    study = QUrl.fromLocalFile(saved(tmp_path / "Dropped.GSSW"))
    assert drop(user, user.find("Clusters"), study, study) is None
    assert drop(user, user.find("Clusters"), QUrl("other:trial.gssw")) is None
    assert drop(user, user.find("Clusters"), study) == Qt.DropAction.CopyAction
    assert user.study == Study(title="Dropped", scenario=TDS1)

    opened = []
    user.window.analyse_tab.open_data = opened.append
    drop(user, user.solved() and user.find("Power by size"), QUrl.fromLocalFile(tmp_path / "data.csv"))
    assert opened == [tmp_path / "data.csv"]
    assert user.window.tabs.currentWidget() is user.window.analyse_tab


def test_the_size_and_theme_come_back(user, qtbot):
    user.window.resize(700, 500)
    menus.pick(user, "View", "Theme", "Dark")
    user.window.close()
    apply_theme("Light")
    again = MainWindow()
    qtbot.addWidget(again)
    again.begin()
    assert again.size() == QSize(700, 500)
    assert QApplication.palette().window().color().lightness() < 128
    assert menus.find(again.menuBar(), "View", "Theme", "Dark").isChecked()


def test_damaged_settings_are_ignored(user, home):
    home.mkdir(parents=True, exist_ok=True)
    (home / "settings.ini").write_bytes(b"[General]\ntheme=a,b\ngeometry=\xff\xfe!\nrecent=@Size(1 2)\n\0\0[")
    before = user.window.size()
    user.window.begin()
    assert user.window.size() == before
    assert list(menus.find(user.window.menuBar(), *RECENT)) == ["Clear the list"]


def test_the_home_folder_is_the_systems_unless_one_is_chosen(qapp, home, monkeypatch):
    assert home_folder() == home
    monkeypatch.delenv("GSSW_HOME")
    assert (home_folder().name, home_folder().is_absolute()) == ("GSSW", True)


def test_a_name_with_a_dot_gets_its_suffix_and_replaces_no_file_unasked(user, tmp_path):
    user.load(Study(title="Mine", scenario=TDS1))
    theirs = saved(tmp_path / "trial v1.2.gssw")
    for reply, title in ((QMessageBox.StandardButton.Cancel, "trial v1.2"), (QMessageBox.StandardButton.Yes, "Mine")):
        user.answer(tmp_path / "trial v1.2", reply)
        user.window.files.save_as()
        assert (list(tmp_path.iterdir()), load_study(theirs).title) == ([theirs], title)
