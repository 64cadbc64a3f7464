"""Shows the form that says how the model is fitted, and to which periods."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGroupBox

from gssw_core import Scenario, TrialData, Variance
from gssw_core.model import MODELS, Structure
from gssw_desktop.tabs.analyse.data_answers import narrow
from gssw_desktop.widgets.actions import choice
from gssw_desktop.widgets.fields import Form
from gssw_desktop.wording.data_summaries import MODEL_TITLES


class FitForm(QGroupBox):
    changed = Signal()  # by the user

    def __init__(self) -> None:
        super().__init__("Fit")
        tip = "REML estimates the variances from the data. Planned variances are the scenario’s, taken as known."
        self._method = choice("Variances", ("Estimated by REML", "As planned"), tip)
        tip = "The correlation structure. A cohort needs a column for the person."
        self._model = narrow(choice("Model", ["", *(MODEL_TITLES[name] for name in MODELS)], tip))
        self._through = narrow(choice("Through period", (), "Analyse the periods up to and including this one."))
        form = Form(self, label_letters=13)
        for box in (self._method, self._model, self._through):
            form.add(box)
            box.activated.connect(lambda: self.changed.emit())
        self.setFocusProxy(self._method)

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

    def show_plan(self, scenario: Scenario) -> None:
        variance = scenario.variance
        title = MODEL_TITLES[Structure.of(variance).name].lower() if isinstance(variance, Variance) else "none"
        self._model.setItemText(0, f"As planned: {title}")
        self._model.setEnabled(self._method.currentIndex() == 0)
        if not self._model.isEnabled():
            self._model.setCurrentIndex(0)

    def request(self, scenario: Scenario) -> tuple[str | None, Variance | None]:
        """Return the model to fit by REML, or else the variances to take as known."""
        if self._method.currentIndex() == 1:
            return None, scenario.model.variance
        index = self._model.currentIndex()
        return list(MODELS)[index - 1] if index else Structure.of(scenario.model.variance).name, None
