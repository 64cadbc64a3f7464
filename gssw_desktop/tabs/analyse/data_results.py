"""What the data page has found so far: its answer or its question, the figures, and the views of the data."""

from dataclasses import dataclass

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from gssw_core import Doubt, Fit, InputError, TrialData
from gssw_core.data import RolloutCheck, Table
from gssw_core.foundation import counted
from gssw_core.study import FitChoices
from gssw_desktop.tabs.analyse.banners import say_first
from gssw_desktop.tabs.analyse.data_views import DataViews
from gssw_desktop.tabs.analyse.fit_views import CoefficientView, ExposureView
from gssw_desktop.widgets.actions import button
from gssw_desktop.widgets.key_figures import Card
from gssw_desktop.widgets.labels import Text, headline
from gssw_desktop.widgets.layouts import column, panel, row
from gssw_desktop.widgets.notices import Notice
from gssw_desktop.widgets.plan_offer import PlanOffer
from gssw_desktop.wording import data_summaries, fit_summaries
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.wording.vocabulary import USUAL_WORDS, Vocabulary
from gssw_desktop.workspace.data_stages import CANCELLED
from gssw_desktop.workspace.document import Document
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
    "treatment": "Cluster’s effect",
    "residual": "Residual",
    "decay": "Decay factor",
    "icc": "ICC",
    "latent_icc": "Latent ICC",
    "degrees_of_freedom": "Degrees of freedom",
}
# An error's reason may have no subject but its field.
_SUBJECTS = {"exposure_window": "the exposure window", "person_time": "time at risk"}


@dataclass
class Progress:
    """How far the work has come. `working` names the stage that is running, and `error` is why it stopped."""

    words: Vocabulary = USUAL_WORDS
    table: Table | None = None
    data: TrialData | None = None
    check: RolloutCheck | None = None
    choices: FitChoices | None = None
    doubts: tuple[Doubt, ...] = ()
    fit: Fit | None = None
    guarded: str = ""  # what the default plan gives, if the study has none
    working: str = ""
    error: InputError | None = None


class DataResults(QWidget):
    confirmed = Signal()
    cancelled = Signal()
    retried = Signal()
    wants_recording = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.headline, self.detail, self.warning = headline(), Text(muted=True), Notice()
        self._confirm = button("Use these columns", self.confirmed.emit, "Read the whole file and fit the model.")
        self._cancel = button("Cancel", self.cancelled.emit, "Stop reading or fitting (Esc).")
        self._retry = button("Try again", self.retried.emit, "Start again from where the work was cancelled.")
        tip = "Preview these data as the trial’s next analysis, with any fit that is chosen here."
        self._record = button("Record as an analysis…", self.wants_recording.emit, tip)
        self._cards = {key: Card(title, fit_summaries.FIGURE_NAMES[key]) for key, title in _CARDS.items()}
        self._figures = panel(row(*((card, 1) for card in self._cards.values())))
        self.offer, self.views = PlanOffer(document), DataViews()
        self.coefficients, self.exposure = CoefficientView(), ExposureView()
        for view, title, tip in (
            (self.coefficients, "Coefficients", "The events and sizes by condition, and the fixed effects."),
            (self.exposure, "Effect by exposure", "The effect at each length of exposure."),
        ):
            self.views.setTabToolTip(self.views.addTab(view, title), tip)
        self.views.setTabVisible(self.views.indexOf(self.exposure), False)
        top = row((self.headline, 1), row(self._confirm, self._cancel, self._retry, self._record))
        layout = column(top, self.detail, self._figures, self.warning, self.offer, (self.views, 1))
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
        self._show_views(progress)
        self._confirm.setVisible(awaits_columns)
        self._confirm.setEnabled(error is None)
        self._cancel.setVisible(bool(working))
        self._retry.setVisible(is_cancelled)
        self._record.setVisible(not (awaits_columns or working or is_cancelled))
        self._record.setEnabled(data is not None and progress.choices is not None)
        # The cards keep their room during a fit, so that the grid does not jump.
        self._figures.setVisible(found is not None or (bool(working) and data is not None))
        self._show_figures(found, progress.words)
        title, detail, problem = working, "", ""
        self.offer.hide()
        if found is not None and data is not None:
            if progress.guarded:
                self.offer.show_basis(progress.guarded)
            title = fit_summaries.answer(found)
            detail = f"{fit_summaries.method(found)} {data_summaries.extent(data, progress.words)}"
        elif is_cancelled:
            title = "Cancelled."
        elif awaits_columns:
            title = "Check the columns against the preview." if error is None else sentence(error.reason)
            detail = "They were guessed from their names."
        elif error is not None:
            title = "The model cannot be fitted." if data is not None else "The data cannot be read yet."
            title = title if progress.table is not None else "This file cannot be read."
            title = _REQUESTS.get(error.field, title)
            problem = "" if is_error_marked else _in_a_sentence(error)
        self.headline.setText(title)
        self.detail.setText(detail)
        self.detail.setVisible(bool(detail or working))
        doubts = [doubt.in_full for doubt in progress.doubts]
        said = [problem, *doubts] if problem else [*doubts, *_cautions(data, check, found)]
        say_first(self.warning, said, Ink.RED if problem or doubts else Ink.AMBER)

    def _show_views(self, progress: Progress) -> None:
        data, found, views = progress.data, progress.fit, self.views
        shown = None if data is None or progress.check is None else (data, progress.check)
        if shown is None:  # first, or disabling the current view would be taken for the user's choice of another
            views.show_data(None, progress.words)
        for view in (self.coefficients, self.exposure):
            views.setTabEnabled(views.indexOf(view), shown is not None)
        views.show_data(shown, progress.words)
        self.coefficients.show_fit(found, data, progress.words)
        self.exposure.show_fit(found)
        place = views.indexOf(self.exposure)
        if progress.error and found is None and views.currentWidget() in (self.coefficients, self.exposure):
            views.setCurrentWidget(views.grid)  # which may show why there is no fit
        if found is not None and views.isTabVisible(place) != (has_window := bool(found.exposure_effects)):
            if has_window or views.currentIndex() == place:
                views.setCurrentIndex(place if has_window else 0)
            views.setTabVisible(place, has_window)

    def _show_figures(self, found: Fit | None, words: Vocabulary) -> None:
        figures = {} if found is None else fit_summaries.figures(found)
        notes = {
            "decay": f"per {words.period.one}",
            "icc": f"within one {words.period.one}",
            "latent_icc": "on the logistic scale",
        }
        if found is not None:
            notes |= {"degrees_of_freedom": fit_summaries.TEST_NAMES[found.test]}
            notes |= dict.fromkeys(found.on_boundary, "on the boundary")
        usual = "variance" if found is None or found.ratio is None else "variance, log scale"
        for key, card in self._cards.items():
            if found is not None:
                card.setVisible(key in figures)
            card.set(figures.get(key, "–"), notes.get(key, usual))


def _in_a_sentence(error: InputError) -> str:
    subject = _SUBJECTS.get(error.field.partition(".")[0].partition("[")[0])
    return sentence(
        f"{subject} {error.reason}" if subject and error.reason.startswith(("is ", "must ")) else error.reason
    )


def _cautions(data: TrialData | None, check: RolloutCheck | None, found: Fit | None) -> list[str]:
    if data is None or check is None:
        return []
    said = [*([] if found is None else fit_summaries.warnings(found)), data_summaries.lost_rows(data), *data.warnings]
    if check.departures:
        said.append(f"Found {counted(len(check.departures), 'departure')} from the planned rollout: see Departures.")
    return list(filter(None, said))
