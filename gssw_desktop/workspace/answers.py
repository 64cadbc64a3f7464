"""Answers the study's question in the background: for known variances first, and then as analysed under any plan."""

from dataclasses import dataclass, field, replace
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from gssw_core import Design, InputError, Scenario, Study
from gssw_core.design import estimates_variances, power_by_m
from gssw_core.optimiser import with_one_analysis
from gssw_core.study import Answer, Question, answer_to
from gssw_desktop.workspace.comparator import comparator_of
from gssw_desktop.workspace.document import Document
from gssw_desktop.workspace.tasks import TaskHandle, TaskRunner

# The pauses before each kind of work, so that a burst of keystrokes starts only one.
_CALCULATION_MILLISECONDS, _SIMULATION_MILLISECONDS = 60, 400
_MOST_KEPT = 16  # finished answers, so that going back to a question does not simulate it again


@dataclass(frozen=True)
class AnswerSoFar:
    """An `answer` with its `powers` by m, which is provisional until it `is_final`, or the `problem` that ended it.

    A provisional answer comes before its powers, which take longer.
    """

    answer: Answer | None = None
    powers: dict[int, float] = field(default_factory=dict)
    is_final: bool = False
    problem: InputError | None = None

    @property
    def is_empty(self) -> bool:
        return self.answer is None and self.problem is None


@dataclass(frozen=True)
class _Request:
    """All that an answer depends on."""

    question: Question
    scenario: Scenario
    design: Design | None

    @classmethod
    def of(cls, study: Study) -> "_Request":
        if study.question.solve_for == "size":
            return cls(Question(), with_one_analysis(study.scenario), None)
        return cls(study.question, study.scenario, study.design)


class Answers(QObject):
    """Gives the answer for the document's study, and never that for an earlier one."""

    changed = Signal()

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document, self._comparator, self.runner = document, comparator_of(document), TaskRunner(self)
        self._request: _Request | None = None
        self._so_far = AnswerSoFar()
        self._kept: dict[_Request, AnswerSoFar] = {}
        self._awaits_comparator = False
        self._pause = QTimer(self, singleShot=True)
        self._pause.timeout.connect(self._carry_on)
        self._comparator.changed.connect(self._follow_comparator)
        self.runner.progressed.connect(self._show)
        self.runner.finished.connect(self._receive)
        self.runner.refused.connect(self._refuse)

    @property
    def is_running(self) -> bool:
        return self._request is not None and not self._so_far.is_final

    def current(self) -> AnswerSoFar:
        """Return what is known of the answer, and begin the work if need be."""
        if (request := _Request.of(self._document.study)) != self._request:
            self._forget()
            self._request, self._so_far = request, self._kept.get(request, AnswerSoFar())
            if self.is_running:
                self._pause.start(_CALCULATION_MILLISECONDS)
        return self._so_far

    def keep_for(self, adopted: Study) -> None:
        """Let the present answer stand for the study that adopts it, as well as for the present one."""
        self._keep(_Request.of(adopted), self._so_far)

    def pause(self) -> None:
        """Abandon any unfinished work, until the answer is next asked for."""
        if self.is_running:
            self._forget()

    def retry(self) -> None:
        self._forget()
        self.changed.emit()

    def _keep(self, request: _Request, so_far: AnswerSoFar) -> None:
        self._kept.pop(request, None)
        self._kept = dict([*self._kept.items(), (request, so_far)][-_MOST_KEPT:])

    def _forget(self) -> None:
        self._pause.stop()
        self.runner.abandon()
        self._request, self._so_far, self._awaits_comparator = None, AnswerSoFar(), False

    def _carry_on(self) -> None:
        if (request := self._request) is None:
            return
        if self._so_far.is_empty and estimates_variances(request.scenario):
            known = replace(request, scenario=request.scenario.replace(plan=None))
            self.runner.start(partial(_find, known, False))
        elif request.question.solve_for == "size" and estimates_variances(request.scenario):
            self._awaits_comparator = True
            self._follow_comparator()
        else:
            self.runner.start(partial(_find, request, True))

    def _follow_comparator(self) -> None:
        """Let the window's one search for the fixed-sample trial end. The library then remembers its result."""
        if self._request is None or not self._awaits_comparator or not (found := self._comparator.current()).is_final:
            return
        self._awaits_comparator = False
        if found.problem is None:
            self.runner.start(partial(_find, self._request, True))
            return
        if not found.problem.field:  # it was cancelled, so asking again must start it again
            self._comparator.forget()
        self._refuse(found.problem)

    def _refuse(self, problem: InputError) -> None:
        self._receive(AnswerSoFar(is_final=True, problem=problem))

    def _receive(self, so_far: AnswerSoFar) -> None:
        if not so_far.is_final:
            self._pause.start(_SIMULATION_MILLISECONDS)
        elif so_far.answer is not None and self._request is not None:
            self._keep(self._request, so_far)
        self._show(so_far)

    def _show(self, so_far: AnswerSoFar) -> None:
        self._so_far = so_far
        self.changed.emit()


def _find(request: _Request, is_final: bool, task: TaskHandle) -> AnswerSoFar:
    answer = answer_to(request.question, request.scenario, request.design, task.checkpoint)
    if not is_final:
        task.report(AnswerSoFar(answer))
    return AnswerSoFar(answer, power_by_m(answer.scenario, answer.design, task.checkpoint), is_final)
