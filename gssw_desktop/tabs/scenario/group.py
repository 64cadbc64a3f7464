"""Provides the parts that the Scenario tab's short form is built from."""

from PySide6.QtWidgets import QSizePolicy, QWidget

from gssw_desktop.widgets.fields import Form
from gssw_desktop.widgets.labels import Text
from gssw_desktop.widgets.layouts import column, panel, row
from gssw_desktop.workspace.document import Document

SOLVED_FOR = "← being solved for"

_LABEL_TEXT, _NUMBER_TEXT = "Cluster autocorrelation (CAC)  ", "0" * 12  # the widths that line the groups up


class Group(QWidget):
    """A heading over a few rows of a `form`, whose labels and fields line up with every other group's."""

    def __init__(self, document: Document, title: str) -> None:
        super().__init__()
        self.document, self.form = document, Form(label_letters=0)
        self.form.setVerticalSpacing(4)
        self.form.setHorizontalSpacing(8)
        layout = column(Text(title, scale=1.15, bold=True), self.form)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        self.setLayout(layout)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)

    def add(self, widget: QWidget, beside: QWidget | None = None) -> None:
        self.form.add(widget, beside)
        label = self.form.label_of(widget)
        label.setWordWrap(True)
        label.setFixedWidth(self.fontMetrics().horizontalAdvance(_LABEL_TEXT))

    def add_number(self, field: QWidget, beside: QWidget | None = None) -> Text:
        """Add a narrow field, and return the label beside it, which takes a hint."""
        hint = Text(muted=True)
        hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        field.setFixedWidth(self.fontMetrics().horizontalAdvance(_NUMBER_TEXT))
        self.add(field, hint if beside is None else panel(row(beside, (hint, 1))))
        return hint
