"""Words simulations and calibrations as sentences and tables, the same in every front end."""

from collections.abc import Callable, Sequence
from itertools import product
from operator import attrgetter

from gssw_core import AsAnalysed, Calibration, Figure, Performance, Scenario, SimulatedRates, Simulation, SimulationPlan
from gssw_core.design import estimates_variances, valid_calibration
from gssw_core.simulation import TRUE_VALUES, departures_in, differ_by_chance, performance_at, simulated_type_i_error
from gssw_desktop.wording import error_rates
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.design_summaries import Shortfall, m_label
from gssw_desktop.wording.effect_scale import EffectScale
from gssw_desktop.wording.scenario_summaries import cases
from gssw_desktop.wording.stage_columns import Column
from gssw_desktop.wording.vocabulary import USUAL_WORDS, Vocabulary

ERRORS = "Each ± is one Monte Carlo standard error."
MEASURES = {"bias": "Bias", "rmse": "RMSE", "coverage": "Coverage"}
_AT_LIMIT = {
    "stops": " The size per period is at its limit, so it stops early less often to keep its power.",
    "rollout": " The size per period is at its limit, so its rollout was changed to keep its power.",
}


def analysis_words(plan: SimulationPlan) -> str:
    """Return how a simulation's trials are analysed, as it reads after "with"."""
    return "the analysis plan" if plan.variance == "plan" else f"{plan.variance} variances"


def has_other_truth(simulation: Simulation) -> bool:
    """Return whether the variation or the course of the effect was drawn otherwise than the scenario assumes."""
    return bool(departures_in(simulation.scenario, simulation.plan) or simulation.plan.true_build_up)


def _setting(simulation: Simulation) -> str:
    return f"{analysis_words(simulation.plan)}{' and another true model' if has_other_truth(simulation) else ''}"


def excess(simulation: Simulation, name: str) -> str:
    """Return the warning for a simulation whose type-I error exceeds α."""
    rate = simulated_type_i_error(simulation)
    assert rate is not None
    return (
        f"In {name}, with {_setting(simulation)}, the type-I error is {text.rate(rate)}, "
        f"which is above the limit of {text.percent(simulation.scenario.alpha)}."
    )


def advice_on_excess(simulation: Simulation) -> Shortfall:
    """Return the warning for a simulation in which α is exceeded, and what would restore it."""
    scenario, variance = simulation.scenario, simulation.plan.variance
    said = f"With {_setting(simulation)}, the type-I error is above its limit of {text.percent(scenario.alpha)}."
    if variance == "plan" and estimates_variances(scenario):
        if has_other_truth(simulation):
            return Shortfall(said, "The Sensitivity tab says which plan would allow for this true model.")
        return Shortfall(said, "Calibration restores it, if the scenario’s model is true.", "calibrate")
    reason = "A plan that estimates the variances protects it"
    if variance == "estimated" and not has_other_truth(simulation):
        reason += ", and so does calibration if the scenario’s model is true"
    return Shortfall(said, f"{reason}.", "add plan" if scenario.plan is None else None)


def _simulated_power(simulation: Simulation) -> Figure | None:
    scenario = simulation.scenario
    alternative = performance_at(scenario, simulation.results, scenario.hypothesis.alternative_effect)
    return None if alternative is None else alternative.rejection_rate


def verdict(simulation: Simulation) -> str:
    rates = {"type-I error": simulated_type_i_error(simulation), "power": _simulated_power(simulation)}
    said = " and ".join(f"the {name} is {text.rate(rate)}" for name, rate in rates.items() if rate)
    return f"With {_setting(simulation)}, {said}." if said else coverage(simulation.results)


def repeats_the_designs_own(simulation: Simulation) -> bool:
    """Return whether its trials are drawn and analysed as were those behind the design's quoted error rates."""
    scenario, plan = simulation.scenario, simulation.plan
    if estimates_variances(scenario):
        own: tuple[str, ...] = ("plan",)
    else:
        own = ("estimated",) if valid_calibration(scenario, simulation.design) else ("known", "plan")
    return plan.variance in own and not has_other_truth(simulation)


