"""Shows what the study is solved for, and the answer: large, in a sentence, and with a button to carry on."""

from functools import partial
from typing import get_args

from PySide6.QtCore import QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QSizePolicy, QWidget

from gssw_core import InputError
from gssw_core.study import Answer, Unknown, adopting
from gssw_desktop.editing import edits, study_edits
from gssw_desktop.tabs.scenario.answer_pictures import AnswerPictures
from gssw_desktop.widgets.actions import button, choice
from gssw_desktop.widgets.fields import PAUSE_MILLISECONDS, Field, Form
from gssw_desktop.widgets.labels import Text, menu_text
from gssw_desktop.widgets.layouts import column, panel, row
from gssw_desktop.widgets.notices import Notice, Remedy
from gssw_desktop.widgets.ways_out import WaysOut
from gssw_desktop.wording import answer_summaries as wording
from gssw_desktop.wording.number_text import parse_whole
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.wording.vocabulary import Vocabulary
from gssw_desktop.wording.ways_out import is_short_of_power
from gssw_desktop.workspace.answers import Answers, AnswerSoFar
from gssw_desktop.workspace.document import Document
from gssw_desktop.workspace.theme import Ink, scaled_font

_UNKNOWNS: tuple[Unknown, ...] = get_args(Unknown)
_ADOPTING = "Fix m and take this answer. Its trial becomes the study’s design, unless that would undo a draw."
_USUAL_M = 20
_FADED_MILLISECONDS = 400  # most answers come sooner, and emptying the card for each keystroke would flicker
_PADDING = 12


