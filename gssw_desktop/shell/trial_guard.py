"""Asks for consent and a reason before a trial that has begun is changed."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from gssw_core import Study
from gssw_core.study import Change, changes_to_explain
from gssw_desktop.shell.reason_dialog import Question, ReasonDialog
from gssw_desktop.wording.vocabulary import Vocabulary
from gssw_desktop.workspace.document import Document

_AMENDMENT = "should go through a protocol amendment."


class TrialGuard:
    """Answers a document's `reason_for`.

    A reason for changing the design, the plan or the allocation may be kept for more changes of that kind, until the
    study is saved or its analyses change. A removal or a new draw always needs its own.
    """

    def __init__(self, window: QWidget, document: Document) -> None:
        self._window = window
        self._kept: dict[tuple[str, int], str] = {}
        document.reason_for = self._reason_for
        document.replaced.connect(self._forget)
        document.saved.connect(self._forget)

    def _forget(self) -> None:
        self._kept.clear()

    def _reason_for(self, before: Study, after: Study, is_retracing: bool) -> str | None:
        changes = changes_to_explain(before, after)
        if not changes or (is_retracing and not any(change.takes_back for change in changes)):
            return ""
        question = _question(before, after, changes)
        if (key := (question.further, len(before.records))) in self._kept:
            return self._kept[key]
        dialog = ReasonDialog(self._window, question)
        reason = dialog.reason.text() if dialog.exec() else None
        if reason is not None and dialog.lasts.isChecked():
            self._kept[key] = reason
        dialog.deleteLater()
        return reason


def _question(before: Study, after: Study, changes: Sequence[Change]) -> Question:
    clusters = Vocabulary.of(before).cluster.many
    subjects = {change.subject for change in changes}
    taken_back = {change.subject for change in changes if change.takes_back}
    if "analyses" in taken_back:
        caution = (
            "This is for one that was recorded by mistake. Setting aside a result that has been seen can raise the "
            "type-I error. The log keeps what it was."
        )
        return Question("Remove a recorded analysis?", caution, "Remove it")
    if taken_back:
        caution = "A draw that is repeated until it suits is no longer random. The log keeps every draw, with its seed."
        if after.design is None or after.design.randomisation is None:
            return Question(f"Discard the assignment of the {clusters}?", caution, "Discard it")
        return Question(f"Assign the {clusters} again?", caution, "Assign them")
    stage = "Analyses of this trial are recorded." if before.records else f"The {clusters} have been assigned."
    if "plan" in subjects:
        risk = "They stay as they were, and later ones follow the new plan. A model or test that is chosen after "
        risk += "seeing results can raise the type-I error, so the change"
        caution = f"{stage} {risk if before.records else 'A change to the plan'} {_AMENDMENT}"
        return Question("Change the analysis plan of a trial that has begun?", caution, "Change it", "the plan")
    if "allocation" in subjects:
        caution = f"{stage} Moving a switch or exchanging names departs from the allocation as it was made."
        return Question("Change the allocation of a trial that has begun?", caution, "Change it", "the allocation")
    risk = "Their boundaries stay as they were, but a change that is prompted by their results can raise the type-I "
    risk += "error, and"
    caution = f"{stage} {risk if before.records else 'A change to the design or its assumptions'} {_AMENDMENT}"
    return Question("Change the design of a trial that has begun?", caution, "Change it", "the design")
