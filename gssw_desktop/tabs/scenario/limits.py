"""Shows the fields for the limits that a design must keep within."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from gssw_core import InputError, Study
from gssw_desktop.editing import edits
from gssw_desktop.widgets.actions import button, check_box
from gssw_desktop.widgets.fields import Field, Form
from gssw_desktop.widgets.labels import Text
from gssw_desktop.widgets.layouts import panel, row
from gssw_desktop.widgets.notices import Notice
from gssw_desktop.wording.number_text import parse_whole
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.wording.vocabulary import Vocabulary
from gssw_desktop.workspace.document import Document


class LimitsForm(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._classic = check_box(
            "Classic stepped wedge", "Every cluster starts in control, and is measured in the intervention by the end."
        )
        self._notice, self._pinned = Notice(), Text()
        unpin = button("Unpin all", self._unpin, "Let the search move every cluster. The Design tab pins them.")
        self._pins = panel(row((self._pinned, 1), unpin))
        form = Form(self, label_letters=0)
        form.addRow(self._classic)
        form.addRow(self._notice)
        form.add_range(
            "Switch periods",
            self._rollout_field("earliest_switch", "Earliest switch period", "2 makes every cluster start in control."),
            self._rollout_field("latest_switch", "Latest switch period", "The last period makes every cluster switch."),
        )
        form.add(self._rollout_field("max_per_period", "Most switches per period", "How many may start in one period."))
        form.add_range(
            "Size (m)",
            self._m_field("min_m", "Smallest m", "The fewest measurements per cluster-period."),
            self._m_field("max_m", "Largest m", "The most measurements per cluster-period."),
        )
        form.addRow(self._pins)
        self._classic.clicked.connect(self._set_classic)
        document.changed.connect(self._follow)
        self._follow()

    def _rollout_field(self, key: str, name: str, tip: str) -> Field:
        unlimited = 1 if key == "earliest_switch" else None
        return self._limit_field(
            name,
            tip,
            lambda study: None if (value := getattr(study.scenario.rollout, key)) == unlimited else value,
            lambda study, value: edits.with_rollout(study, **{key: unlimited if value is None else value}),
        )

    def _m_field(self, key: str, name: str, tip: str) -> Field:
        return self._limit_field(
            name,
            tip,
            lambda study: getattr(study.scenario, key),
            lambda study, value: edits.with_scenario(study, **{key: value}),
        )

    def _limit_field(
        self, name: str, tip: str, read: Callable[[Study], int | None], write: Callable[[Study, int | None], Study]
    ) -> Field:
        field = Field(
            self._document,
            name,
            f"{tip} Leave it blank for no limit.",
            lambda study: str(read(study) or ""),
            lambda study, typed: write(study, parse_whole(typed) if typed.strip() else None),
        )
        field.setPlaceholderText("no limit")
        return field

    def _set_classic(self, classic: bool) -> None:
        try:
            self._document.edit("Classic stepped wedge", lambda study: edits.with_classic_rollout(study, classic))
        except InputError as error:
            self._follow()
            self._notice.say("This cannot be a classic stepped wedge.", why=sentence(error.reason))

    def _unpin(self) -> None:
        self._document.edit("Unpin all", lambda study: edits.with_rollout(study, pinned=()))

    def _follow(self) -> None:
        study = self._document.study
        pins = len(study.scenario.rollout.pinned)
        self._classic.setChecked(edits.is_classic(study))
        self._notice.say("")
        self._pinned.setText(f"{Vocabulary.of(study).cluster.count(pins)} {'is' if pins == 1 else 'are'} pinned.")
        self._pins.setVisible(bool(pins))
