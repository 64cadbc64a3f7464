"""Edits a binary or count outcome's two means and their ratio, without ever changing which way is better unasked."""

from contextlib import suppress
from functools import partial

from PySide6.QtCore import QObject, Signal

from gssw_core import InputError, Study
from gssw_desktop.editing.outcome_edits import WrongDirection, with_better, with_means
from gssw_desktop.widgets.fields import Field
from gssw_desktop.widgets.notices import Notice, Remedy
from gssw_desktop.wording.effect_scale import CONDITIONAL, EffectScale
from gssw_desktop.wording.entries import in_full, shortened
from gssw_desktop.wording.number_text import parse_float
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.workspace.document import Change, Document
from gssw_desktop.workspace.theme import Ink

_MEAN_TIP = "The proportion with an event, such as 0.2 or 20%, or one person’s mean number of events in a unit of time."
_FIELDS = {
    "control": ("Mean in control", _MEAN_TIP),
    "intervention": ("Mean with intervention", _MEAN_TIP),
    "ratio": (
        "Ratio to detect",
        f"Intervention to control. Typing it sets the value with intervention, and the reverse. {CONDITIONAL}",
    ),
}


class _MeanField(Field):
    """Leaves it to its owner to say when its figure is against the direction of benefit, as two fields share that."""

    problem_shown = Signal()
    is_against_direction = False

    def say_problem(self) -> None:
        self.notice.say("" if self.is_against_direction else self.problem)
        self.problem_shown.emit()

    def outline(self) -> Ink | None:
        return Ink.AMBER if self.problem and self.is_against_direction else super().outline()


class Means(QObject):
    """Holds the three `fields`, and the `notice` that says when they contradict the direction.

    A figure that does not suit the other waits in its field, and goes in with the next one that is typed. So the two
    can be typed in either order. Of the ratio and the mean with intervention, the one typed last is kept.
    """

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document, self.notice = document, Notice()
        self._typed_last = "intervention"
        self.fields = {key: self._field(key) for key in _FIELDS}
        document.replaced.connect(partial(self._take_over, "intervention"))

    def with_direction(self, better: str) -> Change:
        """Return the edit that sets the direction: for any figures that wait, or else by mirroring the effect."""

        def change(study: Study) -> Study:
            if waiting := self._waiting():
                with suppress(InputError):
                    return with_means(study, self._with_kept_ratio(study, waiting), better)
            return with_better(study, better)

        return change

    def _field(self, key: str) -> _MeanField:
        field = _MeanField(self._document, *_FIELDS[key], partial(_read, key), partial(self._write, key), shortened)
        field.problem_shown.connect(self._say_contradiction)
        if key != "control":
            field.textEdited.connect(lambda: self._take_over(key))
        return field

    def _take_over(self, key: str) -> None:
        self._typed_last = key
        if (other := self.fields["ratio" if key == "intervention" else "intervention"]).problem:
            other.revert()

    def _waiting(self) -> dict[str, float]:
        """Return the refused figures that are valid in themselves."""
        waiting, outcome = {}, self._document.study.scenario.outcome
        for key, field in self.fields.items():
            if field.problem and outcome is not None:
                with suppress(InputError):
                    outcome.replace(**{key: (figure := parse_float(field.text()))})
                    waiting[key] = figure
        return waiting

    def _with_kept_ratio(self, study: Study, figures: dict[str, float]) -> dict[str, float]:
        if figures.keys() == {"control"} and self._typed_last == "ratio" and (ratio := _ratio(study)) is not None:
            return figures | {"ratio": ratio}
        return figures

    def _write(self, key: str, study: Study, typed: str) -> Study:
        field = self.fields[key]
        field.is_against_direction = False
        others = {
            other: figure for other, figure in self._waiting().items() if (other == "control") != (key == "control")
        }
        try:
            changed = with_means(study, self._with_kept_ratio(study, others | {key: parse_float(typed)}))
        except WrongDirection:
            field.is_against_direction = True
            raise
        if others:
            field.end_gesture()  # or the next keystroke would start again from before the other figure went in
        return changed

    def _say_contradiction(self) -> None:
        study = self._document.study
        self.notice.say("")
        if waiting := self._waiting():
            try:
                with_means(study, self._with_kept_ratio(study, waiting))
            except WrongDirection as error:
                tip = "Change the direction of benefit, and use these figures."
                flip = Remedy(f"{error.better.capitalize()} is better", partial(self._flip, error.better), tip)
                self.notice.say(sentence(error.reason), Ink.AMBER, remedies=[flip])
            except InputError:
                return

    def _flip(self, better: str) -> None:
        with suppress(InputError):  # the margin may not suit that direction, and the notice then stays
            self._document.edit("Direction", self.with_direction(better))


def _ratio(study: Study) -> float | None:
    scale = EffectScale(study.scenario.scale)
    return scale.value(study.scenario.hypothesis.alternative_effect) if scale.is_ratio else None


def _read(key: str, study: Study) -> str:
    return in_full(_ratio(study) if key == "ratio" else getattr(study.scenario.outcome, key, None))