class AnswerCard(QWidget):
    wants_optimising = Signal()
    wants_design = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self.answers, self._shown = document, Answers(document, self), AnswerSoFar()
        self.figure, self.headline, self.detail = Text(scale=2.5, bold=True), Text(scale=1.15), Text(muted=True)
        self.figure.setForegroundRole(QPalette.ColorRole.Link)
        self.notice, self._refusals = Notice(), Notice()
        question = self._question_form()
        self.ways_out, self._pictures = WaysOut(document), AnswerPictures()
        self.adopt_button = button("", self._adopt, _ADOPTING)
        self._design = button("See the design", self.wants_design.emit, "Go to the Design tab.")
        self._optimise = button("Optimise the design", self.wants_optimising.emit, "Find the best design (F5).")
        for main in (self.adopt_button, self._optimise):
            main.setFont(scaled_font(self, bold=True))
        buttons = row(self.adopt_button, self._optimise, self._design, 1)
        result = column(
            self.figure, self.headline, self.detail, self.notice, self.ways_out, buttons, (self._pictures, 1)
        )
        self._result = panel(result)
        self._veil = _Veil(self._result)
        layout = column(question, self._refusals, (self._result, 1))
        layout.insertSpacing(1, _PADDING + 2)
        layout.setContentsMargins(16, _PADDING, 16, 8)
        self.setLayout(layout)
        self._fading = QTimer(self, singleShot=True, interval=_FADED_MILLISECONDS)
        self._fading.timeout.connect(partial(self._show, AnswerSoFar()))
        self.answers.changed.connect(self.redraw)
        self._show(self._shown)

    @property
    def is_current(self) -> bool:
        """Whether what is on show is an answer, or a refusal, for the study as it is now."""
        return self._veil.isHidden() and not self._shown.is_empty

    def redraw(self) -> None:
        study = self._document.study
        words = Vocabulary.of(study)
        for index, unknown in enumerate(_UNKNOWNS):
            self._unknown.setItemText(index, wording.question_title(unknown, words))
        self._unknown.setCurrentIndex(_UNKNOWNS.index(study.question.solve_for))
        self._form.show_row(self._m, study.question.solve_for != "size")
        self.update()  # the band behind the question follows its height
        self._m_unit.setText(words.per_cell)
        so_far = self.answers.current()
        if not so_far.is_empty or self._shown.is_empty:
            self._show(so_far)
        elif self._veil.isHidden():
            self._veil.cover()
            self.adopt_button.setEnabled(False)
            self._fading.start()

    def note_refusals(self, has_refusals: bool) -> None:
        """Say, once the typing pauses, that the answer is not for all the figures on show."""
        if has_refusals:
            self._refusal_pause.start()
        else:
            self._refusal_pause.stop()
            self._refusals.say("")

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Ink.GREY.colour(0.3))
            painter.setBrush(Ink.PAPER.colour())
            painter.drawRoundedRect(card := QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 8, 8)
            painter.setClipRect(0, 0, self.width(), self._form.geometry().bottom() + _PADDING)
            painter.setBrush(Ink.BLUE.colour(0.13))
            painter.drawRoundedRect(card, 8, 8)

    def _question_form(self) -> Form:
        tip = "What to find: the size that the trial needs or, for a size that you give, what else it needs or can do."
        self._unknown = choice("Solve for", _UNKNOWNS, tip)
        self._unknown.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._unknown.activated.connect(lambda index: self._solve_for(_UNKNOWNS[index]))
        self._m = Field(
            self._document,
            "I expect (m)",
            "How many measurements each cluster will give in each period, on average.",
            lambda study: str(study.question.m or ""),
            lambda study, typed: study_edits.with_expected_m(study, parse_whole(typed)),
        )
        self._m.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 8))
        self._m_unit, self._form = Text(), Form(label_letters=0)
        self._form.add(self._unknown)
        self._form.add(self._m, self._m_unit)
        self._refusal_pause = QTimer(self, singleShot=True, interval=PAUSE_MILLISECONDS)
        self._refusal_pause.timeout.connect(
            partial(self._refusals.say, "This answer leaves out what is typed in the marked field.", Ink.AMBER)
        )
        return self._form

    def _solve_for(self, unknown: Unknown) -> None:
        study, answer = self._document.study, self.answers.current().answer
        usual_m = next((design.m for design in (study.design, answer and answer.design) if design), None)
        change = partial(study_edits.with_unknown, unknown=unknown, usual_m=usual_m or study.scenario.max_m or _USUAL_M)
        self._document.edit("Solve for", change)

    def _adopt(self) -> None:
        so_far = self.answers.current()
        if (answer := so_far.answer) is not None and so_far.is_final:
            self.answers.keep_for(adopting(self._document.study, answer))
            self._document.edit("Use the answer", lambda study: adopting(study, answer))
            self._optimise.setFocus()

    def _show(self, so_far: AnswerSoFar) -> None:
        self._fading.stop()
        self._veil.hide()
        study, answer, problem = self._document.study, so_far.answer, so_far.problem
        words, self._shown = Vocabulary.of(study), so_far
        is_short = problem is not None and study.question.solve_for == "size" and is_short_of_power(problem)
        self.ways_out.offer(is_short)
        if problem is not None:
            self._show_problem(problem, words)
        elif answer is None:
            self._say("…", "Working…", "")
            self.notice.say("")
        else:
            self._say(*wording.answer_text(answer, words, is_provisional=not so_far.is_final))
            self._show_caution(answer, so_far.is_final, words)
        self._pictures.show_answer(None if problem else answer, so_far.powers, words)
        self._show_buttons(so_far, words)

    def _say(self, figure: str, headline: str, detail: str) -> None:
        for label, text in ((self.figure, figure), (self.headline, headline), (self.detail, detail)):
            label.setText(text)
            label.setVisible(bool(text))

    def _show_problem(self, problem: InputError, words: Vocabulary) -> None:
        study = self._document.study
        if not problem.field:
            self._say("No answer yet", "", "")
            retry = Remedy("Try again", self.answers.retry, "Work out the answer again.")
            self.notice.say(sentence(problem.reason), Ink.AMBER, remedies=[retry])
            return
        if study.question.solve_for == "size":
            remedies = [self._freeing_m()] if study.scenario.max_m else []
        else:
            tip = "Find the size that the trial needs or, if there is none, the nearest ways out."
            remedies = [Remedy("Solve for the size", partial(self._solve_for, "size"), tip)]
        self._say("Out of reach", "", "")
        self.notice.say(wording.refusal(study, words), Ink.AMBER, why=sentence(problem.reason), remedies=remedies)

    def _show_caution(self, answer: Answer, is_final: bool, words: Vocabulary) -> None:
        least, expected = self._document.study.scenario.min_m, self._document.study.question.m
        if not is_final:
            self.notice.say("Provisional: simulating the plan…", Ink.BLUE, why=wording.PROVISIONAL)
        elif answer.question.solve_for == "size" and answer.design.m == least:
            said = f"The limits allow no fewer than {least:,} {words.per_cell}."
            self.notice.say(said, Ink.BLUE, remedies=[self._freeing_m()])
        elif answer.question.solve_for == "size" and expected is not None and answer.design.m > expected:
            power = Remedy("Solve for the power", partial(self._solve_for, "power"), "See what that size gives.")
            self.notice.say(f"That is more than the {expected:,} that you expect.", Ink.AMBER, remedies=[power])
        else:
            self.notice.say("")

    def _freeing_m(self) -> Remedy:
        change = partial(edits.with_scenario, min_m=None, max_m=None)
        return Remedy("Lift the limits on m", partial(self._document.edit, "Limits on m", change), "Allow any size.")

    def _show_buttons(self, so_far: AnswerSoFar, words: Vocabulary) -> None:
        study, adopted = self._document.study, None
        is_size = study.question.solve_for == "size"
        if so_far.answer is not None and so_far.is_final and not is_size:
            try:
                adopted = adopting(study, so_far.answer)
            except InputError as error:
                self.notice.say("The study cannot take this answer.", Ink.AMBER, why=sentence(error.reason))
        is_adopted = adopted == study
        self.adopt_button.setText(menu_text(wording.adoption(study, adopted, words)))
        self.adopt_button.setEnabled(adopted is not None)
        self.adopt_button.setVisible(not is_size and not is_adopted and so_far.problem is None)
        self._optimise.setVisible(is_adopted or (is_size and self.ways_out.isHidden()))
        self._design.setVisible(is_adopted)


class _Veil(QWidget):
    """Fades its parent, whose answer is for the study as it was a moment ago."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.hide()

    def cover(self) -> None:
        self.resize(self.window().size())
        self.raise_()
        self.show()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), Ink.PAPER.colour(0.72))
