"""Autosave, recovery, and files that change on disk."""

import os
import signal
import subprocess
import sys
import threading

import pytest
from PySide6.QtWidgets import QMessageBox

import menus
from cases import TDS1
from driver import CTRL, Key
from faults import full_disk, posix_only
from gssw_core import Study, load_study, save_study
from gssw_desktop.workspace import autosave
from gssw_desktop.workspace.autosave import Origin, RecoveryCopy

Button = QMessageBox.StandardButton
RECOVER = "File", "Recover unsaved work…"

# The real program, with no standard streams. It edits, waits to be told, edits again and dies while saving.
DOOMED = """
import os, signal, sys
from PySide6.QtCore import QTimer
from gssw_desktop.shell import app
from gssw_desktop.workspace import autosave
from gssw_desktop.workspace import document
from gssw_desktop.shell import main_window

autosave._DELAY_MILLISECONDS = 0
begin, write_file = main_window.MainWindow.begin, document.write_file

def killed_in_mid_save(path, content):
    os.fsync = lambda _: os.kill(os.getpid(), signal.SIGKILL)
    write_file(path, content)

def work(window, path):
    begin(window, path)
    def retitle(title):
        window.document.edit("Title", lambda study: study.replace(title=title))
    def finish():
        sys.stderr.write("a library's warning")
        os.write(1, b"autosaved\\n")
        os.read(0, 1)
        retitle("Second edit")
        window.files.save()
    retitle("First edit")
    QTimer.singleShot(50, finish)

main_window.MainWindow.begin, document.write_file = work, killed_in_mid_save
sys.stdout = sys.stderr = None
app.main(sys.argv[1:])
"""


@pytest.fixture(autouse=True)
def _prompt_autosave(monkeypatch):
    monkeypatch.setattr(autosave, "_DELAY_MILLISECONDS", 0)


@pytest.fixture
def path(tmp_path):
    save_study(Study(title="On disk", scenario=TDS1), tmp_path / "trial.gssw")
    return tmp_path / "trial.gssw"


def copies(home):
    return sorted(load_study(path).title for path in home.glob("recovery/*.gssw"))


def retitle(user, title):
    user.window.document.edit("Title", lambda study: study.replace(title=title))
    user.qtbot.wait(5)


def abandon(home, title, origin=None, age=0):
    copy = RecoveryCopy(home / "recovery" / f"{title}.gssw")
    copy.write(Study(title=title, scenario=TDS1), origin or Origin(title))
    copy.release()
    os.utime(copy.path, (0, copy.path.stat().st_mtime - age))
    return copy.path


