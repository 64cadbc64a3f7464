"""Shows the fields for the kind of outcome, and for the effect to detect."""

from functools import partial

from PySide6.QtWidgets import QGroupBox

from gssw_core import Scenario, Study
from gssw_core.model import RATIO_SCALES
from gssw_desktop.editing import edits, outcome_edits
from gssw_desktop.tabs.scenario.choices import ChoiceNotice
from gssw_desktop.widgets.actions import choice
from gssw_desktop.widgets.fields import Field, Form, number_field
from gssw_desktop.widgets.labels import Text
from gssw_desktop.widgets.layouts import row
from gssw_desktop.wording.effect_scale import CONDITIONAL, EffectScale
from gssw_desktop.wording.scenario_summaries import hypothesis, means_name
from gssw_desktop.workspace.document import Document

_KINDS: tuple[outcome_edits.Kind, ...] = ("continuous", "binary", "count")
_BETTER = ("higher", "lower")
_ARMS = {"control": "in control", "intervention": "with intervention"}


class OutcomeGroup(QGroupBox):
    def __init__(self, document: Document) -> None:
        super().__init__("Outcome and effect")
        self._document = document
        self._form, self._notice = Form(self), ChoiceNotice(document)
        self._build_choices()
        self._build_fields()
        self._hypothesis = Text(muted=True)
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
        tip = "A ratio is analysed by a logistic or Poisson mixed model, and a difference by a linear one."
        self._scale = choice("Effect measure", ("Ratio", "Difference"), tip)
        apply = self._notice.apply
        self._kind.activated.connect(lambda i: apply("Outcome", partial(outcome_edits.with_kind, kind=_KINDS[i])))
        self._better.activated.connect(
            lambda i: apply("Direction", partial(outcome_edits.with_better, better=_BETTER[i]))
        )
        self._aim.activated.connect(lambda i: apply("Aim", partial(outcome_edits.with_aim, non_inferiority=bool(i))))
        self._scale.activated.connect(
            lambda i: apply("Effect measure", partial(outcome_edits.with_ratio_scale, is_ratio=i == 0))
        )
        choices = row(self._kind, self._better, self._aim)
        choices.setSpacing(6)
        self._form.addRow(choices)
        self._form.addRow(self._notice)
        self._form.add(self._scale)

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
        self._ratio = number_field(
            document,
            "Ratio to detect",
            f"Intervention to control. Typing it sets the value with intervention, and the reverse. {CONDITIONAL}",
            lambda scenario: EffectScale(scenario.scale).value(scenario.hypothesis.alternative_effect),
            outcome_edits.with_ratio,
        )
        self._follow_up = number_field(
            document,
            "Mean follow-up time",
            "How long one person is followed in one period, in the rates’ unit of time.",
            lambda scenario: getattr(scenario.outcome, "follow_up", None),
            outcome_edits.with_follow_up,
        )
        self._margin = number_field(
            document,
            "Non-inferiority margin",
            "How much worse the intervention may be: a difference or, if the effect is a ratio, a ratio. "
            "The direction says which way is worse, so 0.8 and 1.25 are the same margin.",
            lambda scenario: scenario.margin_ratio or scenario.margin,
            outcome_edits.with_margin,
        )
        for field in (self._delta, *self._means.values(), self._ratio, self._follow_up, self._margin):
            self._form.add(field)

    def _mean_field(self, arm: str) -> Field:
        def read(scenario: Scenario) -> float | None:
            return getattr(scenario.outcome, arm, None)

        def write(study: Study, mean: float) -> Study:
            return outcome_edits.with_mean(study, arm, mean)

        tip = "The proportion with an event, or the mean number of events for one person in one unit of time."
        return number_field(self._document, f"Mean {_ARMS[arm]}", tip, read, write)

    def _follow(self) -> None:
        scenario, form = self._document.study.scenario, self._form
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
        form.show_row(self._scale, scenario.outcome is not None)
        self._follow_scale(scenario)
        self._hypothesis.setText(hypothesis(scenario))
        self._hypothesis.setVisible(scenario.outcome is None)

    def _follow_scale(self, scenario: Scenario) -> None:
        form, scale = self._form, EffectScale(scenario.scale)
        if scenario.outcome is not None:
            self._scale.setItemText(0, EffectScale(RATIO_SCALES[scenario.outcome.kind]).noun.capitalize())
            self._scale.setItemText(1, f"Difference in {means_name(scenario)}s")
        self._scale.setCurrentIndex(0 if scale.is_ratio else 1)
        form.show_row(self._ratio, scale.is_ratio)
        form.rename(self._ratio, f"Assumed {scale.noun}" if scenario.margin else f"{scale.noun.capitalize()} to detect")
        form.show_row(self._follow_up, scenario.scale == "rate-ratio")
        form.rename(self._margin, f"Non-inferiority margin{f' ({scale.symbol})' if scale.is_ratio else ''}")
