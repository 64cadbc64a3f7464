"""The views of a fit: its tables, and its effect against exposure."""

from PySide6.QtWidgets import QWidget

from gssw_core import Fit, TrialData
from gssw_desktop.plots.estimates import ExposurePlot
from gssw_desktop.widgets.labels import Text
from gssw_desktop.widgets.layouts import column
from gssw_desktop.widgets.tables import ResultTable
from gssw_desktop.wording import fit_summaries
from gssw_desktop.wording.effect_scale import EffectScale
from gssw_desktop.wording.vocabulary import Vocabulary


class CoefficientView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.conditions = ResultTable("Events and sizes by condition", most_rows=2, labelled=[0])
        self.coefficients = ResultTable("Coefficients", most_rows=None, labelled=[0])
        self._note = Text(muted=True)
        self.setLayout(layout := column(self.conditions, (self.coefficients, 1), self._note))
        layout.setContentsMargins(0, 8, 0, 0)

    def show_fit(self, found: Fit | None, data: TrialData | None, words: Vocabulary) -> None:
        for widget in (self.conditions, self.coefficients, self._note):
            widget.setVisible(found is not None)
        if found is None or data is None:
            return
        scale, kind = EffectScale(found.scale), fit_summaries.outcome_kind(data, found)
        self.conditions.setVisible(bool(found.conditions))
        self.conditions.show_columns(fit_summaries.condition_columns(found.conditions, kind, words))
        self.coefficients.show_columns(fit_summaries.coefficient_columns(scale, found.coefficients))
        self._note.setText(
            f"{fit_summaries.coefficient_note(found.coefficients)} {fit_summaries.variance_scale(scale)}"
        )


class ExposureView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plot, self.constancy = ExposurePlot(), Text()
        self.setLayout(layout := column(self.constancy, (self.plot, 1)))
        layout.setContentsMargins(0, 8, 0, 0)

    def show_fit(self, found: Fit | None) -> None:
        for widget in (self.constancy, self.plot):
            widget.setVisible(found is not None and bool(found.exposure_effects))
        if found is not None and found.exposure_window is not None and found.exposure_effects:
            self.constancy.setText(fit_summaries.constancy(found.constancy))
            self.plot.show_effects(
                EffectScale(found.scale), found.exposure_effects, found.exposure_window, found.estimate
            )
