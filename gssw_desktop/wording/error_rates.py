"""Words a design's one type-I error and one power: those of the analysis that will be done."""

from dataclasses import dataclass

from gssw_core import AsAnalysed, Characteristics, Design, Figure, Scenario
from gssw_core.design import estimates_variances, target_power, valid_calibration, valid_sizing
from gssw_core.sequential import exceeds
from gssw_core.simulation import characteristics_as_analysed, error_bar, is_simulated, rates_at_hand
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.shown import Shown
from gssw_desktop.wording.vocabulary import USUAL_WORDS, Vocabulary

KNOWN_VARIANCES = (
    "These figures take the variances as known, so α holds only if the planned ones are right. "
    "A plan that estimates them protects it."
)
NOT_SIZED = "The design has not been sized for the analysis plan, so it may lack the power."
CHANGED_SINCE_SIZED = "The power has not been simulated since the design or its assignment last changed."
TEST_NAMES = {
    "kenward-roger": "Kenward–Roger",
    "satterthwaite": "Satterthwaite",
    "between-within": "between-within",
    "robust": "robust (CR2)",
    "wald": "Wald",
}


def simulated_at_hand(scenario: Scenario, design: Design) -> AsAnalysed | None:
    """Return the simulated error rates that a design holds from its sizing or calibration, if they still apply."""
    return rates_at_hand(scenario, design) if is_simulated(scenario, design) else None


def quoted(
    scenario: Scenario, design: Design, found: Characteristics, rates: AsAnalysed | None = None
) -> Characteristics:
    """Return the figures to quote: with these simulated rates, or else any that the design holds."""
    return characteristics_as_analysed(scenario, found, rates or simulated_at_hand(scenario, design))


def analysis_name(scenario: Scenario) -> str:
    """Return the analysis that estimates the variances, as it reads after "by"."""
    if scenario.plan is None or not estimates_variances(scenario):
        return f"{estimation_name(scenario)} and the Wald test"
    planned = scenario.model.by_plan(scenario.plan)
    return f"the {planned.structure.name} model and the {TEST_NAMES[planned.test]} test"


def estimation_name(scenario: Scenario) -> str:
    """Return the method that estimates the variances."""
    return "REML" if scenario.scale == "difference" else "maximum likelihood"


def type_i_error(scenario: Scenario, rates: AsAnalysed | Characteristics) -> Shown:
    """Return the type-I error as a percentage, with any Monte Carlo error. Every page writes it this way."""
    if isinstance(rates, Characteristics) or rates.replicates is None:
        return text.percent_against(rates.type_i_error, scenario.alpha)
    return text.rate(Figure(value=rates.type_i_error, error=rates.type_i_error_se))


def power(scenario: Scenario, rates: AsAnalysed | Characteristics) -> Shown:
    """Return the power as a percentage, with any Monte Carlo error."""
    if isinstance(rates, Characteristics) or rates.replicates is None:
        return text.percent_against(rates.power, target_power(scenario), at_most=False)
    return text.rate(Figure(value=rates.power, error=rates.power_se))


def percentages(rates: AsAnalysed) -> tuple[str, str]:
    """Return the type-I error and the power as percentages, with any Monte Carlo errors."""
    if rates.replicates is None:
        return f"{text.significant(100 * rates.type_i_error, 2)}%", f"{rates.power:.1%}"
    return (
        text.rate(Figure(value=rates.type_i_error, error=rates.type_i_error_se)),
        text.rate(Figure(value=rates.power, error=rates.power_se)),
    )


def above_limit(scenario: Scenario, rates: AsAnalysed | Characteristics) -> str:
    return f"the type-I error, {type_i_error(scenario, rates)}, is above its limit of {text.percent(scenario.alpha)}"


def below_target(scenario: Scenario, rates: AsAnalysed | Characteristics) -> str:
    return f"the power, {power(scenario, rates)}, is below its target of {text.percent(target_power(scenario))}"


@dataclass(frozen=True)
class NearMiss:
    clause: str
    is_type_i_error: bool
    is_doubtful: bool  # the target is beyond its error bar


def near_misses(scenario: Scenario, rates: AsAnalysed) -> list[NearMiss]:
    """Return the simulated rates that read as being on the wrong side of their targets, however slightly."""
    error, achieved = (text.parse_float(shown(scenario, rates).partition(" ±")[0]) for shown in (type_i_error, power))
    misses = []
    if exceeds(error, scenario.alpha):
        least = error_bar(Figure(value=rates.type_i_error, error=rates.type_i_error_se))[0]
        misses.append(NearMiss(above_limit(scenario, rates), True, least > scenario.alpha))
    if exceeds(target_power(scenario), achieved):
        most = error_bar(Figure(value=rates.power, error=rates.power_se))[1]
        misses.append(NearMiss(below_target(scenario, rates), False, most < target_power(scenario)))
    return misses


def basis(scenario: Scenario, design: Design, rates: AsAnalysed | None = None) -> str:
    """Return a sentence on where the quoted error rates come from, and so on what α rests."""
    rates = rates or simulated_at_hand(scenario, design)
    if rates is None or rates.replicates is None:
        return why_not_simulated(design) if estimates_variances(scenario) else KNOWN_VARIANCES
    opening = "The design is calibrated. " if valid_calibration(scenario, design) else ""
    return (
        f"{opening}The error rates and expected sizes are from {rates.replicates:,} simulated trials under each "
        f"hypothesis, analysed by {analysis_name(scenario)}."
    )


def why_not_simulated(design: Design) -> str:
    """Return why a design with an analysis plan has no rates for it. A draw of unequal clusters outdates its sizing."""
    return NOT_SIZED if design.sizing is None else CHANGED_SINCE_SIZED


def cost_of_plan(scenario: Scenario, design: Design, found: Characteristics, words: Vocabulary = USUAL_WORDS) -> str:
    """Return what sizing for the plan added to the design for known variances, or nothing if it was not sized."""
    if (sizing := valid_sizing(scenario, design)) is None:
        return ""
    most, known = found.max_measurements, sizing.known_measurements
    if most <= known:
        return "Protecting α by estimating the variances adds nothing to the maximum size."
    m = f", with {design.m:,} {words.per_cell} in place of {sizing.known_m:,}" if design.m != sizing.known_m else ""
    return (
        f"Protecting α by estimating the variances raises the maximum size from {text.size(known)} to "
        f"{words.measurement.count(most)}{m}."
    )
