"""Shows a design's headline figures, as a row of cards."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QVBoxLayout, QWidget

from gssw_core import Characteristics, Scenario, SimulatedRates
from gssw_core.design import scaled_weights, target_power
from gssw_desktop.widgets.labels import Text
from gssw_desktop.wording import design_summaries
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.scenario_summaries import cases
from gssw_desktop.workspace.theme import Ink


class Card(QWidget):
    def __init__(self, title: str, tip: str) -> None:
        super().__init__()
        self._title = Text(title)
        self.value, self.note = Text(scale=1.6, bold=True), Text(muted=True)
        self.is_flagged = False
        self.setAccessibleName(title)
        self.setToolTip(tip)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(10, 5, 6, 5)
        layout.setSpacing(0)
        for label in (self._title, self.value, self.note):
            label.setWordWrap(False)
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            layout.addWidget(label)

    def set(self, value: str, note: str, *, flagged: bool = False) -> None:
        self.value.setText(value)
        self.note.setText(note)
        self.is_flagged = flagged
        self.setAccessibleDescription(f"{value}, {note}")
        self.update()

    def rename(self, title: str) -> None:
        self._title.setText(title)
        self.setAccessibleName(title)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(Ink.RED.colour(), 1.5) if self.is_flagged else QPen(Qt.PenStyle.NoPen))
            painter.setBrush(Ink.RED.colour(0.14) if self.is_flagged else self.palette().base().color())
            painter.drawRoundedRect(self.rect().adjusted(1, 1, -1, -1), 5, 5)


class KeyFigures(QWidget):
    def __init__(self) -> None:
        super().__init__()
        expected = "The expected number of measurements (ENM), allowing for early stops,"
        self.type_i_error = Card("Type-I error", design_summaries.KNOWN_VARIANCES)
        self.power = Card("Power", "The chance of rejecting the null hypothesis when the effect is δ.")
        self.enm_null = Card("Expected, no effect", f"{expected} under the null hypothesis.")
        self.enm_alternative = Card("Expected, effect δ", f"{expected} at the effect that the power is for.")
        self.maximum = Card("Maximum", "The number of measurements if the trial runs to its last period.")
        self.objective = Card("Objective", "The weighted mean of the three sizes. The optimiser minimises it.")
        self._cards = (
            self.type_i_error,
            self.power,
            self.enm_null,
            self.enm_alternative,
            self.maximum,
            self.objective,
        )
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for card in self._cards:
            layout.addWidget(card, 1)

    def show_figures(self, scenario: Scenario, found: Characteristics | None) -> None:
        null, alternative = cases(scenario)
        self.enm_null.rename(f"Expected, {null.words}")
        self.enm_alternative.rename(f"Expected, {alternative.words}")
        if found is None:
            for card in self._cards:
                card.set("–", " ")
            return
        self.type_i_error.set(
            text.against(found.type_i_error, scenario.alpha),
            f"{'within' if found.meets_alpha else 'above'} the limit of {scenario.alpha:g}",
            flagged=not found.meets_alpha,
        )
        self.power.set(
            design_summaries.power(scenario, found),
            f"{'meets' if found.meets_power else 'below'} the target of {target_power(scenario):.10g}",
            flagged=not found.meets_power,
        )
        self.enm_null.set(text.size(found.enm_null), f"measurements, {null.enm}")
        self.enm_alternative.set(text.size(found.enm_alternative), f"measurements, {alternative.enm}")
        self.maximum.set(text.size(found.max_measurements), f"measurements{design_summaries.cohort_size(found.people)}")
        self.objective.set(text.objective(found.objective), "weighted mean of the three")

    def show_calibrated(self, scenario: Scenario, rates: SimulatedRates) -> None:
        """Show a calibration's rates in place of the figures for known variances, which no longer apply."""
        cards = self.type_i_error, self.power, self.enm_null, self.enm_alternative
        figures = rates.type_i_error, rates.power, rates.enm_null, rates.enm_alternative
        for card, figure in zip(cards, figures, strict=True):
            value, _, error = text.figure(figure).partition(" ")
            card.set(value, f"{error} simulated, with REML".strip())
        sizes = rates.enm_null.value, rates.enm_alternative.value, rates.max_measurements
        objective = sum(weight * size for weight, size in zip(scaled_weights(scenario), sizes, strict=True))
        self.objective.set(f"{objective:,.0f}", "weighted mean of the three")
