"""Lists the self-check's comparisons. Each sets a result of the core beside a figure from an independent source."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import gssw_core as core
from gssw_core.design import estimate_at_z, limit_confidence, standard_error_at
from gssw_core.sequential import BoundaryProblem, spending_test_with_power
from gssw_core.simulation import largest_mean_error, rate_error
from gssw_desktop.qualification import planning_checks
from gssw_desktop.qualification.comparison import Case, Comparison, reference_cases
from gssw_resources import reference_data

_NAMES = {
    "type_i_error": "type-I error",
    "enm_null": "expected measurements, no effect",
    "enm_alternative": "expected measurements at δ",
    "max_measurements": "maximum measurements",
    "p_value": "p-value",
    "standard_error": "standard error",
    "lower": "lower limit",
    "cluster_period": "cluster-by-period",
}
_RPACT_FAMILIES: dict[str, Any] = {"OF": "obrien-fleming", "P": "pocock", "KD": "power", "HSD": "hwang-shih-decani"}
_PAPER = "Table 1 of Grayling, Robertson, Wason and Mander."
_SEED = 1
_REPLICATES = 100_000
_STANDARD_ERRORS = 4


def _trial(name: str) -> tuple[core.Scenario, core.Design]:
    study = next(case["study"] for _, case in reference_cases("published-designs") if case["name"] == name)
    return core.Scenario(**study["scenario"]), core.Design(**study["design"])


def _words(key: str) -> str:
    return _NAMES.get(key, key)


def _published_designs() -> Iterator[Comparison]:
    for source, case in reference_cases("published-designs"):
        name, expected = case["name"], dict(case["characteristics"])
        found = core.evaluate(*_trial(name))
        for stage, (level, obtained) in enumerate(zip(expected.pop("information"), found.information, strict=True), 1):
            yield Comparison(f"{name}: information at analysis {stage}", source, level, obtained, 1e-7 * level)
        for key, value in expected.items():
            yield Comparison(f"{name}: {_words(key)}", source, value, getattr(found, key), 1e-7 * value)
        for key, value in case["published"].items():
            yield Comparison(f"{name}: {_words(key)}, as printed", _PAPER, value, getattr(found, key), 0.5)


def _adjusted_analyses() -> Iterator[Comparison]:
    for source, case in reference_cases("published-designs"):
        for stop in case["analyses"]:
            found = core.analyse(*_trial(case["name"]), stage=stop["stage"], z=stop["z"])
            for method in ("naive", "adjusted"):
                for key, value in stop[method].items():
                    name = f"{case['name']}, Z = {stop['z']} at analysis {stop['stage']}: {method} {_words(key)}"
                    yield Comparison(name, source, value, getattr(getattr(found, method), key), 1e-9)


def _information() -> Iterator[Comparison]:
    for source, case in (*reference_cases("information"), *reference_cases("information-decay")):
        treatment, sizes = np.array(case["treatment"]), np.array(case["sizes"])
        clusters, periods = treatment.shape
        gaps = np.argwhere(sizes == 0).tolist() if sizes.ndim == 2 else []
        scenario = _trial("TDS1 balanced")[0].replace(
            clusters=clusters,
            periods=periods,
            analyses=[periods],
            variance=case["variance"],
            build_up=[share for share in case["treatment"][0] if 0 < share < 1],
            cluster_sizes=case["sizes"] if sizes.ndim == 1 else (),
            unobserved=[{"cluster": row + 1, "periods": [column + 1]} for row, column in gaps],
        )
        design = core.Design(
            m=round(sizes[sizes > 0].mean()),
            switch_times=(1 + (treatment == 0).sum(axis=1)).tolist(),
            futility=(2,),
            efficacy=(2,),
            randomisation=core.Randomisation(),
        )
        level = case["information"]
        obtained = core.evaluate(scenario, design).information[0]
        yield Comparison(case["name"].capitalize(), source, level, obtained, 1e-8 * level)


def _error_spending() -> Iterator[Comparison]:
    for source, case in reference_cases("error-spending"):
        yield from _spending_case(source, case)


def _spending_case(source: str, case: Case) -> Iterator[Comparison]:
    fractions, has_futility = np.array(case["information_fractions"]), case["futility"] is not None
    problem = BoundaryProblem(case["alpha"], case["beta"], tuple(fractions), 0.5, has_futility, binding=case["binding"])
    alpha, beta = (
        core.Spending(family=_RPACT_FAMILIES[family[2:]], parameter=case[f"{rate}_parameter"])
        if (family := case[f"{rate}_spending"]) != "none"
        else core.Spending()
        for rate in ("alpha", "beta")
    )

    drift, found = spending_test_with_power(problem, fractions, alpha, beta, bracket=(5, 17))
    name = f"{case['alpha_spending'][2:]} at {', '.join(f'{share:.3g}' for share in fractions)}"
    if has_futility:
        name += f" with {'binding' if case['binding'] else 'non-binding'} {case['beta_spending'][2:]} futility"
    yield Comparison(f"{name}: δ² × information", source, case["drift_squared"], drift, 1e-4)
    for kind in ("efficacy", "futility"):
        for index, value in enumerate(case[kind] or ()):
            yield Comparison(f"{name}: {kind} boundary {index + 1}", source, value, getattr(found, kind)[index], 1e-4)


def _optima() -> Iterator[Comparison]:
    for source, case in reference_cases("optima"):
        name, best = case["design"], case["objective"]
        found = core.optimise(_trial(name)[0], time_limit=None)
        yield Comparison(f"{name}: least objective", source, best, found.characteristics.objective, 0.001)
        # A proof closes the gap to within a millionth.
        yield Comparison(f"{name}: proven lower bound", source, best, found.lower_bound, 0.001 + 1e-6 * best)
        yield Comparison(f"{name}: measurements per cluster-period", source, case["m"], found.design.m, 0)


def _model_fits() -> Iterator[Comparison]:
    for source, case in reference_cases("model-fits"):
        columns = core.Columns(**case["columns"])
        data = core.read_trial_data(reference_data(case["file"]), columns, through_period=case["through_period"])
        found, name = core.fit(data, case["model"]), case["name"].capitalize()
        error, freedom = case["standard_error"], case["satterthwaite_df"]
        yield Comparison(f"{name}: estimate", source, case["estimate"], found.estimate, 1e-5 * error)
        yield Comparison(f"{name}: standard error", source, error, found.standard_error, 1e-5 * error)
        yield Comparison(f"{name}: degrees of freedom", source, freedom, found.degrees_of_freedom, 1e-4 * freedom)
        for term, value in case["variance"].items():
            yield Comparison(
                f"{name}: {_words(term)} variance", source, value, getattr(found.variance, term), 1e-4 * value
            )


def _planned_fits() -> Iterator[Comparison]:
    for _, case in reference_cases("planned-fits"):
        columns, name, source, share = core.Columns(**case["columns"]), case["name"], case["source"], case["tolerance"]
        data = core.read_trial_data(reference_data(case["file"]), columns, through_period=case["through_period"])
        found = core.fit(data, **case["options"])
        for expected, obtained in zip(case["coefficients"], found.coefficients, strict=True):
            term = "" if obtained is found.coefficients[0] else f", {obtained.name}"
            for key, value in expected.items():
                tolerance = share * expected["standard_error"]
                yield Comparison(f"{name}{term}: {_words(key)}", source, value, getattr(obtained, key), tolerance)
        if freedom := case.get("degrees_of_freedom"):
            yield Comparison(f"{name}: degrees of freedom", source, freedom, found.degrees_of_freedom, share * freedom)
        for term, value in case.get("variance", {}).items():
            variance = getattr(found.variance, term)
            yield Comparison(f"{name}: {_words(term)} variance", source, value, variance, share * value)


def _monitoring() -> Iterator[Comparison]:
    for source, case in reference_cases("monitoring"):
        scenario, design = _trial(case["design"])
        records = [
            core.AnalysisRecord(period=period, estimate=estimate_at_z(scenario, z, error), standard_error=error)
            for period, error, z in zip(
                scenario.analyses, map(standard_error_at, case["information"]), case["z"], strict=True
            )
        ]
        found = core.monitor(scenario, design, records)
        power = core.monitor(scenario, design, records[:1]).conditional_power[0][1]
        figures: dict[str, tuple[float, float | None]] = {
            "conditional power at δ after analysis 1": (case["conditional_power"], power)
        }
        for index in range(len(records)):
            look = found.looks[index]
            for kind in ("futility", "efficacy"):
                figures[f"{kind} boundary {index + 1}"] = case[kind][index], getattr(look.stage, f"{kind}_z")
            lower = look.interval[0] if look.interval else None
            figures[f"repeated lower limit {index + 1}"] = case["repeated_lower"][index], lower
        for key, value in case["adjusted"].items():
            figures[f"adjusted {_words(key)}"] = value, getattr(found.adjusted, key)
        for name, (expected, obtained) in figures.items():
            yield Comparison(f"{case['name']}: {name}", source, expected, obtained, 1e-7)


def _chance_error(chance: float, *replicates: int) -> float:
    """Return the gap that chance could put between simulations of these sizes, or between one and the truth."""
    return _STANDARD_ERRORS * rate_error(chance, *replicates)


def _simulation() -> Iterator[Comparison]:
    for source, case in reference_cases("published-designs"):
        if case["name"].endswith("balanced"):
            yield from _known_variances(source, case)
    for source, case in reference_cases("estimated-variances"):
        plan = core.SimulationPlan(effects=(0,), replicates=_REPLICATES, seed=_SEED, variance="estimated")
        rate, found = case["type_i_error"], core.simulate(*_trial(case["design"]), plan).results[0].rejection_rate
        name = f"{case['design']}: type-I error with estimated variances"
        yield Comparison(name, source, rate, found.value, _chance_error(rate, _REPLICATES, case["replicates"]))


def _known_variances(source: str, case: Case) -> Iterator[Comparison]:
    name, exact = case["name"], case["characteristics"]
    scenario, design = _trial(name)
    plan = core.SimulationPlan(effects=(0, scenario.delta), replicates=_REPLICATES, seed=_SEED)
    null, alternative = core.simulate(scenario, design, plan).results
    most = exact["max_measurements"]
    least = most * scenario.analyses[0] / scenario.periods
    for found, rate, size in ((null, "type_i_error", "enm_null"), (alternative, "power", "enm_alternative")):
        tolerance = _chance_error(exact[rate], _REPLICATES)
        yield Comparison(f"{name}: {_words(rate)}", source, exact[rate], found.rejection_rate.value, tolerance)
        tolerance = _STANDARD_ERRORS * largest_mean_error(exact[size], least, most, _REPLICATES)
        yield Comparison(f"{name}: {_words(size)}", source, exact[size], found.enm.value, tolerance)
    level, theory = limit_confidence(scenario), "Theory: the stage-wise limit has exact coverage."
    coverage, tolerance = alternative.adjusted.coverage.value, _chance_error(level, _REPLICATES)
    yield Comparison(f"{name}: coverage of the adjusted limit at δ", theory, level, coverage, tolerance)


AREAS: dict[str, Callable[[], Iterator[Comparison]]] = {
    "Published designs": _published_designs,
    "Analyses after stopping": _adjusted_analyses,
    "Information": _information,
    "Further models": planning_checks.further_models,
    "Error spending": _error_spending,
    "Two sides and fixed futility": planning_checks.committee_boundaries,
    "Power and detectable effect": planning_checks.questions,
    "Baseline data": planning_checks.baseline,
    "Randomisation": planning_checks.draws,
    "Optimal designs": _optima,
    "Model fits": _model_fits,
    "Ratios and small-sample tests": _planned_fits,
    "Monitoring": _monitoring,
    "Simulation": _simulation,
}
METHOD = (
    "A check passes when the value obtained is within the tolerance of the value expected. Each simulation has "
    f"{_REPLICATES:,} trials from seed {_SEED}, and a tolerance of {_STANDARD_ERRORS} Monte Carlo standard errors."
)
