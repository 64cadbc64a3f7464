"""Shows the form that says how the model is fitted, and to which periods."""

import re
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QGroupBox

from gssw_core import InputError, Scenario, TrialData
from gssw_core.model import FAMILIES, MODELS, RATIO_TESTS, TESTS
from gssw_core.study import FitChoices, specification_for
from gssw_desktop.widgets.actions import check_box, choice
from gssw_desktop.widgets.data_answers import narrow
from gssw_desktop.widgets.fields import Entry, Form
from gssw_desktop.widgets.labels import menu_text
from gssw_desktop.wording.fit_summaries import MODEL_TITLES, TEST_NAMES
from gssw_desktop.wording.vocabulary import Vocabulary

_WINDOW = re.compile(r"([0-9]{1,6})(?:\s*(?:to|[-–,;\s])\s*([0-9]{1,6}))?")
_SCALES = {"difference": "difference", "odds-ratio": "odds ratio", "rate-ratio": "rate ratio"}


class FitForm(QGroupBox):
    """Each choice begins as the study has it."""

    changed = Signal()  # by the user

    def __init__(self) -> None:
        super().__init__("Fit")
        self._through = narrow(choice("Through period", (), "Analyse the periods up to and including this one."))
        tip = "An odds ratio is for a binary outcome, and a rate ratio for counts of events."
        self._scale = _choice_after_default("Scale", {key: _SCALES[key] for key in FAMILIES}, tip)
        tip = "The correlation structure. A cohort needs a column for the person."
        self._model = _choice_after_default("Model", {name: MODEL_TITLES[name] for name in MODELS}, tip)
        tip = "How the standard error and degrees of freedom are found. Planned variances are taken as known."
        self._test = _choice_after_default("Test", {}, tip)
        tip = "Give each period of exposure its own effect, and estimate their mean over these, such as 1 to 3."
        self._window = Entry("Exposure window", tip)
        tip = "Add a random treatment effect, which is independent of the other random effects."
        self._varies = check_box("The effect varies between clusters", tip)
        self._asks_to_vary, self._typed_window = False, ""
        form = self._form = Form(self, label_letters=13)
        for box in (self._through, self._scale, self._model, self._test):
            form.add(box)
            box.activated.connect(lambda: self.changed.emit())
        form.add(self._window)
        form.addRow(self._varies)
        self._window.editingFinished.connect(self._take_window)
        self._varies.clicked.connect(self._take_varying)
        self.setFocusProxy(self._through)

    def start_afresh(self) -> None:
        """Forget the choices that were made for another study."""
        for box in (self._scale, self._model, self._test):
            box.setCurrentIndex(0)
        self._window.clear()
        self._asks_to_vary, self._typed_window = False, ""

    def forget_periods(self) -> None:
        self._through.clear()
        self._through.setEnabled(False)

    def periods_of(self, data: TrialData) -> int:
        """Offer the data's periods, and return how many are chosen."""
        box = self._through
        labels = [label if label == str(n) else f"{n}: {label}" for n, label in enumerate(data.periods, start=1)]
        options = [f"All {len(labels)}", *labels[:-1]]
        if options != [box.itemText(index) for index in range(box.count())]:
            chosen = box.currentText()
            box.clear()
            box.addItems(options)
            box.setCurrentIndex(options.index(chosen) if chosen in options else 0)
        box.setEnabled(True)
        return box.currentIndex() or len(labels)

    def show_words(self, words: Vocabulary) -> None:
        self._form.rename(self._through, "Through period", f"Through {words.period.one}")
        self._varies.setText(menu_text(f"The effect varies between {words.cluster.many}"))

    def show_plan(self, scenario: Scenario) -> None:
        """Name what the study would fit, and offer only the choices that go with those already made."""
        scale = self._scale.currentData() or scenario.scale
        tests = TESTS if scale == "difference" else RATIO_TESTS
        _offer(self._test, {each: TEST_NAMES[each] for each in tests if each != "known" or scale == scenario.scale})
        is_known = self._test.currentData() == "known"
        if is_known:
            self._model.setCurrentIndex(0)
        self._model.setEnabled(not is_known)
        own = specification_for(scenario, replace(self._choices(), test=None))
        planned = specification_for(scenario, FitChoices())
        source = "Default" if scenario.plan is None else "Plan"
        self._scale.setItemText(0, f"{source}: {_SCALES[scenario.scale]}")
        origin, structure = ("Assumed", scenario.model.structure) if is_known else (source, planned.structure)
        self._model.setItemText(0, f"{origin}: {MODEL_TITLES[structure.name].lower()}")
        self._test.setItemText(0, f"{source if own.test == planned.test else 'Default'}: {TEST_NAMES[own.test]}")
        window = scenario.exposure_window
        self._window.setPlaceholderText("None" if window is None else f"{source}: {window[0]} to {window[1]}")
        self._varies.setChecked("treatment" in own.structure)
        self._varies.setEnabled(not is_known and "treatment" not in planned.structure)

    def request(self) -> FitChoices:
        """Return what the user asks for, beyond the study's plan."""
        if not self._typed_window:
            return self._choices()
        if (match := _WINDOW.fullmatch(self._typed_window)) is None:
            raise InputError("exposure_window", "must be a first and a last period of exposure, such as 1 to 3")
        return replace(self._choices(), exposure_window=(int(match[1]), int(match[2] or match[1])))

    def mark(self, error: InputError | None) -> None:
        """Mark the exposure window if it is the cause of an error."""
        is_at_fault = error is not None and error.field.startswith("exposure_window") and bool(self._typed_window)
        self._window.set_error("Change this, or leave it blank." if is_at_fault else "")

    def _choices(self) -> FitChoices:
        test = self._test.currentData()
        varies = self._asks_to_vary and test != "known"
        return FitChoices(self._model.currentData(), test, self._scale.currentData(), random_treatment=varies)

    def _take_window(self) -> None:
        if (typed := self._window.text().strip().lower()) != self._typed_window:
            self._typed_window = typed
            self.changed.emit()

    def _take_varying(self) -> None:
        self._asks_to_vary = self._varies.isChecked()
        self.changed.emit()


def _choice_after_default(name: str, titles: dict[str, str], tip: str) -> QComboBox:
    box = narrow(choice(name, [""], tip))
    _offer(box, titles)
    return box


def _offer(box: QComboBox, titles: dict[str, str]) -> None:
    """Put these options after the default. A choice that is not among them goes back to the default."""
    if list(titles) == [box.itemData(index) for index in range(1, box.count())]:
        return
    chosen = box.currentData()
    box.setCurrentIndex(0)
    while box.count() > 1:
        box.removeItem(1)
    for key, title in titles.items():
        box.addItem(title[0].upper() + title[1:], key)
    box.setCurrentIndex(max(box.findData(chosen), 0))
