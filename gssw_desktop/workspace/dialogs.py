"""Shows dialogs. Their text is plain, so that file names and users' words are never read as markup.

Each belongs to the window, since a page that a finishing task disables would take its dialog with it.
"""

from datetime import datetime
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox, QWidget

from gssw_desktop.workspace import settings

Button = QMessageBox.StandardButton
_FILE_KINDS = ("gssw", "json", "csv", "xlsx", "png", "jpg", "svg", "pdf", "docx", "html", "htm")


def show_problem(parent: QWidget, summary: str, cause: str) -> None:
    _run(_box(parent, QMessageBox.Icon.Warning, summary, cause))


def show_note(parent: QWidget, summary: str, detail: str) -> None:
    _run(_box(parent, QMessageBox.Icon.Information, summary, detail))


def ask_to_save(parent: QWidget, name: str) -> Button:
    box = _box(parent, QMessageBox.Icon.Question, f"Save the changes to {name}?", "They will be lost otherwise.")
    box.setStandardButtons(Button.Save | Button.Discard | Button.Cancel)
    box.setDefaultButton(Button.Save)
    return _run(box)


def ask_to_overwrite(parent: QWidget, name: str) -> Button:
    """Ask whether to overwrite a file. The answer Save means under another name, and Yes means over the file."""
    detail = "Another person or program has saved it since you opened or saved it. Overwriting loses their changes."
    box = _box(parent, QMessageBox.Icon.Warning, f"{name} has changed on disk.", detail)
    return _ask(box, {Button.Save: "&Save under another name…", Button.Yes: "&Overwrite", Button.Cancel: "Cancel"})


def ask_to_recover(parent: QWidget, name: str, written: datetime) -> Button:
    """Ask whether to recover unsaved work. The answer Open means that it should be recovered."""
    detail = (
        f"GSSW ended before they were saved. It has a copy from {written:%H:%M} on {written.day} {written:%B %Y}. "
        "Recovering changes no file until you save."
    )
    box = _box(parent, QMessageBox.Icon.Question, f"Recover the unsaved changes to {name}?", detail)
    return _ask(box, {Button.Open: "&Recover", Button.Discard: "&Delete the copy", Button.Cancel: "Not now"})


def ask_to_uncover(parent: QWidget) -> bool:
    detail = (
        "The interim or final report is the closed one, and shows the results. To stay blind, write the open report."
    )
    box = _box(parent, QMessageBox.Icon.Question, "The results are covered. Show them?", detail)
    return (
        _ask(box, {Button.Cancel: "&Keep them covered", Button.Yes: "&Show them, and write the report"}) == Button.Yes
    )


def show_unexpected_error(parent: QWidget, details: str, log: Path | None = None) -> None:
    if parent.findChild(QMessageBox, "unexpected") is not None:
        return  # an error in painting would otherwise open boxes without end
    advice = (
        "Your study is still open and can be saved. The figures on screen may be out of date.\n\n"
        "The details say where in the program it happened, and hold none of your data."
    )
    logged = f" They are also in {log}." if log else ""
    box = _box(parent, QMessageBox.Icon.Warning, "GSSW met an unexpected error.", advice + logged)
    box.setObjectName("unexpected")
    box.setDetailedText(details)
    box.setEscapeButton(Button.Ok)
    box.setDefaultButton(Button.Ok)
    copy = box.addButton("&Copy the details", QMessageBox.ButtonRole.ActionRole)
    copy.clicked.disconnect()  # or it would close the box
    copy.clicked.connect(lambda: QApplication.clipboard().setText(details))
    _run(box)


def choose_file(parent: QWidget, caption: str, filters: str, start: Path | str | None) -> Path | None:
    dialog = _file_dialog(parent, caption, filters, start)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    return _chosen(dialog)


def choose_new_file(parent: QWidget, caption: str, filters: str, suffix: str, start: Path | str | None) -> Path | None:
    """Ask where to save a file. A name that does not end in a kind of file gets the `suffix`."""
    dialog = _file_dialog(parent, caption, filters, start)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suffix)
    chosen = _chosen(dialog)
    if chosen is None or chosen.suffix[1:].lower() in (suffix, *_FILE_KINDS):
        return chosen
    # The dialog takes the end of "trial v1.2" for a suffix, so it has not checked for a file of the full name.
    path = chosen.with_name(f"{chosen.name.rstrip('.')}.{suffix}")
    return path if not path.exists() or _ask_to_replace(parent, path.name) else None


def _ask_to_replace(parent: QWidget, name: str) -> bool:
    box = _box(parent, QMessageBox.Icon.Warning, f"{name} already exists.", "Replacing it loses what it holds.")
    return _ask(box, {Button.Cancel: "Cancel", Button.Yes: "&Replace"}) == Button.Yes


def _file_dialog(parent: QWidget, caption: str, filters: str, start: Path | str | None) -> QFileDialog:
    """Return a file dialog. If `start` is a bare name, or empty, it opens in the folder last used."""
    folder = Path(settings.recall("folder") or Path.home())
    return QFileDialog(parent.window(), caption, str(folder / (start or "")), filters)


def _chosen(dialog: QFileDialog) -> Path | None:
    chosen = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    if chosen is not None:
        settings.remember("folder", str(chosen.parent))
    return chosen


def _box(parent: QWidget, icon: QMessageBox.Icon, summary: str, detail: str) -> QMessageBox:
    box = QMessageBox(icon, "GSSW", "", Button.Ok, parent.window())
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(f"{summary}\n\n{detail}")
    return box


def _ask(box: QMessageBox, answers: dict[Button, str]) -> Button:
    """Show a question and return the answer chosen. The first answer is the default."""
    box.setStandardButtons(Button.NoButton)
    for answer, text in answers.items():
        box.addButton(answer).setText(text)
    box.setDefaultButton(next(iter(answers)))
    return _run(box)


def _run(box: QMessageBox) -> Button:
    answer = Button(box.exec())
    box.setObjectName("")
    box.deleteLater()
    return answer
