"""Plots power and expected size as curves."""

from collections.abc import Sequence

from PySide6.QtCore import Qt

from gssw_core import AsAnalysed, Behaviour, Characteristics, Scenario
from gssw_core.design import estimates_variances, target_power
from gssw_desktop.plots.base import MARKER, REFERENCE, Plot, Style
from gssw_desktop.wording.scenario_summaries import cases
from gssw_desktop.wording.vocabulary import USUAL_WORDS, Vocabulary
from gssw_desktop.workspace.theme import Ink


def label_sizes(plot: Plot, scenario: Scenario, words: Vocabulary) -> None:
    """Give a plot of expected sizes its title and labels."""
    plot.label_true_effects(scenario)
    plot.title_for_known_variances(scenario, "Expected size")
    harm = ", ignoring harm stops" if scenario.sides == 2 else ""
    plot.label_axis("left", f"{words.measurement.capitalised.many}{harm}")


def _marked(scenario: Scenario, found: Characteristics, figure: str) -> tuple[str, list[float], list[float]]:
    points, label = (found.null, found.alternative), ", and ".join(case.words for case in cases(scenario))
    return (
        label[0].upper() + label[1:],
        [point.effect for point in points],
        [getattr(point, figure) for point in points],
    )


class _CurvePlot(Plot):
    def __init__(
        self, title: str, x_label: str, y_label: str, reference: Style = REFERENCE, ink: Ink = Ink.BLUE
    ) -> None:
        super().__init__(title, x_label, y_label)
        self.add_series("reference", reference)
        self.add_series("curve", Style(ink))
        self.add_series("marked", MARKER)


class PowerPlot(_CurvePlot):
    def __init__(self) -> None:
        # Green, since it shares a legend with the boundaries, in which blue is efficacy.
        super().__init__("Power", "True effect (τ)", "Chance of rejecting", ink=Ink.GREEN)

    def show_curve(self, scenario: Scenario, found: Characteristics, curve: Sequence[Behaviour]) -> None:
        effects = [point.effect for point in curve]
        span = effects[0], effects[-1]
        self.label_true_effects(scenario)
        chance = "Chance of showing benefit" if scenario.sides == 2 else "Chance of rejecting"
        self.label_axis("left", chance, as_percentages=True)
        self.title_for_known_variances(scenario, "Power")
        self.draw(
            {
                "reference": ("Target power", span, [target_power(scenario)] * 2),
                "curve": ("", effects, [point.rejection_probability for point in curve]),
                "marked": _marked(scenario, found, "rejection_probability"),
            }
        )
        self.set_ranges(span, (0, 1))


class SizePlot(_CurvePlot):
    def __init__(self) -> None:
        super().__init__("Expected size", "True effect (τ)", "", Style(Ink.AMBER, Qt.PenStyle.DashLine), Ink.GREEN)
        self.add_series("simulated", Style(Ink.AMBER, Qt.PenStyle.NoPen, "d", 13))

    def show_curve(
        self,
        scenario: Scenario,
        found: Characteristics,
        curve: Sequence[Behaviour],
        *,
        fixed: float | None = None,
        rates: AsAnalysed | None = None,
        words: Vocabulary = USUAL_WORDS,
    ) -> None:
        """Show the expected sizes, beside that of the best `fixed`-sample trial under the same limits and plan.

        Under a plan that trial is a fair match only for the simulated `rates`, so it is not shown without them.
        """
        effects = [point.effect for point in curve]
        span = effects[0], effects[-1]
        label_sizes(self, scenario, words)
        simulated = [] if rates is None or rates.replicates is None else [rates.enm_null, rates.enm_alternative]
        level = [] if fixed is None or (estimates_variances(scenario) and not simulated) else [fixed] * 2
        self.draw(
            {
                "reference": ("Best fixed-sample", span, level),
                "curve": ("", effects, [point.enm for point in curve]),
                "marked": _marked(scenario, found, "enm"),
                "simulated": (
                    "Simulated, variances estimated",
                    (found.null.effect, found.alternative.effect),
                    simulated,
                ),
            }
        )
        sizes = [*level, *simulated, found.measurements[0], found.max_measurements]
        self.set_ranges(span, (0.95 * min(sizes), 1.02 * max(sizes)))
