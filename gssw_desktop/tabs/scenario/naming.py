"""Shows the fields for what the trial calls its clusters and people, and for when its periods fall."""

from functools import partial
from typing import get_args

from PySide6.QtWidgets import QWidget

from gssw_core import Study
from gssw_core.foundation import plural
from gssw_core.study import TimeUnit
from gssw_desktop.editing import study_edits
from gssw_desktop.tabs.scenario.choices import ChoiceNotice
from gssw_desktop.widgets.actions import choice
from gssw_desktop.widgets.fields import Field, Form
from gssw_desktop.wording.number_text import parse_whole
from gssw_desktop.wording.vocabulary import Vocabulary, long_date
from gssw_desktop.workspace.document import Document

_UNITS: tuple[TimeUnit, ...] = get_args(TimeUnit)
_NOUNS = {"cluster": ("clusters", "hospital"), "person": ("people", "patient")}  # each plural's key, and an example


class NamingForm(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._form, notice = document, Form(self, label_letters=0), ChoiceNotice(document)
        self._plurals: dict[str, Field] = {}
        for key, (plural_key, example) in _NOUNS.items():
            one = self._noun_field(key, f"Word for a {key}", f"What pages and reports call a {key}, such as {example}.")
            one.setPlaceholderText(f"such as {example}")
            many = self._noun_field(plural_key, f"Plural for {plural_key}", "Type it only if the one shown is wrong.")
            self._plurals[key] = many
            self._form.add(one)
            self._form.add(many)
        length = Field(
            document,
            "Length of a period",
            "How long each period lasts. Savings are then given in time too.",
            lambda study: "" if study.calendar is None else str(study.calendar.length),
            lambda study, typed: study_edits.with_period_length(study, parse_whole(typed) if typed.strip() else None),
        )
        length.setPlaceholderText("not set")
        self._unit = choice("Unit of time", (f"{unit}s" for unit in _UNITS), "The unit of a period’s length.")
        self._unit.activated.connect(
            lambda index: notice.apply("Unit of time", partial(study_edits.with_calendar, unit=_UNITS[index]))
        )
        tip = "The first day of period 1. Switches and analyses then have dates."
        start = Field(document, "Start date", tip, _start_text, study_edits.with_start)
        start.setPlaceholderText("such as 1 March 2027")
        self._form.add(length, self._unit)
        self._form.addRow(notice)
        self._form.add(start)
        document.changed.connect(self._follow)
        self._follow()

    def _noun_field(self, key: str, name: str, tip: str) -> Field:
        return Field(
            self._document,
            name,
            tip,
            lambda study: getattr(study.units, key),
            lambda study, typed: study_edits.with_noun(study, key, typed),
        )

    def _follow(self) -> None:
        study = self._document.study
        for key, field in self._plurals.items():
            self._form.show_row(field, bool(one := getattr(study.units, key)))
            field.setPlaceholderText(plural(one))
        self._unit.setCurrentIndex(_UNITS.index("month" if study.calendar is None else study.calendar.unit))


def _start_text(study: Study) -> str:
    start = Vocabulary.of(study).first_day(1)
    return "" if start is None else long_date(start)
