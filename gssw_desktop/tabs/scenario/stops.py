"""Shows, for each interim analysis, why the trial may stop there and any futility boundary that is fixed."""

from functools import partial
from itertools import zip_longest

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QLabel, QScrollArea, QWidget

from gssw_core import Study
from gssw_core.design import signed_boundary
from gssw_core.foundation import MAX_ANALYSES
from gssw_desktop.editing import interim_edits
from gssw_desktop.editing.edits import with_scenario
from gssw_desktop.editing.interim_edits import Interim
from gssw_desktop.tabs.scenario.choices import ChoiceNotice
from gssw_desktop.widgets.actions import check_box, choice
from gssw_desktop.widgets.fields import Field
from gssw_desktop.widgets.labels import Text
from gssw_desktop.widgets.layouts import column, panel, row
from gssw_desktop.wording.entries import in_full, shortened
from gssw_desktop.wording.number_text import parse_boundary
from gssw_desktop.wording.setting_summaries import REASONS
from gssw_desktop.wording.vocabulary import Vocabulary
from gssw_desktop.workspace.document import Document

_MOST_ROWS = 5  # on show at once


class StopsForm(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._notice, self._note = ChoiceNotice(document), Text(muted=True)
        self._rows = [_InterimRow(document, index, self._notice) for index in range(MAX_ANALYSES - 1)]
        self._list = QScrollArea()
        self._list.setFrameShape(QFrame.Shape.NoFrame)
        self._list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._list.setWidgetResizable(True)
        rows = column(*self._rows, 1)
        rows.setSpacing(0)
        self._list.setWidget(panel(rows))
        tip = "If it is non-binding, the type-I error holds even when a futility stop is overruled."
        self._binding = check_box("Futility is binding", tip)
        self._binding.clicked.connect(
            lambda checked: self._notice.apply("Binding futility", partial(with_scenario, binding_futility=checked))
        )
        self.setLayout(
            column(self._binding, self._list, *(each.fixed.notice for each in self._rows), self._notice, self._note)
        )
        document.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        scenario = self._document.study.scenario
        interims = list(interim_edits.interims_of(scenario).items())
        for each, shown in zip_longest(self._rows, interims):
            each.show_interim(shown, Vocabulary.of(self._document.study))
        self._binding.setChecked(scenario.binding_futility)
        self._binding.setEnabled(scenario.reasons_to_stop != "efficacy")
        self._list.setFixedHeight(min(len(interims), _MOST_ROWS) * self._rows[0].sizeHint().height())
        side = "below" if scenario.better == "higher" else "above"
        self._note.setText(
            f"The trial stops for futility at or {side} a fixed Z. Every search keeps that, and solves for the rest."
            if interims
            else "There is no interim analysis. Click a period on the timeline to add one."
        )


class _InterimRow(QWidget):
    def __init__(self, document: Document, index: int, notice: ChoiceNotice) -> None:
        super().__init__()
        self._label = QLabel()
        self._label.setMinimumWidth(self.fontMetrics().horizontalAdvance("Quarter 00"))
        tip = "The reasons for which this analysis may end the trial."
        self._reasons = choice(f"Reasons to stop at analysis {index + 1}", REASONS.values(), tip)
        self._reasons.activated.connect(
            lambda chosen: notice.apply(
                "Stopping", partial(interim_edits.with_reasons_at, index=index, reasons=list(REASONS)[chosen])
            )
        )

        def read(study: Study) -> str:
            fixed = signed_boundary(study.scenario, study.scenario.fixed_futility)
            return in_full(z) if index < len(fixed) and (z := fixed[index]) is not None else ""

        self.fixed = Field(
            document,
            f"Fixed futility Z at analysis {index + 1}",
            "A futility boundary of your own choosing, such as 0. Leave it blank for the search to choose.",
            read,
            lambda study, typed: interim_edits.with_fixed_futility(study, index, parse_boundary(typed)),
            shortened,
        )
        self.fixed.setPlaceholderText("fixed Z")
        layout = row(self._label, self._reasons, self.fixed)
        layout.setContentsMargins(0, 2, 0, 2)
        self.setLayout(layout)

    def show_interim(self, shown: tuple[int, Interim] | None, words: Vocabulary) -> None:
        """Show an interim analysis with the period that it follows, or hide the row."""
        self.setVisible(shown is not None)
        self.fixed.setEnabled(shown is not None and shown[1].reasons != "efficacy")
        if self.fixed.problem and not self.fixed.isEnabled():
            self.fixed.revert()
        if shown is not None:
            period, interim = shown
            self._label.setText(f"{words.period.capitalised.one} {period}")
            self._reasons.setCurrentText(REASONS[interim.reasons])
