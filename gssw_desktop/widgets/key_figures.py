"""Shows a design's headline figures, as a row of cards."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QVBoxLayout, QWidget

from gssw_core import AsAnalysed, Characteristics, Scenario
from gssw_core.design import expected_periods, target_power
from gssw_core.simulation import characteristics_as_analysed
from gssw_desktop.widgets.labels import Text
from gssw_desktop.wording import design_summaries, error_rates
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.scenario_summaries import cases
from gssw_desktop.wording.vocabulary import USUAL_WORDS, Vocabulary
from gssw_desktop.workspace.theme import Ink


class Card(QWidget):
    def __init__(self, title: str, tip: str) -> None:
        super().__init__()
        self._title = Text(title)
        self.value, self.note = Text(scale=1.6, bold=True), Text(muted=True)
        self.is_flagged = False
        self.setAccessibleName(title)
        self.setToolTip(tip)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(10, 5, 6, 5)
        layout.setSpacing(0)
        self.value.setWordWrap(False)
        for label in (self._title, self.value, self.note):
            layout.addWidget(label)
        layout.addStretch()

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
        expected = "The size and length on average, allowing for early stops,"
        self.type_i_error = Card(
            "Type-I error", "The chance of rejecting a true null hypothesis, by the analysis that will be done."
        )
        self.power = Card("Power", "The chance of showing a benefit at the assumed effect, by the same analysis.")
        self.enm_null = Card("Expected, no effect", f"{expected} under the null hypothesis.")
        self.enm_alternative = Card("Expected, effect δ", f"{expected} at the effect that the power is for.")
        self.maximum = Card("Maximum", "The size and length if the trial runs to its end.")
        self.objective = Card("Weighted size", "The objective: a mean of the three sizes, with the scenario’s weights.")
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
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)

    def show_figures(
        self,
        scenario: Scenario,
        found: Characteristics | None,
        rates: AsAnalysed | None = None,
        words: Vocabulary = USUAL_WORDS,
    ) -> None:
        """Show a design's figures, with any simulated `rates` in place of those for known variances."""
        null, alternative = cases(scenario)
        self.enm_null.rename(f"Expected, {null.words}")
        self.enm_alternative.rename(f"Expected, {alternative.words}")
        if found is None:
            for card in self._cards:
                card.set("–", " ")
            return
        found = characteristics_as_analysed(scenario, found, rates)
        limit, target = text.percent(scenario.alpha), text.percent(target_power(scenario))
        error, power = (shown(scenario, rates or found) for shown in (error_rates.type_i_error, error_rates.power))
        _show_rate(self.type_i_error, error, f"limit of {limit}", ("within", "above"), is_met=found.meets_alpha)
        _show_rate(self.power, power, f"target of {target}", ("meets", "below"), is_met=found.meets_power)
        counted, expected = (
            words.measurement.many,
            {self.enm_null: found.enm_null, self.enm_alternative: found.enm_alternative},
        )
        for (card, size), periods in zip(expected.items(), expected_periods(scenario, found), strict=True):
            card.set(text.size(size), f"{counted}, {words.duration(periods)}")
        extent = design_summaries.cohort_size(found.people, words) or f", {words.duration(scenario.periods)}"
        self.maximum.set(text.size(found.max_measurements), f"{counted}{extent}")
        self.objective.set(text.size(found.objective), "what a search minimises")

    def show_awaited(self, scenario: Scenario, found: Characteristics, note: str, words: Vocabulary) -> None:
        """Show the maximum size, and a note in place of each figure that takes a simulation."""
        self.show_figures(scenario, found, words=words)
        for card in self._cards:
            if card is not self.maximum:
                card.set("–", note)


def _show_rate(card: Card, shown: str, target: str, sides: tuple[str, str], *, is_met: bool) -> None:
    """Show an error rate. `sides` are the words for meeting and for missing its target."""
    value, _, error = shown.partition(" ± ")
    note = f"± {error}; {target}" if error else f"{sides[not is_met]} the {target}"
    card.set(value, note, flagged=not is_met)
