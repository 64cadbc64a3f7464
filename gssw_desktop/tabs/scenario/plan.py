"""Shows the fields of the analysis plan."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtWidgets import QComboBox, QWidget

from gssw_core import AnalysisPlan, Study
from gssw_core.model import RATIO_TESTS, TESTS
from gssw_desktop.editing import edits, plan_edits
from gssw_desktop.tabs.scenario.choices import ChoiceNotice
from gssw_desktop.widgets.actions import button, choice
from gssw_desktop.widgets.fields import Field, Form
from gssw_desktop.widgets.labels import Text
from gssw_desktop.widgets.layouts import row
from gssw_desktop.wording import setting_summaries
from gssw_desktop.wording.fit_summaries import MODEL_TITLES, TEST_NAMES
from gssw_desktop.workspace.document import Document


class PlanForm(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._notice, self._cautions = document, ChoiceNotice(document), Text(muted=True)
        tip = "The random effects to fit. The default has the scenario’s, and always a cluster-by-period effect."
        self._model = choice("Model to fit", (), tip)
        self._test = choice("Test of the effect", (), "The default is the one that holds α best with few clusters.")
        covariates = Field(
            document,
            "Covariates",
            "The names of the data’s columns to adjust for, with commas between. The scenario’s variances are then "
            "taken as those left after adjustment.",
            lambda study: plan_edits.names_text(plan_edits.plan_of(study).covariates),
            lambda study, typed: plan_edits.with_covariates(study, plan_edits.parse_names(typed)),
        )
        self._categories = Field(
            document,
            "Codes of categories",
            "The covariates whose numbers stand for categories, with commas between. Text is always a category.",
            lambda study: plan_edits.names_text(plan_edits.plan_of(study).categorical),
            lambda study, typed: plan_edits.with_plan(study, categorical=plan_edits.parse_names(typed)),
        )
        covariates.setPlaceholderText("none; such as age, sex")
        self._categories.setPlaceholderText("covariates coded as numbers")
        tip = "Go back to the paper’s method, which keeps the planned variances at every analysis."
        self._remove = button("Remove the plan", lambda: self._apply(edits.with_scenario, plan=None), tip)
        self._form = Form(self, label_letters=0)
        for widget in (self._model, self._test, covariates, self._categories):
            self._form.add(widget)
        self._form.addRow(self._notice)
        self._form.addRow(self._cautions)
        self._form.addRow(row(1, self._remove))
        self._model.activated.connect(lambda: self._apply(plan_edits.with_plan, model=self._model.currentData()))
        self._test.activated.connect(lambda: self._apply(plan_edits.with_test, test=self._test.currentData()))
        document.changed.connect(self._follow)
        self._follow()

    def _apply(self, edit: Callable[..., Study], **settings: str | None) -> None:
        self._notice.apply("Analysis plan", partial(edit, **settings))

    def _follow(self) -> None:
        scenario = self._document.study.scenario
        plan, usual = scenario.plan, scenario.model.by_plan(AnalysisPlan())
        tests: dict[str, str] = {name: _test_title(name) for name in (RATIO_TESTS if usual.family.is_ratio else TESTS)}
        _offer(self._model, MODEL_TITLES, usual.structure.name)
        _offer(self._test, tests, usual.test)
        is_known = plan is not None and plan.test == "known"
        self._model.setPlaceholderText("as in the scenario" if is_known else "no plan")
        self._test.setPlaceholderText("no plan")
        self._model.setCurrentIndex(-1 if plan is None or is_known else max(self._model.findData(plan.model), 0))
        self._test.setCurrentIndex(-1 if plan is None else max(self._test.findData(plan.test), 0))
        self._model.setEnabled(not is_known)
        self._form.show_row(self._categories, plan is not None and bool(plan.covariates))
        self._remove.setVisible(plan is not None)
        self._cautions.setText(setting_summaries.plan_cautions(scenario))
        self._cautions.setVisible(bool(self._cautions.text()))


def _test_title(test: str) -> str:
    name = "known variances" if test == "known" else TEST_NAMES[test]
    return name[0].upper() + name[1:]


def _offer(box: QComboBox, titles: Mapping[str, str], default: str) -> None:
    """List the default, whose data is None, and then each title with its key as its data."""
    options = {f"Default: {titles[default]}": None} | {title: key for key, title in titles.items()}
    if list(options) != [box.itemText(index) for index in range(box.count())]:
        box.clear()
        for title, key in options.items():
            box.addItem(title, key)
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
