"""Asks whether to change a trial that has begun, and why."""

from dataclasses import dataclass

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLabel, QLineEdit, QWidget

from gssw_core.study import MAX_REASON_LENGTH
from gssw_desktop.widgets.actions import check_box
from gssw_desktop.widgets.labels import Text, menu_text
from gssw_desktop.widgets.layouts import column

_WIDTH_IN_LETTERS = 78
_Role = QDialogButtonBox.ButtonRole


@dataclass(frozen=True)
class Question:
    """`further` names the later changes that the same reason may cover, if any may."""

    title: str
    caution: str
    agreement: str
    further: str = ""


class ReasonDialog(QDialog):
    def __init__(self, window: QWidget, question: Question) -> None:
        super().__init__(window)
        self.question = question
        self.setWindowTitle("GSSW")
        self.reason = QLineEdit(maxLength=MAX_REASON_LENGTH)
        self.reason.setAccessibleName("Reason")
        self.reason.setToolTip("It is logged with the change, the time and your account’s name, and cannot be altered.")
        label = QLabel("&Reason, for the study’s log (required)")
        label.setBuddy(self.reason)
        said = menu_text(f"Use it for further changes to {question.further}, until I save")
        self.lasts = check_box(said, "Each change still has its own entry in the log.")
        self.lasts.setChecked(bool(question.further))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.agree = buttons.addButton(question.agreement, _Role.AcceptRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        title = Text(question.title, scale=1.15, bold=True)
        layout = column(title, Text(question.caution), column(label, self.reason, self.lasts), buttons)
        layout.setSpacing(10)
        layout.setContentsMargins(16, 14, 16, 12)
        self.setLayout(layout)
        self.agree.setDefault(True)  # once it is in the dialog, or Cancel would take its place
        self.lasts.setVisible(bool(question.further))
        self.reason.setMinimumWidth(_WIDTH_IN_LETTERS * self.fontMetrics().averageCharWidth())
        self.reason.textChanged.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        # Digits will not do, since the rest of a number that was being typed in a field can land here.
        self.agree.setEnabled(any(letter.isalpha() for letter in self.reason.text()))
