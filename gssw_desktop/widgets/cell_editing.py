"""Handles text that is being typed into a table's cell, and has yet to reach the document."""

from PySide6.QtCore import QAbstractItemModel, QModelIndex, QPersistentModelIndex
from PySide6.QtWidgets import QAbstractItemView, QApplication, QLineEdit, QStyledItemDelegate, QWidget


class TypedOnlyDelegate(QStyledItemDelegate):
    """A delegate that ignores an editor which was opened but not typed in, since its text may be rounded or stale."""

    def setModelData(
        self, editor: QWidget, model: QAbstractItemModel, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        if isinstance(editor, QLineEdit) and editor.isModified():
            super().setModelData(editor, model, index)


def finish_cell_editing() -> None:
    """Commit an open cell editor, by handing the focus back to its table."""
    widget = QApplication.focusWidget()
    while widget is not None and not isinstance(widget, QAbstractItemView):
        widget = widget.parentWidget()
    if widget is not None:
        widget.setFocus()
