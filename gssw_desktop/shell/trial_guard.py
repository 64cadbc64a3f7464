"""Asks before the design of a trial with recorded analyses is changed."""

from PySide6.QtWidgets import QWidget

from gssw_core import AnalysisRecord, Study
from gssw_core.study import changes_a_running_trial
from gssw_desktop.workspace.dialogs import ask_to_change_design


class TrialGuard:
    """Asks for consent to a change. A yes lasts until the next analysis is recorded, or another study is opened."""

    def __init__(self, window: QWidget) -> None:
        self._window = window
        self._allowed_with: tuple[AnalysisRecord, ...] = ()

    def forget(self) -> None:
        self._allowed_with = ()

    def allows(self, before: Study, after: Study) -> bool:
        if before.records == self._allowed_with or not changes_a_running_trial(before, after):
            return True
        self._allowed_with = before.records if ask_to_change_design(self._window) else ()
        return bool(self._allowed_with)
