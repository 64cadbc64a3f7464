"""Previews and records an analysis, from data or from a typed estimate."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGroupBox, QLabel, QWidget

from gssw_core import InputError, Monitoring, Study, TrialData, monitor, record_analysis
from gssw_core.analysis import Method
from gssw_core.study import (
    FitChoices,
    check_is_designed_effect,
    default_method,
    next_period,
    plain_period,
    specification_for,
)
from gssw_desktop.editing.edits import design_of
from gssw_desktop.tabs.analyse.banners import say_first
from gssw_desktop.tabs.analyse.preview import Preview
from gssw_desktop.widgets.actions import button, check_box, choice
from gssw_desktop.widgets.fields import Entry
from gssw_desktop.widgets.labels import Text
from gssw_desktop.widgets.layouts import column, panel, row
from gssw_desktop.widgets.notices import Notice, Remedy
from gssw_desktop.wording.analysis_summaries import planned_fit
from gssw_desktop.wording.effect_scale import EffectScale
from gssw_desktop.wording.fit_summaries import estimate_heading
from gssw_desktop.wording.number_text import parse_float, parse_whole
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.wording.vocabulary import Vocabulary
from gssw_desktop.workspace.document import Document
from gssw_desktop.workspace.tasks import TaskHandle, TaskRunner
from gssw_desktop.workspace.theme import Ink

_METHODS: dict[Method, str] = {"planned": "Planned variances", "reml": "Variances estimated"}
_FIELDS = {  # each with its name, its width in digits and its tooltip
    "estimate": ("Estimate", 11, "As other software gave it: a ratio, or else intervention minus control."),
    "standard_error": ("Standard error", 11, "Of the estimate or, for a ratio, of its natural log."),
    "degrees_of_freedom": ("Degrees of freedom", 8, "Of the t statistic. Leave it blank if the test is normal."),
    "period": ("After period", 5, "The last period whose data are in the analysis."),
    "information_fraction": (
        "Information fraction",
        10,
        "The share of the planned final information to spend α by. If it is blank, data give their own. A typed "
        "result then has the planned share under an analysis plan, and otherwise what its standard error implies.",
    ),
}
_OF_THE_EFFECT = ("scale", "exposure_window")
_TYPED = ("estimate", "standard_error", "degrees_of_freedom")
_OPTIONAL = ("degrees_of_freedom", "information_fraction")


class RecordForm(QGroupBox):
    wants_data = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__("Record an analysis")
        self._document, self.runner = document, TaskRunner(self)
        self._data: TrialData | None = None
        self._choices = FitChoices()  # as made on the data page
        self._asked: Study | None = None
        self._previewed: Study | None = None
        self.preview = Preview()
        self._defaults: object = None
        self._scale = EffectScale(document.study.scenario.scale)
        self._entries = {key: Entry(name, tip) for key, (name, _, tip) in _FIELDS.items()}
        self._labels = {key: QLabel(name) for key, (name, _, _) in _FIELDS.items()}
        for key, field in self._entries.items():
            field.setFixedWidth(field.fontMetrics().horizontalAdvance("0" * _FIELDS[key][1]))
            field.returnPressed.connect(self._start)
            field.textEdited.connect(self.forget_preview)
        for key in _OPTIONAL:
            self._entries[key].setPlaceholderText("optional")
        self._entries["period"].textEdited.connect(self._follow_period)
        self._method = choice("Variances", _METHODS.values(), "How the estimate and its standard error are found.")
        self._final = check_box("Final", "The trial ends here, and this analysis spends what is left of α.")
        from_data = button("From data…", self.wants_data.emit, "Read a data file, in place of typing.")
        self._typed = panel(row(*self._labelled(*_TYPED), from_data))
        self._source, self._plan, self.notice = Text(bold=True), Text(muted=True), Notice()
        self._source.setWordWrap(False)
        self._read = panel(row(self._source, button("Type instead", self.start_afresh, "Set these data aside.")))
        self._button = button("Preview", self._start, "See what this analysis would decide, before recording it.")
        for signal in (self._method.activated, self._final.clicked, self.preview.discarded):
            signal.connect(self.forget_preview)
        self.preview.accepted.connect(self._adopt)
        self._cancel = button("Cancel", self.runner.cancel, "Stop the fit, and record nothing (Esc).")
        timing = self._labelled("period", "information_fraction")
        controls = row(*timing, self._method, self._final, self._button, self._cancel, (self._plan, 100), 1)
        self.setLayout(column(row(self._typed, self._read, 1), controls, self.notice, self.preview))
        self.runner.finished.connect(self._show_preview)
        self.runner.refused.connect(self._refuse)
        self.runner.running_changed.connect(self._show_running)
        document.replaced.connect(self.start_afresh)
        document.changed.connect(self._follow_document)
        self._show_running()
        self.start_afresh()

    def offer_data(self, data: TrialData, choices: FitChoices) -> None:
        """Take data with the fit that was chosen for them, and preview their analysis if its period is plain."""
        self.use_data(data, choices)
        if self._entries["period"].text():
            self._start()
        else:
            self._entries["period"].setFocus()

    def use_data(self, data: TrialData | None, choices: FitChoices | None = None) -> None:
        self.forget_preview()
        self._data, self._choices, study = data, choices or FitChoices(), self._document.study
        self._typed.setVisible(data is None)
        self._read.setVisible(data is not None)
        if data is not None:
            name = data.file_name if len(data.file_name) <= 40 else f"…{data.file_name[-39:]}"
            self._source.setText(f"{name}: {Vocabulary.of(study).measurement.count(data.measurements)}")
            self._button.setFocus()
        self._defaults = _defaults_of(study)
        self._entries["period"].setText(str(next_period(study) if data is None else plain_period(data) or ""))
        self._method.setCurrentIndex(0 if default_method(study) == "planned" else 1)
        self._show_study(study)
        self._follow_period()
        self.notice.say("")

    def start_afresh(self) -> None:
        for field in self._entries.values():
            field.clear()
        self.use_data(None)

    def _labelled(self, *keys: str) -> list[QWidget]:
        return [widget for key in keys for widget in (self._labels[key], self._entries[key])]

    def _show_study(self, study: Study) -> None:
        scenario, is_chosen = study.scenario, self._choices != FitChoices()
        if (scale := EffectScale(scenario.scale)) != self._scale:  # what was typed would now mean something else
            self._scale = scale
            for key in _TYPED:
                self._entries[key].clear()
        names = {
            "estimate": estimate_heading(scale),
            "standard_error": "Standard error of its log" if scale.is_ratio else "Standard error",
            "period": f"After {Vocabulary.of(study).period.one}",
        }
        for key, name in names.items():
            self._entries[key].setAccessibleName(name)
            self._labels[key].setText(name)
        self._method.setVisible(scenario.plan is None and not is_chosen)
        by_plan = "" if scenario.plan is None else f"By the plan: {planned_fit(scenario)}."
        self._plan.setText("By the fit chosen under Trial data." if is_chosen else by_plan)

    def _show_running(self) -> None:
        self._button.setEnabled(not self.runner.is_running)
        self._cancel.setVisible(self.runner.is_running and self._data is not None)

    def _follow_document(self) -> None:
        study = self._document.study
        if study is not self._asked:
            self.forget_preview()
        if self._defaults != _defaults_of(study):
            self.use_data(self._data, self._choices)

    def _follow_period(self) -> None:
        typed = self._entries["period"].text().strip()
        self._final.setChecked(typed.isdecimal() and int(typed[:9]) >= self._document.study.scenario.periods)

    def _start(self) -> None:
        study, data = self._document.study, self._data
        self.forget_preview()
        try:
            given = self._fit_asked_for(study) | self._typed_values()
        except InputError as error:
            self._refuse(error)
            return

        def work(task: TaskHandle) -> tuple[Study, Monitoring]:
            recorded = record_analysis(study, data, checkpoint=task.checkpoint, **given)
            return recorded, monitor(study.scenario, design_of(study), recorded.records)

        self._asked = study
        self.runner.start(work)

    def _fit_asked_for(self, study: Study) -> dict[str, Any]:
        """Return the arguments that repeat any fit chosen on the data page, and otherwise follow the study."""
        choices = self._choices
        check_is_designed_effect(study.scenario, choices)
        if choices.model or choices.test or choices.random_treatment:
            test = specification_for(study.scenario, choices).test
            return {"model": choices.model, "test": test, "random_treatment": choices.random_treatment}
        return {} if study.scenario.plan else {"method": list(_METHODS)[self._method.currentIndex()]}

    def _typed_values(self) -> dict[str, Any]:
        given: dict[str, Any] = {"final": self._final.isChecked()}
        for key, field in self._entries.items():
            if (self._data is not None and key in _TYPED) or (key in _OPTIONAL and not field.text().strip()):
                continue
            try:
                value = parse_whole(field.text()) if key == "period" else parse_float(field.text())
                if key == "estimate":
                    self._scale.parse(field.text())  # so that a bad ratio is named before a blank field after it
            except InputError as error:
                raise InputError(key, error.reason) from None
            given["ratio" if key == "estimate" and self._scale.is_ratio else key] = value
        return given

    def _show_preview(self, found: tuple[Study, Monitoring]) -> None:
        self._previewed = found[0]
        self.preview.show_analysis(*found)

    def forget_preview(self) -> None:
        self.runner.abandon()
        self._previewed = None
        if self.preview.isAncestorOf(self.focusWidget()):
            self._button.setFocus()
        self.preview.hide()
        self.notice.say("")

    def _adopt(self) -> None:
        if (recorded := self._previewed) is not None:
            self._document.edit("Record analysis", lambda study: study.replace(records=recorded.records))
            self.start_afresh()

    def _fit_as_designed(self) -> None:
        if self._data is not None:
            self.offer_data(self._data, replace(self._choices, scale=None, exposure_window=None))

    def _refuse(self, error: InputError) -> None:
        field = self._entries.get("estimate" if error.field == "ratio" else error.field)
        if field is not None and field.isVisible():
            field.setFocus()
        has_no_subject = field is not None and error.reason.startswith(("must ", "is "))
        subject = f"{field.accessibleName()} " if field is not None and has_no_subject else ""
        is_other_effect = (self._choices.scale or self._choices.exposure_window) and error.field in _OF_THE_EFFECT
        remedy = Remedy("Fit the designed effect", self._fit_as_designed, "Use the study’s scale and exposure window.")
        said = f"Not recorded: {subject[:1].lower()}{subject[1:]}{error.reason}"
        say_first(self.notice, [sentence(said)], Ink.RED, [remedy] if is_other_effect else [])


def _defaults_of(study: Study) -> object:
    """Return all that the form's defaults and labels depend on."""
    scenario = study.scenario
    labels = scenario.scale, planned_fit(scenario), Vocabulary.of(study)
    return next_period(study), default_method(study), scenario.periods, labels
