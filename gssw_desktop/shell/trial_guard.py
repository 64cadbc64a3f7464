"""Asks before the design or the analysis plan of a trial with recorded analyses is changed."""

from PySide6.QtWidgets import QWidget

from gssw_core import AnalysisRecord, Study
from gssw_core.study import changes_a_running_trial
from gssw_desktop.workspace.dialogs import ask_to_change_design, ask_to_change_plan

_QUESTIONS = {"design": ask_to_change_design, "plan": ask_to_change_plan}


class TrialGuard:
    """Asks for consent to change the plan, and separately the design.

    A yes lasts until the next analysis is recorded, or another study is opened.
    """

    def __init__(self, window: QWidget) -> None:
        self._window = window
        self._allowed_with: dict[str, tuple[AnalysisRecord, ...]] = {}

    def forget(self) -> None:
        self._allowed_with.clear()

    def allows(self, before: Study, after: Study) -> bool:
        if not changes_a_running_trial(before, after):
            return True
        subject = "design" if before.scenario.plan == after.scenario.plan else "plan"
        if self._allowed_with.get(subject) != before.records and _QUESTIONS[subject](self._window):
            self._allowed_with[subject] = before.records
        return self._allowed_with.get(subject) == before.records
