"""Words a design's one type-I error and one power: those of the analysis that will be done."""

from gssw_core import AsAnalysed, Characteristics, Design, Figure, Scenario
from gssw_core.design import estimates_variances, target_power, valid_calibration, valid_sizing
from gssw_core.simulation import characteristics_as_analysed, is_simulated, rates_at_hand
from gssw_desktop.wording import number_text as text

KNOWN_VARIANCES = (
    "These figures take the variances as known, so α holds only if the planned ones are right. "
    "A plan that estimates them protects it."
)
NOT_SIZED = "The design has not been sized for the analysis plan, so it may lack the power."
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


def type_i_error(scenario: Scenario, rates: AsAnalysed) -> str:
    """Return the type-I error as a probability, with any Monte Carlo error."""
    if rates.replicates is None:
        return text.against(rates.type_i_error, scenario.alpha)
    return text.figure(Figure(value=rates.type_i_error, error=rates.type_i_error_se))


def power(scenario: Scenario, rates: AsAnalysed) -> str:
    """Return the power as a probability, with any Monte Carlo error."""
    if rates.replicates is None:
        return text.against(rates.power, target_power(scenario), at_most=False)
    return text.figure(Figure(value=rates.power, error=rates.power_se))


def percentages(rates: AsAnalysed) -> tuple[str, str]:
    """Return the type-I error and the power as percentages, with any Monte Carlo errors."""
    if rates.replicates is None:
        return f"{text.significant(100 * rates.type_i_error, 2)}%", f"{rates.power:.1%}"
    return (
        text.rate(Figure(value=rates.type_i_error, error=rates.type_i_error_se)),
        text.rate(Figure(value=rates.power, error=rates.power_se)),
    )


def basis(scenario: Scenario, design: Design, rates: AsAnalysed | None = None) -> str:
    """Return a sentence on where the quoted error rates come from, and so on what α rests."""
    rates = rates or simulated_at_hand(scenario, design)
    if rates is None or rates.replicates is None:
        return NOT_SIZED if estimates_variances(scenario) else KNOWN_VARIANCES
    opening = "The design is calibrated. " if valid_calibration(scenario, design) else ""
    return (
        f"{opening}The error rates and expected sizes are from {rates.replicates:,} simulated trials under each "
        f"hypothesis, analysed by {analysis_name(scenario)}."
    )


def cost_of_plan(scenario: Scenario, design: Design, found: Characteristics) -> str:
    """Return what sizing for the plan added to the design for known variances, or nothing if it was not sized."""
    if (sizing := valid_sizing(scenario, design)) is None:
        return ""
    most, known = found.max_measurements, sizing.known_measurements
    if most <= known:
        return "Protecting α by estimating the variances adds nothing to the maximum size."
    m = f", with m = {design.m:,} in place of {sizing.known_m:,}" if design.m != sizing.known_m else ""
    return (
        f"Protecting α by estimating the variances costs {most / known - 1:.1%} more measurements at most: "
        f"{most:,.0f} in place of {known:,.0f}{m}."
    )
