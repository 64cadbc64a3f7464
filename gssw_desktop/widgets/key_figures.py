"""Shows a design's headline figures, as a row of cards."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QVBoxLayout, QWidget

from gssw_core import AsAnalysed, Characteristics, Scenario
from gssw_core.design import target_power
from gssw_core.simulation import characteristics_as_analysed
from gssw_desktop.widgets.labels import Text
from gssw_desktop.wording import design_summaries, error_rates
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
        self.type_i_error = Card(
            "Type-I error", "The chance of rejecting a true null hypothesis, by the analysis that will be done."
        )
        self.power = Card("Power", "The chance of showing a benefit at the assumed effect, by the same analysis.")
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

    def show_figures(self, scenario: Scenario, found: Characteristics | None, rates: AsAnalysed | None = None) -> None:
        """Show a design's figures, with any simulated `rates` in place of those for known variances."""
        null, alternative = cases(scenario)
        self.enm_null.rename(f"Expected, {null.words}")
        self.enm_alternative.rename(f"Expected, {alternative.words}")
        if found is None:
            for card in self._cards:
                card.set("–", " ")
            return
        found = characteristics_as_analysed(scenario, found, rates)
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
        if rates is not None and rates.replicates is not None:
            self._show_as_simulated(scenario, found, rates)

    def show_awaited(self, scenario: Scenario, found: Characteristics, note: str) -> None:
        """Show the maximum size, and a note in place of each figure that takes a simulation."""
        self.show_figures(scenario, found)
        for card in self._cards:
            if card is not self.maximum:
                card.set("–", note)

    def _show_as_simulated(self, scenario: Scenario, judged: Characteristics, rates: AsAnalysed) -> None:
        """Give the error rates their Monte Carlo errors, and the sizes no more digits than a simulation supports."""
        self.type_i_error.set(
            error_rates.type_i_error(scenario, rates),
            f"simulated; the limit is {scenario.alpha:g}",
            flagged=not judged.meets_alpha,
        )
        self.power.set(
            error_rates.power(scenario, rates),
            f"simulated; the target is {target_power(scenario):.10g}",
            flagged=not judged.meets_power,
        )
        sizes = {self.enm_null: judged.enm_null, self.enm_alternative: judged.enm_alternative}
        for card, size in (sizes | {self.objective: judged.objective}).items():
            card.set(f"{size:,.0f}", card.note.text())