@posix_only
@pytest.mark.slow
def test_work_is_recovered_after_a_kill_in_mid_save_but_not_while_its_window_runs(user, home, path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", DOOMED, path], **pipes) as other:
        watchdog = threading.Timer(60, other.kill)
        watchdog.start()
        try:
            assert other.stdout.readline() == b"autosaved\n"
            assert copies(home) == ["First edit"]
            user.answer(Button.Ok)
            menus.pick(user, *RECOVER)
            assert "nothing to recover" in user.messages[0]
            other.stdin.close()
            assert other.wait() == -signal.SIGKILL
        finally:
            watchdog.cancel()
            watchdog.join()
            other.kill()
    assert load_study(path).title == "On disk"

    user.answer(Button.Open)
    user.window.begin(path)
    assert "Recover the unsaved changes to trial.gssw?" in user.messages[1]
    assert (user.study.title, user.window.isWindowModified()) == ("Second edit", True)
    assert (load_study(path).title, copies(home)) == ("On disk", ["Second edit"])
    assert user.window.files.save()
    assert load_study(path).title == "Second edit"
    assert list(home.glob("recovery/*")) == []


def test_the_copy_lasts_only_while_there_is_unsaved_work(user, home, path):
    user.window.files.open_path(path)
    assert copies(home) == []
    retitle(user, "Edited")
    assert copies(home) == ["Edited"]
    user.window.document.undo_stack.undo()
    user.qtbot.waitUntil(lambda: copies(home) == [])
    for leave in (lambda: user.window.files.open_example("TDS2"), user.window.close):
        retitle(user, "Edited again")
        user.answer(Button.Cancel)
        leave()
        assert copies(home) == ["Edited again"]
        user.answer(Button.Discard)
        leave()
        assert list(home.glob("recovery/*")) == []


def test_each_abandoned_copy_can_be_put_off_deleted_or_recovered(user, home):
    for age, title in enumerate(["Put off", "Deleted", "<b>A & B", "Not reached"]):
        abandon(home, title.replace("<b>", ""), Origin(title), age=10 * age)
    retitle(user, "Open")
    user.answer(Button.Cancel, Button.Discard, Button.Open, Button.Discard)
    menus.pick(user, *RECOVER)
    assert "changes to <b>A & B?" in user.messages[2]
    assert "Save the changes to Open?" in user.messages[3]
    assert (user.study.title, user.window.document.path) == ("A & B", None)
    assert copies(home) == ["A & B", "Not reached", "Put off"]


def test_a_power_cut_that_garbles_the_lock_and_the_note_does_not_prevent_recovery(user, home):
    copy = abandon(home, "Lost")
    for suffix in (".lock", ".json"):
        copy.with_suffix(suffix).write_bytes(bytes(40))
        os.utime(copy.with_suffix(suffix), (0, copy.stat().st_mtime - 5))
    user.answer(Button.Open)
    menus.pick(user, *RECOVER)
    assert user.study.title == "Lost"


def test_a_damaged_copy_is_explained_and_kept(user, home):
    copy, before = abandon(home, "Lost"), user.study
    copy.write_text("{")
    user.answer(Button.Open, Button.Ok)
    menus.pick(user, *RECOVER)
    assert f"It is in {copy}" in user.messages[1]
    assert (user.study, copy.exists()) == (before, True)


def test_recovered_work_does_not_silently_overwrite_later_changes(user, home, path):
    abandon(home, "Lost", Origin(path.name, path, "the file before the crash"))
    user.answer(Button.Open, Button.Cancel)
    menus.pick(user, *RECOVER)
    assert not user.window.files.save()
    assert load_study(path).title == "On disk"


def test_a_file_that_changed_on_disk_is_not_overwritten_without_asking(user, path):
    user.window.files.open_path(path)
    os.utime(path, (0, 0))  # as syncing does, which is no change
    retitle(user, "Ours")
    user.press(Key.Key_S, CTRL)
    assert load_study(path).title == "Ours"

    def colleague_saves(target):
        """With the same size and date."""
        stamp = target.stat()
        target.write_bytes(target.read_bytes().replace(b"Ours", b"Hers"))
        os.utime(target, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))

    colleague_saves(path)
    mine = path.with_name("mine.gssw")
    for answers, saved in (([Button.Cancel], False), ([Button.Save, mine], True)):
        user.answer(*answers)
        assert user.window.files.save() == saved
        assert "trial.gssw has changed on disk" in user.messages[-1]
        assert load_study(path).title == "Hers"
    colleague_saves(mine)
    user.answer(Button.Yes)
    assert user.window.files.save()
    assert load_study(mine).title == "Ours"


@posix_only
def test_a_full_disk_is_explained_and_loses_nothing(user, home, path):
    user.window.files.open_path(path)
    retitle(user, "Edited")
    user.answer(Button.Ok)
    with full_disk():
        saved = user.window.files.save()
    assert not saved
    assert "not saved" in user.messages[0]
    assert "File too large" in user.messages[0]
    assert "Autosave is not working" in user.window.autosave_notice.text()
    assert (load_study(path).title, copies(home), user.window.isWindowModified()) == ("On disk", ["Edited"], True)
    retitle(user, "With room again")
    assert not user.window.autosave_notice.isVisible()


def test_everything_else_works_when_the_home_folder_cannot_be_made(user, path, monkeypatch):
    monkeypatch.setenv("GSSW_HOME", str(path / "inside a file"))
    user.window.begin(path)
    retitle(user, "Edited")
    assert "Autosave is not working" in user.window.autosave_notice.text()
    menus.pick(user, "View", "Theme", "Dark")
    assert user.window.files.save()
    assert load_study(path).title == "Edited"
