"""What the data page has found so far: its answer or its question, the figures, and the views of the data."""

from dataclasses import dataclass

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from gssw_core import Fit, InputError, TrialData
from gssw_core.data import RolloutCheck, Table
from gssw_core.foundation import counted
from gssw_desktop.tabs.analyse.data_stages import CANCELLED
from gssw_desktop.tabs.analyse.data_views import DataViews
from gssw_desktop.widgets.actions import button
from gssw_desktop.widgets.key_figures import Card
from gssw_desktop.widgets.labels import Notice, Text, headline
from gssw_desktop.widgets.layouts import column, panel, row
from gssw_desktop.wording import data_summaries
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.workspace.theme import Ink

_REQUESTS = {
    "control": "Name the treatment’s control value.",
    "decimal": "Choose the decimal mark.",
    "period_order": "List the periods in time order.",
    "event": "Choose the outcome’s value that is the event.",
    "period_length": "Say how the dates are grouped into periods.",
    "period_start": "Give the first day of the first period.",
    "date_order": "Choose the order of day, month and year.",
    "encoding": "Name the file’s text encoding.",
}
_CARDS = {
    "cluster": "Between clusters",
    "cluster_period": "Cluster by period",
    "individual": "Between people",
    "residual": "Residual",
    "decay": "Decay factor",
    "icc": "ICC",
    "degrees_of_freedom": "Degrees of freedom",
}
_CARD_NOTES = {"decay": "per period", "icc": "within a period", "degrees_of_freedom": "Satterthwaite"}


@dataclass
class Progress:
    """How far the work has come. `working` names the stage that is running, and `error` is why it stopped."""

    table: Table | None = None
    data: TrialData | None = None
    check: RolloutCheck | None = None
    fit: Fit | None = None
    working: str = ""
    error: InputError | None = None


class DataResults(QWidget):
    confirmed = Signal()
    cancelled = Signal()
    retried = Signal()
    wants_recording = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.headline, self.detail, self.warning = headline(), Text(muted=True), Notice()
        self._confirm = button("Use these columns", self.confirmed.emit, "Read the whole file and fit the model.")
        self._cancel = button("Cancel", self.cancelled.emit, "Stop reading or fitting (Esc).")
        self._retry = button("Try again", self.retried.emit, "Start again from where the work was cancelled.")
        tip = "Add these data to the trial’s monitoring, fitted by its own method."
        self._record = button("Record as an analysis…", self.wants_recording.emit, tip)
        self._cards = {key: Card(title, data_summaries.FIGURE_NAMES[key]) for key, title in _CARDS.items()}
        self._figures = panel(row(*((card, 1) for card in self._cards.values())))
        self.views = DataViews()
        top = row((self.headline, 1), row(self._confirm, self._cancel, self._retry, self._record))
        layout = column(top, self.detail, self._figures, self.warning, (self.views, 1))
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)

    def show_progress(self, progress: Progress, *, is_confirmed: bool, is_error_marked: bool) -> None:
        data, check, found, working, error = (
            progress.data,
            progress.check,
            progress.fit,
            progress.working,
            progress.error,
        )
        is_cancelled = error is not None and error.field == CANCELLED
        awaits_columns = progress.table is not None and not is_confirmed
        self.views.show_table(progress.table)
        self.views.show_data(None if data is None or check is None else (data, check))
        self._confirm.setVisible(awaits_columns)
        self._confirm.setEnabled(error is None)
        self._cancel.setVisible(bool(working))
        self._retry.setVisible(is_cancelled)
        self._record.setVisible(not (awaits_columns or working or is_cancelled))
        self._record.setEnabled(data is not None)
        # The cards keep their room during a fit, so that the grid does not jump.
        self._figures.setVisible(found is not None or (bool(working) and data is not None))
        self._show_figures(found)
        title, detail, problem = working, "", ""
        if found is not None and data is not None:
            title = data_summaries.answer(found)
            detail = f"{data_summaries.method(found)} {data_summaries.extent(data)}"
        elif is_cancelled:
            title = "Cancelled."
        elif awaits_columns:
            title = "Check the columns against the preview." if error is None else sentence(error.reason)
            detail = "They were guessed from their names."
        elif error is not None:
            title = "The model cannot be fitted." if data is not None else "The data cannot be read yet."
            title = title if progress.table is not None else "This file cannot be read."
            title = _REQUESTS.get(error.field, title)
            problem = "" if is_error_marked else sentence(error.reason)
        self.headline.setText(title)
        self.detail.setText(detail)
        self.detail.setVisible(bool(detail or working))
        self.warning.say(problem or " ".join(_cautions(data, check, found)), Ink.RED if problem else Ink.AMBER)

    def _show_figures(self, found: Fit | None) -> None:
        figures = {} if found is None else data_summaries.figures(found)
        for key, card in self._cards.items():
            if found is not None:
                card.setVisible(key in figures)
            is_at_end = found is not None and key in found.on_boundary
            card.set(figures.get(key, "–"), "on the boundary" if is_at_end else _CARD_NOTES.get(key, "variance"))


def _cautions(data: TrialData | None, check: RolloutCheck | None, found: Fit | None) -> list[str]:
    if data is None or check is None:
        return []
    lost, departures = data_summaries.lost_rows(data), len(check.departures)
    return [
        *([] if found is None else data_summaries.fit_warnings(found)),
        *[f"Left out {counted(lost, 'row')}: see Rows and notes."] * bool(lost),
        *data.warnings,
        *[f"Found {counted(departures, 'departure')} from the planned rollout: see Departures."] * bool(departures),
    ]
