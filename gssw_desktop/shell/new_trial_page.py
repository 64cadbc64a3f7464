"""Asks the few questions from which a new study is made."""

from collections.abc import Callable
from typing import Any, TypeVar, get_args

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QGroupBox

from gssw_core import Calendar, InputError, Study, Units
from gssw_core.foundation import MAX_NAME_LENGTH, listed
from gssw_core.study import TimeUnit
from gssw_desktop.editing.new_trial import ALPHA, CLUSTER_AUTOCORRELATION, POWER, Answers, new_study
from gssw_desktop.editing.study_edits import parse_date
from gssw_desktop.shell.front_page import FrontPage
from gssw_desktop.widgets.actions import button, choice
from gssw_desktop.widgets.fields import Entry, Form
from gssw_desktop.widgets.labels import Text, headline
from gssw_desktop.widgets.layouts import column, row
from gssw_desktop.widgets.notices import Notice, Remedy
from gssw_desktop.wording.number_text import parse_float, parse_whole, percent
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.wording.vocabulary import Vocabulary
from gssw_desktop.workspace.theme import Ink

_Value = TypeVar("_Value")
_KINDS = {"binary": "Binary: an event, or none", "continuous": "Continuous: a measurement", "count": "Count of events"}
_DIRECTIONS = {"lower": "Lower is better", "higher": "Higher is better"}
# The names of the two means, and values for the user to type over.
_MEANS = {
    "binary": (("Proportion in control", "30%"), ("Proportion with intervention", "20%")),
    "count": (("Mean count in control", "2"), ("Mean count with intervention", "1.6")),
}
_ANSWER_OF = {"delta": "difference", "variance": "sd"}
_LABEL_LETTERS = 25
_DEFAULTS = (
    f"The rest is conventional, and can be changed on the next page: a two-sided test at {percent(ALPHA)}, "
    f"{percent(POWER)} power, a rollout from all in control to all in the intervention, non-binding futility, "
    f"a cluster autocorrelation of {CLUSTER_AUTOCORRELATION:g}, and a mixed model with a small-sample test."
)