def agreement(simulation: Simulation, rates: AsAnalysed) -> str:
    """Return that a simulation bears out the design's quoted `rates`, or nothing if it does not or cannot.

    Quoting its own figures as well would give one design two type-I errors that differ only by chance.
    """
    scenario, error, power = simulation.scenario, simulated_type_i_error(simulation), _simulated_power(simulation)
    if error is None or power is None or not repeats_the_designs_own(simulation):
        return ""
    quoted = (
        Figure(value=rates.type_i_error, error=rates.type_i_error_se),
        Figure(value=rates.power, error=rates.power_se),
    )
    if not all(map(differ_by_chance, (error, power), quoted)):
        return ""
    return f"The simulation agrees with the design’s {_both(scenario, rates)}."


def own_rates(scenario: Scenario, rates: AsAnalysed, subject: str = "design") -> str:
    return f"The {subject} has a {_both(scenario, rates)}."


def _both(scenario: Scenario, rates: AsAnalysed) -> str:
    return (
        f"type-I error of {error_rates.type_i_error(scenario, rates)} and power of {error_rates.power(scenario, rates)}"
    )


def undecided(results: Sequence[Performance]) -> str:
    """Return a note on the trials whose last fit gave no decision, or nothing if there were none."""
    if not (rates := [each.undecided_rate.value for each in results if each.undecided_rate]):
        return ""
    return (
        f"Up to {text.significant(100 * max(rates), 2)}% of trials are undecided, since their last fit had no events "
        "in a condition or did not converge. They do not reject, and the bias, RMSE and coverage leave them out."
    )


def coverage(results: Sequence[Performance]) -> str:
    def span(method: str) -> str:
        values = [getattr(each, method).coverage.value for each in results]
        low, high = f"{min(values):.1%}", f"{max(values):.1%}"
        return low if low == high else f"{low} to {high}"

    return f"At the effects tried, naive coverage is {span('naive')} and adjusted coverage is {span('adjusted')}."


def method(simulation: Simulation) -> str:
    scenario, plan = simulation.scenario, simulation.plan
    count = f"{simulation.replicates:,}" + (
        f" of the {plan.replicates:,}" if simulation.replicates < plan.replicates else ""
    )
    kind = "normal" if scenario.outcome is None or plan.normal_outcome else scenario.outcome.kind
    truth = [f"{TRUE_VALUES[key]} {text.brief(value, 3)}" for key, value in departures_in(scenario, plan).items()]
    trend = ", ".join(f"{value:.4g}" for value in plan.period_effects)
    is_ratio = EffectScale(scenario.scale).is_ratio
    sentences = [
        f"{count} trials at each effect, with a {kind} outcome and seed {plan.seed}.",
        f"Each analysis {_analysis(scenario, plan)}.",
        f"The true model has {', '.join(truth)}." if truth else "",
        _course(scenario, plan.true_build_up) if plan.true_build_up else "",
        f"The period effects{' on the log scale' if is_ratio else ''} are {trend}." if trend else "",
        "The type-I error ignores the non-binding futility boundaries."
        if any(each.rejection_rate_ignoring_futility for each in simulation.results)
        else "",
        "The type-I error is twice the chance of showing a benefit, which bounds the two-sided total."
        if scenario.sides == 2 and simulated_type_i_error(simulation)
        else "",
    ]
    return " ".join(filter(None, sentences))


def _analysis(scenario: Scenario, plan: SimulationPlan) -> str:
    if plan.variance == "estimated":
        return f"estimates the variances by {error_rates.estimation_name(scenario)}, for a Wald test"
    if plan.variance == "plan" and estimates_variances(scenario):
        return f"uses {error_rates.analysis_name(scenario)}"
    return "uses the planned variances"


def _course(scenario: Scenario, shares: Sequence[float]) -> str:
    listed = ", ".join(f"{100 * share:.4g}%" for share in shares)
    scaled = ", scaled so that their mean over the exposure window is the effect" if scenario.exposure_window else ""
    return f"By length of exposure, the true effect has shares of {listed}{scaled}; the last share lasts."


