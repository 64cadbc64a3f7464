"""Words simulations and calibrations as sentences and tables, the same in every front end."""

from collections.abc import Callable, Sequence
from operator import attrgetter

from gssw_core import Calibration, Figure, Performance, Scenario, SimulatedRates, Simulation
from gssw_core.simulation import TRUE_VALUES, departures_in, performance_at, simulated_type_i_error
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.scenario_summaries import cases
from gssw_desktop.wording.stage_columns import Column

ERRORS = "Each ± is one Monte Carlo standard error."
MEASURES = {"bias": "Bias", "rmse": "RMSE", "coverage": "Coverage"}


def excess(simulation: Simulation, name: str) -> str:
    """Return the warning for a simulation whose type-I error exceeds α."""
    rate, scenario, plan = simulated_type_i_error(simulation), simulation.scenario, simulation.plan
    assert rate is not None
    truth = " and another true model" if departures_in(scenario, plan) else ""
    return (
        f"In {name}, with {plan.variance} variances{truth}, "
        f"the type-I error is {text.rate(rate)}, which is above the limit of {text.percent(scenario.alpha)}."
    )


def verdict(simulation: Simulation) -> str:
    scenario, false = simulation.scenario, simulated_type_i_error(simulation)
    alternative = performance_at(scenario, simulation.results, scenario.hypothesis.alternative_effect)
    rates = {"type-I error": false, "power": alternative and alternative.rejection_rate}
    said = " and ".join(f"the {name} is {text.rate(rate)}" for name, rate in rates.items() if rate)
    return f"With {simulation.plan.variance} variances, {said}." if said else coverage(simulation.results)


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
    analysis = "estimates the variances by REML" if plan.variance == "estimated" else "uses the planned variances"
    truth = [f"{TRUE_VALUES[key]} {value:.4g}" for key, value in departures_in(scenario, plan).items()]
    trend = ", ".join(f"{value:.4g}" for value in plan.period_effects)
    sentences = [
        f"{count} trials at each effect, with a {kind} outcome and seed {plan.seed}. Each analysis {analysis}.",
        f"The true model has {', '.join(truth)}." if truth else "",
        f"The period effects are {trend}." if trend else "",
        "The type-I error ignores the non-binding futility boundaries."
        if any(each.rejection_rate_ignoring_futility for each in simulation.results)
        else "",
    ]
    return " ".join(filter(None, sentences))


def performance_columns(results: Sequence[Performance]) -> list[Column]:
    standard_error = max((each.naive.rmse.value for each in results), default=0) or 1

    def column(heading: str, path: str, exact: Callable[[float], str]) -> Column:
        figures: list[Figure] = list(map(attrgetter(path), results))
        if not any(each.error for each in figures):
            return Column.named(heading, (exact(each.value) for each in figures))
        return Column.named(heading, text.figures(figures))

    def effect(value: float) -> str:
        return text.effect(value, standard_error)

    return [
        Column.named("True\neffect", (f"{each.effect:.6g}" for each in results)),
        column("Rejection\nrate", "rejection_rate", text.probability),
        column("ENM", "enm", lambda size: text.size(float(size))),
        *(
            column(f"{name},\n{analysis}", f"{analysis}.{key}", text.probability if key == "coverage" else effect)
            for key, name in MEASURES.items()
            for analysis in ("naive", "adjusted")
        ),
    ]


def calibration_price(scenario: Scenario, calibration: Calibration) -> str:
    before, after = calibration.before, calibration.after
    if after.m == before.m:
        return f"It needed no more than its m of {after.m:,}."
    most = after.max_measurements - before.max_measurements
    extra = after.enm_null.value - before.enm_null.value
    return (
        f"The price is an m of {after.m:,} in place of {before.m:,}: {most:,.0f} "
        f"more measurements at most ({most / before.max_measurements:.1%}), "
        f"and {abs(extra):,.0f} {'more' if extra >= 0 else 'fewer'} on average {cases(scenario)[0].phrase}."
    )


def calibration_basis(calibration: Calibration) -> str:
    variance = calibration.variance
    shown = {"sd": True, "icc": True, "cac": variance.cac < 1, "decay": variance.decay < 1, "iac": variance.iac > 0}
    truth = ", ".join(f"{TRUE_VALUES[key]} {getattr(variance, key):.4g}" for key in shown if shown[key])
    return (
        f"It was calibrated at {truth}, with seed {calibration.seed}, and confirmed on "
        f"{calibration.replicates:,} fresh trials under each hypothesis."
    )


def calibration_columns(scenario: Scenario, calibration: Calibration) -> list[Column]:
    def cells(rates: SimulatedRates) -> list[str]:
        figures = rates.type_i_error, rates.power, rates.enm_null, rates.enm_alternative
        return [text.size(rates.m), *map(text.figure, figures), f"{rates.max_measurements:,.0f}"]

    sizes = [f"Expected measurements {case.phrase}" for case in cases(scenario)]
    labels = "Measurements per cluster-period (m)", "Type-I error", "Power", *sizes, "Maximum measurements"
    return [
        Column.named("With estimated variances", labels),
        Column.named("Before", cells(calibration.before)),
        Column.named("Calibrated", cells(calibration.after)),
    ]
