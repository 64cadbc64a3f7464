"""Shows the fields for the test's type-I error and power."""

from functools import partial

from gssw_core.design import target_power
from gssw_desktop.editing import edits, outcome_edits
from gssw_desktop.tabs.scenario.choices import ChoiceNotice
from gssw_desktop.tabs.scenario.group import SOLVED_FOR, Group
from gssw_desktop.widgets.actions import choice
from gssw_desktop.widgets.fields import Field, number_field
from gssw_desktop.wording.number_text import parse_number, percent
from gssw_desktop.workspace.document import Document

_SIDES = ("One-sided", "Two-sided")


class ErrorRatesGroup(Group):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "The test")
        notice = ChoiceNotice(document)
        self._alpha = number_field(
            document,
            "One-sided type-I error (α)",
            "The chance of rejecting a true null hypothesis. For a two-sided test it is the total of both sides.",
            lambda scenario: scenario.alpha,
            lambda study, value: edits.with_scenario(study, alpha=value),
        )
        tip = "A two-sided test also stops for harm. Changing this doubles or halves α, so that a design still fits."
        self._sides = choice("Sides of the test", _SIDES, tip)
        self._sides.activated.connect(
            lambda index: notice.apply("Sides", partial(outcome_edits.with_sides, sides=index + 1))
        )
        power = Field(
            document,
            "Power (1 − β)",
            "The chance of showing a benefit when the effect is as assumed, such as 0.9 or 90%.",
            lambda study: percent(target_power(study.scenario)),
            lambda study, typed: edits.with_power(study, parse_number(typed)),
        )
        self.add_number(self._alpha, self._sides)
        self.form.addRow(notice)
        self._power_hint = self.add_number(power)
        document.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        study = self.document.study
        self._sides.setCurrentIndex(study.scenario.sides - 1)
        self.form.rename(self._alpha, f"{self._sides.currentText()} type-I error (α)")
        self._power_hint.setText(SOLVED_FOR if study.question.solve_for == "power" else "")