def performance_columns(
    scenario: Scenario, results: Sequence[Performance], words: Vocabulary = USUAL_WORDS
) -> dict[str, Column]:
    """Return the columns of a simulation's table, by the paths of their figures. A rate that none has is left out."""
    scale, standard_error = EffectScale(scenario.scale), max((each.naive.rmse.value for each in results), default=0)

    def column(heading: str, path: str, exact: Callable[[float], str]) -> Column:
        figures: list[Figure | None] = list(map(attrgetter(path), results))
        given = [each for each in figures if each]
        units = (0.01, "%") if exact is text.chance else (1.0, "")
        is_simulated = any(each.error for each in given)
        cells = iter(text.figures(given, *units) if is_simulated else (exact(each.value) for each in given))
        return Column.named(heading, (next(cells) if each else "–" for each in figures))

    def effect(value: float) -> str:
        return text.effect(value, standard_error or 1)

    effects = (text.formatted(scale.value(each.effect), ".3g" if scale.is_ratio else ".6g") for each in results)
    rates = {
        "rejection_rate": "Benefit\nshown" if scenario.sides == 2 else "Rejection\nrate",
        "harm_rate": "Harm\nshown",
        "undecided_rate": "Undecided",
    }
    columns = {"effect": Column.named(f"True\n{scale.noun}", effects)}
    for path, heading in rates.items():
        if any(getattr(each, path) for each in results):
            columns[path] = column(heading, path, text.chance)
    columns["enm"] = column(f"Expected\n{words.measurement.many}", "enm", text.size)
    for (key, name), analysis in product(MEASURES.items(), ("naive", "adjusted")):
        is_rate, path = key == "coverage", f"{analysis}.{key}"
        unit = " (log)" if scale.is_ratio and not is_rate else ""
        columns[path] = column(f"{name}{unit},\n{analysis}", path, text.chance if is_rate else effect)
    return columns


def calibration_price(scenario: Scenario, calibration: Calibration, words: Vocabulary = USUAL_WORDS) -> str:
    before, after = calibration.before, calibration.after
    forced = _AT_LIMIT.get(calibration.changed_at_limit or "", "")
    if after.m == before.m:
        return f"It needed no more than its {after.m:,} {words.per_cell}.{forced}"
    most = after.max_measurements - before.max_measurements
    extra = after.enm_null.value - before.enm_null.value
    return (
        f"The price is {after.m:,} {words.per_cell} in place of {before.m:,}: {most:,.0f} "
        f"more at most ({most / before.max_measurements:.0%}), "
        f"and {abs(extra):,.0f} {'more' if extra >= 0 else 'fewer'} on average {cases(scenario)[0].phrase}.{forced}"
    )


def calibration_basis(scenario: Scenario, calibration: Calibration) -> str:
    variance = calibration.variance
    shown = {
        "sd": scenario.scale == "difference",
        "icc": True,
        "cac": variance.cac < 1,
        "decay": variance.decay < 1,
        "iac": variance.iac > 0,
        "retention": variance.retention < 1,
        "treatment": variance.treatment > 0,
    }
    truth = ", ".join(f"{TRUE_VALUES[key]} {text.brief(getattr(variance, key))}" for key in shown if shown[key])
    return (
        f"It was calibrated at {truth}, with seed {calibration.seed}, and confirmed on "
        f"{calibration.replicates:,} fresh trials under each hypothesis."
    )


def calibration_columns(scenario: Scenario, calibration: Calibration, words: Vocabulary = USUAL_WORDS) -> list[Column]:
    def cells(rates: SimulatedRates) -> list[str]:
        sizes = rates.enm_null.value, rates.enm_alternative.value, rates.max_measurements
        return [text.size(rates.m), text.rate(rates.type_i_error), text.rate(rates.power), *map(text.size, sizes)]

    sizes = [f"Expected {words.measurement.many} {case.phrase}" for case in cases(scenario)]
    labels = m_label(words), "Type-I error", "Power", *sizes, f"Maximum {words.measurement.many}"
    return [
        Column.named("With estimated variances", labels),
        Column.named("Before", cells(calibration.before)),
        Column.named("Calibrated", cells(calibration.after)),
    ]