class NewTrialPage(FrontPage):
    created = Signal(object)  # the Study
    cancelled = Signal()

    def __init__(self) -> None:
        super().__init__("New trial")
        self._entries: dict[str, Entry] = {}
        self._conflict, self._summary = Notice(), Text(bold=True)
        title = Form(label_letters=0)
        title.add(self._entry("title", "Title", "It heads the reports.", "", "optional"))
        self._entries["title"].setMaxLength(MAX_NAME_LENGTH)
        groups = row((self._outcome_group(), 1), (self._trial_group(), 1))
        create = button("Create the study", self._create, "Go on to the Scenario tab (Enter).")
        create.setDefault(True)
        cancel = button("Cancel", self.cancelled.emit, "Go back, and change nothing (Esc).")
        layout = column(
            headline("New trial"),
            Text("Type over the example values. Rough answers will do for now.", muted=True),
            title,
            groups,
            self._summary,
            row((Text(_DEFAULTS, muted=True), 1), cancel, create),
        )
        self.lay_out(layout)
        self.setFocusProxy(self._entries["title"])
        self._show_kind()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._create()
        elif event.key() == Qt.Key.Key_Escape:
            self.cancelled.emit()
        else:
            super().keyPressEvent(event)

    def _entry(self, key: str, name: str, tip: str, value: str, hint: str = "") -> Entry:
        entry = self._entries[key] = Entry(name, tip)
        entry.setText(value)
        entry.setPlaceholderText(hint)
        entry.textEdited.connect(self._check)
        return entry

    def _outcome_group(self) -> QGroupBox:
        group = QGroupBox("The primary outcome")
        form = self._outcome_form = Form(group, label_letters=_LABEL_LETTERS)
        self._kind = choice("Kind of outcome", _KINDS.values(), "What is recorded for each person.")
        self._kind.currentIndexChanged.connect(self._show_kind)
        self._better = choice(
            "Which way is better", _DIRECTIONS.values(), "For a harm, such as death, lower is better."
        )
        self._better.currentIndexChanged.connect(self._check)
        form.add(self._kind)
        form.add(self._entry("control", "Under control", "What you expect for one person under usual care.", ""))
        form.add(self._entry("intervention", "With intervention", "The value that the trial must detect.", ""))
        form.add(self._entry("difference", "Difference to detect", "In the outcome’s own units, with no sign.", "0.3"))
        form.add(self._entry("sd", "Standard deviation", "The total SD of one measurement, in the same units.", "1"))
        form.add(self._better)
        form.addRow(self._conflict)
        tip = (
            "The intracluster correlation: how alike two people in one cluster and period are, on the outcome’s own "
            "scale. The Scenario tab can estimate it from baseline data."
        )
        form.add(self._entry("icc", "Intracluster correlation (ICC)", tip, "0.05"))
        form.addRow(
            Text("Clinical outcomes often have an ICC of 0.01 to 0.05, and processes of care more.", muted=True)
        )
        return group

    def _trial_group(self) -> QGroupBox:
        group = QGroupBox("The trial")
        form = self._trial_form = Form(group, label_letters=_LABEL_LETTERS)
        form.add(self._entry("person", "One person is called", "In the singular.", "", "such as patient"))
        form.add(self._entry("cluster", "One cluster is called", "In the singular.", "", "such as hospital"))
        form.add(self._entry("clusters", "Number of clusters", "How many will be randomised.", "12"))
        form.add(self._entry("periods", "Number of periods", "One more than the number of steps.", "7"))
        self._unit = choice("Unit of time", (f"{unit}s" for unit in get_args(TimeUnit)), "What a period is counted in.")
        self._unit.setCurrentText("months")
        self._unit.currentIndexChanged.connect(self._check)
        form.add(self._entry("length", "Each period lasts", "The time from one step to the next.", "1"), self._unit)
        form.add(self._entry("start", "Start date", "The first day of period 1.", "", "optional, as 1 March 2027"))
        form.add(self._entry("interims", "Interim analyses", "How many, or 0. They start evenly spaced.", "1"))
        return group

    def _chosen_kind(self) -> str:
        return list(_KINDS)[self._kind.currentIndex()]

    def _show_kind(self) -> None:
        means = _MEANS.get(self._chosen_kind())
        for key, (name, value) in zip(("control", "intervention"), means or (), strict=False):
            self._outcome_form.rename(self._entries[key], name)
            self._entries[key].setText(value)
        for key in ("control", "intervention", "difference", "sd"):
            self._outcome_form.show_row(self._entries[key], (key in ("difference", "sd")) == (means is None))
        self._check()

    def _read(self, key: str, parse: Callable[[str], _Value]) -> _Value:
        try:
            return parse(self._entries[key].text().strip())
        except InputError as error:
            raise InputError(key, error.reason) from None

    def _answers(self) -> Answers:
        kind = self._chosen_kind()
        sizes = ("difference", "sd") if kind == "continuous" else ("control", "intervention")
        answers: dict[str, Any] = {key: self._read(key, parse_float) for key in (*sizes, "icc")}
        answers |= {key: self._read(key, parse_whole) for key in ("clusters", "periods", "interims")}
        answers |= {"kind": kind, "better": list(_DIRECTIONS)[self._better.currentIndex()]}
        return Answers(
            title=self._read("title", str),
            units=Units(person=self._read("person", str), cluster=self._read("cluster", str)),
            calendar=Calendar(
                unit=get_args(TimeUnit)[self._unit.currentIndex()],
                length=self._read("length", parse_whole),
                start=self._read("start", lambda typed: parse_date(typed).isoformat() if typed else None),
            ),
            **answers,
        )

    def _check(self) -> Study | None:
        """Return the study that the answers make, or else mark the answer that is at fault."""
        study, key, problem = None, "", ""
        try:
            study = new_study(self._answers())
        except InputError as error:
            name = error.field.rpartition(".")[2]
            key, problem = _ANSWER_OF.get(name, name), sentence(error.reason)
        if key in self._entries and self._entries[key].isHidden():
            key = ""
        for each, entry in self._entries.items():
            entry.set_error(problem if each == key else "")
        other = 1 - self._better.currentIndex()
        turn = Remedy(
            list(_DIRECTIONS.values())[other], lambda: self._better.setCurrentIndex(other), "Keep the values."
        )
        self._conflict.say("" if key in self._entries else problem, Ink.RED, remedies=[turn] if key == "better" else [])
        self._summary.setText("One answer needs another look." if study is None else _summary(study))
        if study is not None:
            self._trial_form.rename(self._entries["clusters"], f"Number of {Vocabulary.of(study).cluster.many}")
        return study

    def _create(self) -> None:
        if (study := self._check()) is not None:
            self.created.emit(study)
        for entry in self._entries.values():
            if entry.problem:
                entry.setFocus()
                entry.editingFinished.emit()  # shows the problem without the usual pause


def _summary(study: Study) -> str:
    scenario, words = study.scenario, Vocabulary.of(study)
    trial = f"{words.cluster.count(scenario.clusters)} over {words.duration(scenario.periods)}"
    if not (interims := scenario.analyses[:-1]):
        return f"{trial}, analysed once, at the end."
    return f"{trial}, with a chance to stop after {listed(map(words.through_period, interims))}."
