"""Shows the fields for the kind of outcome, the direction of benefit and the effect to detect."""

from functools import partial

from gssw_core import Scenario
from gssw_desktop.editing import edits, outcome_edits
from gssw_desktop.tabs.scenario.choices import ChoiceNotice
from gssw_desktop.tabs.scenario.group import SOLVED_FOR, Group
from gssw_desktop.tabs.scenario.means import Means
from gssw_desktop.widgets.actions import choice
from gssw_desktop.widgets.fields import number_field
from gssw_desktop.wording.effect_scale import EffectScale
from gssw_desktop.wording.entries import quoted
from gssw_desktop.wording.scenario_summaries import means_name
from gssw_desktop.workspace.document import Document
from gssw_desktop.workspace.theme import Ink

_KINDS: tuple[outcome_edits.Kind, ...] = ("continuous", "binary", "count")
_BETTER = ("higher", "lower")
_ARMS = {"control": "in control", "intervention": "with intervention"}


class OutcomeGroup(Group):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "The outcome")
        self._notice, self._means = ChoiceNotice(document), Means(document, self)
        self._build_choices()
        self._build_fields()
        document.changed.connect(self._follow)
        self._follow()

    def _build_choices(self) -> None:
        tip = "A measurement on a scale, a yes or no, or a number of events."
        self._kind = choice("Kind of outcome", map(str.capitalize, _KINDS), tip)
        tip = "Which way is a benefit. Signs of estimates, limits and boundaries follow this everywhere."
        self._better = choice("Direction of benefit", (f"{word.capitalize()} is better" for word in _BETTER), tip)
        self._kind.activated.connect(
            lambda index: self._notice.apply("Outcome", partial(outcome_edits.with_kind, kind=_KINDS[index]))
        )
        self._better.activated.connect(lambda index: self._choose_direction(_BETTER[index]))
        self.add(self._kind, self._better)
        self.form.addRow(self._notice)

    def _build_fields(self) -> None:
        document = self.document
        self._delta = number_field(
            document,
            "Effect to detect (δ)",
            "The benefit, as a difference in means, at which the power applies. A benefit is positive whichever "
            "way is better. For non-inferiority it is often 0.",
            lambda scenario: scenario.delta,
            lambda study, value: edits.with_scenario(study, delta=value),
        )
        self._sd = number_field(
            document,
            "Total standard deviation (SD)",
            "Of one measurement, with all the variances: not the residual SD.",
            lambda scenario: scenario.model.variance.sd,
            lambda study, value: outcome_edits.with_correlations(study, sd=value),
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
        self._delta_hint = self.add_number(self._delta)
        self._hints = {key: self.add_number(field) for key, field in self._means.fields.items()}
        self.form.addRow(self._means.notice)
        self._means.notice.hide()
        for field in (self._follow_up, self._margin, self._sd):
            self.add_number(field)

    def _choose_direction(self, better: str) -> None:
        before, typed = self.document.study.scenario, [field.problem for field in self._means.fields.values()]
        self._notice.apply("Direction", self._means.with_direction(better))
        after = self.document.study.scenario
        if after.outcome is not None and after.outcome != before.outcome and not any(typed):
            mean = f"{means_name(after)} with intervention"
            self._notice.say(f"To match, the {mean} is now {quoted(after.outcome.intervention)}.", Ink.BLUE)

    def _follow(self) -> None:
        scenario, form = self.document.study.scenario, self.form
        self._kind.setCurrentIndex(_KINDS.index(scenario.outcome.kind) if scenario.outcome else 0)
        self._better.setCurrentIndex(_BETTER.index(scenario.better))
        for field in (self._delta, self._sd):
            form.show_row(field, scenario.outcome is None)
        superiority = "Effect to detect (δ)" if scenario.better == "higher" else "Reduction to detect (δ)"
        form.rename(self._delta, "Assumed benefit (δ)" if scenario.margin else superiority)
        for arm, condition in _ARMS.items():
            form.show_row(self._means.fields[arm], scenario.outcome is not None)
            form.rename(self._means.fields[arm], f"{means_name(scenario).capitalize()} {condition}")
        for hint in (self._delta_hint, self._hints["intervention"]):
            hint.setText(SOLVED_FOR if self.document.study.question.solve_for == "effect" else "")
        form.show_row(self._margin, bool(scenario.margin))
        self._follow_scale(scenario)

    def _follow_scale(self, scenario: Scenario) -> None:
        form, scale, ratio = self.form, EffectScale(scenario.scale), self._means.fields["ratio"]
        form.show_row(ratio, scale.is_ratio)
        form.rename(ratio, f"Assumed {scale.noun}" if scenario.margin else f"{scale.noun.capitalize()} to detect")
        self._hints["ratio"].setText(f"or type the {means_name(scenario)}")
        form.show_row(self._follow_up, scenario.scale == "rate-ratio")
        form.rename(self._margin, f"Non-inferiority margin{f' ({scale.symbol})' if scale.is_ratio else ''}")
