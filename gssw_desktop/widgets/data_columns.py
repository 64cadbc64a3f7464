"""The form that says which columns of a data file hold what."""

from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QGroupBox

from gssw_core import Columns, InputError, Study
from gssw_core.data import UNGROUPED, Row, guess_columns, matching_name, text_of
from gssw_core.study import grouping_of, planned_columns
from gssw_desktop.widgets.actions import check_box, choice
from gssw_desktop.widgets.data_answers import DAYS, NO_GROUPING, PickedAnswer, TypedAnswer, answer_fields, narrow
from gssw_desktop.widgets.data_covariates import CovariateChooser
from gssw_desktop.widgets.fields import Form
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.wording.vocabulary import Vocabulary

_ROLES = {
    "cluster": ("Cluster", "The column that names each row’s cluster."),
    "period": ("Period", "Numbers, dates, or labels such as 2016Q1. They are put in time order."),
    "treatment": ("Treatment", "0 and 1, a share in between, yes and no, or control and intervention."),
    "switch": ("Switch", "Each cluster’s first intervention period or date. Blank means never."),
    "outcome": ("Outcome", "The measurement: a number, or one of two words such as yes and no."),
    "events": ("Events", "The number of events in the row."),
    "mean": ("Mean", "The mean of the row’s measurements."),
    "sd": ("SD", "The sample standard deviation of the row’s measurements."),
    "size": ("Size", "The number of measurements in the row."),
    "individual": ("Person", "For a cohort, the column that identifies a person within a cluster."),
    "person_time": ("Time at risk", "For a rate, the column of each row’s person-time."),
}
_ROLLOUTS = {"Each row’s treatment": ("treatment",), "Each cluster’s switch": ("switch",)}
_LAYOUTS = {
    "One measurement": ("outcome",),
    "Events and size": ("events", "size"),
    "Events and time at risk": ("events", "person_time"),
    "Mean, SD and size": ("mean", "sd", "size"),
}
_OPTIONAL_WITH_OUTCOME = ("individual", "person_time")
# The answers that are about one column. They stand beneath it, and are forgotten when another takes its place.
_ANSWERS_ABOUT = {
    "period": ("period_length", DAYS, "period_start", "date_order", "period_order"),
    "treatment": ("control",),
    "switch": ("transition_periods",),
    "outcome": ("event",),
}
_ALWAYS_OFFERED = ("control", "transition_periods")
_MOST_HEADER_LETTERS = 60


