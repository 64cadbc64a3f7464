"""Dialogs. Their text is plain, so that file names and users' words are never read as markup."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from gssw_core import __version__

Button = QMessageBox.StandardButton


def show_problem(parent: QWidget, summary: str, cause: str) -> None:
    _run(_box(parent, QMessageBox.Icon.Warning, summary, cause))


def ask_to_save(parent: QWidget, name: str) -> Button:
    box = _box(parent, QMessageBox.Icon.Question, f"Save the changes to {name}?", "They will be lost otherwise.")
    box.setStandardButtons(Button.Save | Button.Discard | Button.Cancel)
    box.setDefaultButton(Button.Save)
    return _run(box)


def show_unexpected_error(parent: QWidget, details: str) -> None:
    if parent.findChild(QMessageBox, "unexpected") is not None:
        return  # an error in painting would otherwise open boxes without end
    advice = "Your study is still open and can be saved. The figures on screen may be out of date."
    box = _box(parent, QMessageBox.Icon.Critical, "GSSW met an unexpected error.", advice)
    box.setObjectName("unexpected")
    box.setDetailedText(details)
    _run(box)


def show_about(parent: QWidget) -> None:
    about = (
        "Designs and analyses group sequential stepped-wedge cluster randomised trials, after Grayling, "
        "Robertson, Wason and Mander, “Design optimisation and post-trial analysis in group sequential "
        "stepped-wedge cluster randomised trials”."
    )
    _run(_box(parent, QMessageBox.Icon.Information, f"GSSW {__version__}", about))


def choose_file(parent: QWidget, caption: str, filters: str, start: Path | str | None) -> Path | None:
    dialog = QFileDialog(parent, caption, str(start or ""), filters)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    return _chosen(dialog)


def choose_new_file(parent: QWidget, caption: str, filters: str, suffix: str, start: Path | str | None) -> Path | None:
    dialog = QFileDialog(parent, caption, str(start or ""), filters)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suffix)
    return _chosen(dialog)


def _chosen(dialog: QFileDialog) -> Path | None:
    chosen = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    return chosen


def _box(parent: QWidget, icon: QMessageBox.Icon, summary: str, detail: str) -> QMessageBox:
    box = QMessageBox(icon, "GSSW", "", Button.Ok, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(f"{summary}\n\n{detail}")
    return box


def _run(box: QMessageBox) -> Button:
    answer = Button(box.exec())
    box.deleteLater()
    return answer
