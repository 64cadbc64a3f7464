"""Shows the fields for the kind of outcome, the hypothesis and the error rates."""

from functools import partial

from PySide6.QtWidgets import QGroupBox

from gssw_core import InputError, Scenario, Study
from gssw_core.design import target_power
from gssw_desktop.editing import edits, outcome_edits
from gssw_desktop.widgets.actions import choice
from gssw_desktop.widgets.fields import Field, Form, number_field
from gssw_desktop.widgets.labels import Notice, Text
from gssw_desktop.widgets.layouts import row
from gssw_desktop.wording.number_text import parse_number
from gssw_desktop.wording.scenario_summaries import hypothesis, means_name
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.workspace.document import Change, Document

_KINDS: tuple[outcome_edits.Kind, ...] = ("continuous", "binary", "count")
_BETTER = ("higher", "lower")
_ARMS = {"control": "in control", "intervention": "with intervention"}


class OutcomeGroup(QGroupBox):
    def __init__(self, document: Document) -> None:
        super().__init__("Outcome and test")
        self._document = document
        self._form, self._notice, self._hypothesis = Form(self), Notice(), Text(muted=True)
        self._build_choices()
        self._build_fields()
        self._form.addRow(self._hypothesis)
        document.changed.connect(self._follow)
        self._follow()

    def _build_choices(self) -> None:
        tip = "A measurement on a scale, a yes or no, or a number of events."
        self._kind = choice("Kind of outcome", map(str.capitalize, _KINDS), tip)
        tip = "Signs of estimates, limits and boundaries follow this everywhere."
        self._better = choice("Direction", (f"{word.capitalize()} is better" for word in _BETTER), tip)
        tip = "To show that the intervention is better, or that it is not worse by more than a margin."
        self._aim = choice("Aim", ("Superiority", "Non-inferiority"), tip)
        self._kind.activated.connect(lambda i: self._edit("Outcome", partial(outcome_edits.with_kind, kind=_KINDS[i])))
        self._better.activated.connect(
            lambda i: self._edit("Direction", partial(outcome_edits.with_better, better=_BETTER[i]))
        )
        self._aim.activated.connect(
            lambda i: self._edit("Aim", partial(outcome_edits.with_aim, non_inferiority=bool(i)))
        )
        choices = row(self._kind, self._better, self._aim)
        choices.setSpacing(6)
        self._form.addRow(choices)
        self._form.addRow(self._notice)

    def _build_fields(self) -> None:
        document = self._document
        self._delta = number_field(
            document,
            "Effect to detect (δ)",
            "The benefit, as a difference in means, at which the power applies. A benefit is positive whichever "
            "way is better. For non-inferiority it is often 0.",
            lambda scenario: scenario.delta,
            lambda study, value: edits.with_scenario(study, delta=value),
        )
        self._means = {arm: self._mean_field(arm) for arm in _ARMS}
        self._margin = number_field(
            document,
            "Non-inferiority margin",
            "How much worse the intervention may be, as a difference on the outcome’s own scale.",
            lambda scenario: scenario.margin,
            outcome_edits.with_margin,
        )
        alpha = number_field(
            document,
            "One-sided type-I error (α)",
            "The chance of rejecting a true null hypothesis. A two-sided 5% test matches 0.025 here.",
            lambda scenario: scenario.alpha,
            lambda study, value: edits.with_scenario(study, alpha=value),
        )
        power = Field(
            document,
            "Power (1 − β)",
            "The chance of rejecting when the effect is as above, such as 0.9 or 90%.",
            lambda study: f"{target_power(study.scenario):.10g}",
            lambda study, typed: edits.with_power(study, parse_number(typed)),
        )
        for field in (self._delta, *self._means.values(), self._margin, alpha, power):
            self._form.add(field)

    def _mean_field(self, arm: str) -> Field:
        def read(scenario: Scenario) -> float | None:
            return getattr(scenario.outcome, arm, None)

        def write(study: Study, mean: float) -> Study:
            return outcome_edits.with_mean(study, arm, mean)

        tip = "The proportion with an event, or the mean number of events in one measurement."
        return number_field(self._document, f"Mean {_ARMS[arm]}", tip, read, write)

    def _edit(self, label: str, change: Change) -> None:
        try:
            self._document.edit(label, change)
        except InputError as error:
            self._follow()
            self._notice.say(f"Not changed. {sentence(str(error))}")

    def _follow(self) -> None:
        scenario, form = self._document.study.scenario, self._form
        self._notice.say("")
        self._kind.setCurrentIndex(_KINDS.index(scenario.outcome.kind) if scenario.outcome else 0)
        self._better.setCurrentIndex(_BETTER.index(scenario.better))
        self._aim.setCurrentIndex(bool(scenario.margin))
        form.show_row(self._delta, scenario.outcome is None)
        superiority = "Effect to detect (δ)" if scenario.better == "higher" else "Reduction to detect (δ)"
        form.rename(self._delta, "Assumed benefit (δ)" if scenario.margin else superiority)
        for arm, field in self._means.items():
            form.show_row(field, scenario.outcome is not None)
            form.rename(field, f"{means_name(scenario).capitalize()} {_ARMS[arm]}")
        form.show_row(self._margin, bool(scenario.margin))
        self._hypothesis.setText(hypothesis(scenario))