class ColumnsForm(QGroupBox):
    """The columns and the answers about them, which begin as the study remembers them or else as guessed.

    Baseline data have no treatment, and need no period.
    """

    changed = Signal()  # by the user

    def __init__(self, *, is_baseline: bool = False) -> None:
        super().__init__("Columns")
        self._is_baseline = is_baseline
        self.header_row: int | None = None  # as the user picked it
        self._names: Sequence[str] = ()
        self._header_numbers: list[int] = []
        self._offered = set(_ALWAYS_OFFERED)
        self._plan: object = ()
        self._has_calendar = False
        self._chosen: dict[str, str] = {}  # each role's column, when its answers were given
        self.sheet = narrow(choice("Sheet", (), "The sheet of the workbook, or the table of any other file."))
        self._header = narrow(choice("Header", (), "The row that names the columns. Rows above it go unused."))
        tip = "Whether a column says which condition each row is in, or when its cluster switched."
        self._rollout = narrow(choice("Rollout from", _ROLLOUTS, tip))
        self._layout = narrow(choice("Each row has", _LAYOUTS, "One measurement, or a summary of several."))
        self._roles = {role: narrow(choice(name, (), tip)) for role, (name, tip) in _ROLES.items()}
        tip = "Tick this if one measurement may have several events. Otherwise each has the event or does not."
        self._counts = check_box("The events are totals of counts", tip)
        self._answers, self._covariates = answer_fields(), CovariateChooser()
        self._form = Form(self, label_letters=13)
        self._lay_out()
        self.sheet.activated.connect(lambda: self._pick_header(None))
        self._header.activated.connect(lambda index: self._pick_header(self._header_numbers[index]))
        for box in (self._rollout, self._layout, *self._roles.values()):
            box.activated.connect(self._announce)
        for signal in (self._counts.clicked, self._covariates.changed, *(x.answered for x in self._answers.values())):
            signal.connect(self._announce)
        self.start_afresh(None)

    def _lay_out(self) -> None:
        form, above = self._form, {"treatment": self._rollout, "outcome": self._layout}
        form.add(self.sheet)
        form.add(self._header)
        for role, box in self._roles.items():
            if role in above:
                form.add(above[role])
            form.add(box)
            for key in _ANSWERS_ABOUT.get(role, ()):
                form.add(self._answers[key])
        form.addRow(self._counts)
        form.add(self._covariates.adder)
        form.addRow(self._covariates)
        for key in ("decimal", "encoding"):
            form.add(self._answers[key])

    @property
    def encoding(self) -> str | None:
        return self._answers["encoding"].value() or None

    @property
    def is_complete(self) -> bool:
        """Whether every column that is needed has been chosen."""
        return all(map(self._name_for, self._roles_needed()))

    def start_afresh(self, encoding: str | None) -> None:
        """Forget the last file. `encoding` is any that the study remembers."""
        self.header_row, self._names = None, ()
        self.show_sheets((), "")
        self.show_headers((), None)
        self._answers["encoding"].set_value(encoding)
        self._offered = set(_ALWAYS_OFFERED)
        self._show_columns({})

    def show_sheets(self, sheets: Sequence[str], chosen: str) -> None:
        if _fill(self.sheet, sheets):
            self.sheet.setCurrentText(chosen)
        self._form.setRowVisible(self.sheet, len(sheets) > 1)

    def show_headers(self, rows: Sequence[Row], chosen: int | None) -> None:
        """Offer the rows that could be the header, of which there are none in a file that names its own columns."""
        self._header_numbers = [number for number, _ in rows]
        texts = (", ".join(filter(None, map(text_of, entries[:_MOST_HEADER_LETTERS]))) for _, entries in rows)
        _fill(
            self._header,
            [f"Row {n}: {text[:_MOST_HEADER_LETTERS]}" for n, text in zip(self._header_numbers, texts, strict=True)],
        )
        if chosen in self._header_numbers:
            self._header.setCurrentIndex(self._header_numbers.index(chosen))
        self._form.setRowVisible(self._header, len(rows) > 1)

    def show_names(self, names: Sequence[str], remembered: Columns | None, study: Study) -> bool:
        """Return whether the names are new. If so, take each remembered column that is among them, and guess others."""
        if names == self._names:
            return False
        self._names, known = names, {} if remembered is None else dict(remembered)
        lost = [role for role in _ROLES if known.get(role) and matching_name(names, known[role]) is None]
        guess = guess_columns(names)
        if remembered is None or {"cluster", "period"} <= set(lost):
            known = guess | planned_columns(study)
        else:
            for role in lost:
                known |= {role: guess.get(role, "")} | dict.fromkeys(_ANSWERS_ABOUT.get(role, ()))
        self._covariates.show_names(names)
        self._show_columns(known)
        return True

    def show_plan(self, study: Study) -> None:
        """Follow the study's outcome, analysis plan, words and calendar when they change."""
        words = Vocabulary.of(study)
        for role, noun in (("cluster", words.cluster), ("period", words.period), ("individual", words.person)):
            self._form.rename(self._roles[role], _ROLES[role][0], noun.capitalised.one)
        has_calendar = not self._is_baseline and grouping_of(study.calendar) is not None
        if has_calendar != self._has_calendar:
            self._has_calendar, length = has_calendar, self._answers["period_length"]
            assert isinstance(length, PickedAnswer)
            length.set_default(
                *(("By the study’s calendar", {NO_GROUPING: UNGROUPED}) if has_calendar else (NO_GROUPING, {}))
            )
        outcome, plan = study.scenario.outcome, study.scenario.plan
        followed = outcome and outcome.kind, plan and (plan.covariates, plan.categorical)
        if followed != self._plan:
            self._plan, planned = followed, planned_columns(study)
            self._counts.setChecked(planned.get("counts", False))
            self._covariates.show_plan(None if plan is None else plan.covariates)
            if plan is not None:
                self._covariates.set_chosen(planned["covariates"], planned["categorical"])

    def columns(self) -> Columns:
        """Return what the form says. Raise InputError until every column that is needed has been chosen."""
        return Columns(**self.settings())

    def settings(self) -> dict[str, Any]:
        """Return the arguments of `Columns`, or of `BaselineColumns`, before they are checked."""
        chosen: dict[str, Any] = {role: name for role in self._roles_shown() if (name := self._name_for(role))}
        for role in self._roles_needed():
            if role not in chosen:
                raise InputError(
                    role, f"choose the column that holds the {'SD' if role == 'sd' else _ROLES[role][0].lower()}"
                )
        answers = {key: self._answers[key].value() for key in self._answers_shown() if key != "encoding"}
        if DAYS in answers:
            answers["period_length"] = answers.pop(DAYS)
            if not isinstance(answers["period_length"], int):
                raise InputError("period_length", "give the number of days in a period")
        given = {key: value for key, value in answers.items() if value is not None}
        counts = self._counts.isChecked() and "events" in chosen
        return chosen | given | self._covariates.chosen() | {"counts": counts}

    def offer(self, settings: Mapping[str, Sequence[str]]) -> None:
        """Show the fields of these settings, each with any values from the file that it could take."""
        for key, values in settings.items():
            if isinstance(answer := self._answers.get(key), PickedAnswer) and values:
                answer.offer(values)
        self._offered |= settings.keys()
        self._show_rows()

    def mark(self, error: InputError | None) -> bool:
        """Offer the field that an error asks for. If it is one to type in, show the error there, and return true."""
        field = "" if error is None else error.field
        self.offer({field: ()})
        shown = self._answers_shown()
        field = DAYS if field == "period_length" and DAYS in shown else field
        for key, answer in self._answers.items():
            is_at_fault = key == field and key in shown
            if isinstance(answer, PickedAnswer):
                answer.set_asked_for(is_at_fault)
            else:
                answer.set_error(sentence(error.reason) if error is not None and is_at_fault else "")
                answer.notice.say(answer.problem)
        return field in shown and isinstance(self._answers[field], TypedAnswer)

    def _show_columns(self, known: Mapping[str, Any]) -> None:
        """Show settings that have the names of those in `Columns`. A blank name is a column still to be chosen."""
        for box, options in ((self._rollout, _ROLLOUTS), (self._layout, _LAYOUTS)):
            fitting = (n for n, roles in enumerate(options.values()) if all(known.get(r) is not None for r in roles))
            box.setCurrentIndex(next(fitting, 0))
        for role, box in self._roles.items():
            _fill(box, ["", *self._names])
            name = matching_name(self._names, known.get(role) or "")
            box.setCurrentIndex(0 if name is None else self._names.index(name) + 1)
        if isinstance(known.get("period_length"), int):
            known = {**known, "period_length": DAYS, DAYS: known["period_length"]}
        for key in self._answers.keys() - {"encoding"}:
            self._forget(key)
            self._answers[key].set_value(known.get(key))
        self._counts.setChecked(known.get("counts", False))
        self._covariates.set_chosen(known.get("covariates", ()), known.get("categorical", ()))
        self._chosen = {role: self._name_for(role) for role in _ANSWERS_ABOUT}
        self._show_rows()

    def _forget(self, key: str) -> None:
        answer = self._answers[key]
        answer.set_value(None)
        if isinstance(answer, PickedAnswer):
            answer.offer(())
        if key not in _ALWAYS_OFFERED:
            self._offered.discard(key)

    def _name_for(self, role: str) -> str:
        return self._roles[role].currentText() if self._roles[role].currentIndex() > 0 else ""

    def _roles_needed(self) -> tuple[str, ...]:
        of_a_trial = () if self._is_baseline else ("period", *_ROLLOUTS[self._rollout.currentText()])
        return ("cluster", *of_a_trial, *_LAYOUTS[self._layout.currentText()])

    def _roles_shown(self) -> tuple[str, ...]:
        needed = tuple(dict.fromkeys(("cluster", "period", *self._roles_needed())))
        return (*needed, *_OPTIONAL_WITH_OUTCOME) if "outcome" in needed else needed

    def _answers_shown(self) -> list[str]:
        """Return the settings that have been offered or answered, and that go with the other choices."""
        self._offered |= {key for key, answer in self._answers.items() if answer.value() is not None}
        length = self._answers["period_length"].value()
        is_grouped = length not in (None, UNGROUPED)
        forced = {DAYS: length == DAYS, "period_start": is_grouped} | ({"period_order": False} if is_grouped else {})
        if self._is_baseline and not self._name_for("period"):
            forced = dict.fromkeys(_ANSWERS_ABOUT["period"], False)
        keys = [*(key for role in self._roles_shown() for key in _ANSWERS_ABOUT.get(role, ())), "decimal", "encoding"]
        return [key for key in keys if forced.get(key, key in self._offered)]

    def _show_rows(self) -> None:
        needed, roles, answers = self._roles_needed(), self._roles_shown(), self._answers_shown()
        for role, box in self._roles.items():
            box.setItemText(0, "Choose…" if role in needed else "None")
            self._form.setRowVisible(box, role in roles)
        for key, answer in self._answers.items():
            self._form.setRowVisible(answer, key in answers)
        self._form.setRowVisible(self._rollout, not self._is_baseline)
        self._form.setRowVisible(self._counts, "events" in roles and "size" in roles)

    def _pick_header(self, number: int | None) -> None:
        self.header_row = number
        self._announce()

    def _announce(self) -> None:
        for role, keys in _ANSWERS_ABOUT.items():
            if self._chosen[role] != self._name_for(role):
                self._chosen[role] = self._name_for(role)
                for key in keys:
                    self._forget(key)
        self._show_rows()
        self.changed.emit()


def _fill(box: QComboBox, options: Sequence[str]) -> bool:
    """Give the box these options, and return whether they are new."""
    if list(options) == [box.itemText(index) for index in range(box.count())]:
        return False
    box.clear()
    box.addItems(options)
    return True
