"""Words a fitted model, the same in the window, on the command line and in reports."""

from collections.abc import Sequence

from gssw_core import Coefficient, Condition, Fit, JointTest, TrialData
from gssw_core.foundation import listed
from gssw_core.model import MODELS, TERM_NAMES
from gssw_desktop.wording import error_rates
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.effect_scale import CONDITIONAL, EffectScale
from gssw_desktop.wording.shown import Shown, between
from gssw_desktop.wording.stage_columns import Column
from gssw_desktop.wording.vocabulary import USUAL_WORDS, Vocabulary

MODEL_TITLES = {
    "exchangeable": "Exchangeable",
    "nested": "Nested exchangeable",
    "decay": "Exponential decay",
    "nested-decay": "Nested, with decay",
    "cohort": "Cohort, nested",
    "cohort-exchangeable": "Cohort, exchangeable",
    "cohort-decay": "Cohort, decay",
    "cohort-nested-decay": "Cohort, nested with decay",
}
TEST_NAMES = error_rates.TEST_NAMES | {"known": "planned variances"}
FIGURE_NAMES = {term: name.capitalize() for term, name in TERM_NAMES.items()} | {
    "icc": "Intracluster correlation (ICC)",
    "latent_icc": "ICC on the latent scale",
    "degrees_of_freedom": "Degrees of freedom",
}
UNADJUSTED = "These figures make no allowance for interim analyses."
_LINEAR_METHODS = {"reml": "REML", "planned": "generalised least squares with the planned variances"}
_RATIO_METHODS = {
    "ml": "Laplace maximum likelihood",
    "planned": "Laplace maximum likelihood with the planned variances",
}


def answer(found: Fit) -> str:
    """Return the effect with its interval and p-value, as a sentence."""
    return f"The estimated {EffectScale(found.scale).noun} is {_in_brief(found)}."


def guarded(found: Fit) -> str:
    """Return a sentence on what the default analysis plan gives for the same data."""
    how = f"{MODEL_TITLES[found.model].lower()} model, {TEST_NAMES[found.test]} test"
    return f"The guarded result ({how}) is {_in_brief(found)}."


def _in_brief(found: Fit) -> str:
    scale = EffectScale(found.scale)
    estimate, limits = scale.shown(found.estimate, found.standard_error), interval(scale, found)
    return f"{estimate} (95% interval {limits}; {p_statement(text.p_value(found.p_value))})"


def interval(scale: EffectScale, found: Fit | Coefficient) -> str:
    return between(*(scale.shown(limit, found.standard_error) for limit in found.interval))


def p_statement(rounded: str) -> str:
    """Return a rounded p-value as "p = 0.031" or "p < 0.001"."""
    return f"p {rounded[0]} {rounded[1:]}" if rounded[0] in "<>" else f"p = {rounded}"


def freedom(degrees_of_freedom: float | None) -> str:
    if degrees_of_freedom is None:
        return "–"
    is_usual = 1 <= degrees_of_freedom < 1e9
    rounded = f"{degrees_of_freedom:,.1f}".removesuffix(".0") if is_usual else f"{degrees_of_freedom:.2g}"
    return Shown(rounded, degrees_of_freedom)


def method_name(scale: EffectScale, method: str) -> str:
    return _RATIO_METHODS.get(method, _RATIO_METHODS["ml"]) if scale.is_ratio else _LINEAR_METHODS.get(method, "REML")


def model_name(model: str, *, random_treatment: bool) -> str:
    varying = ", with an effect that varies between clusters" if random_treatment else ""
    return MODEL_TITLES.get(model, model).lower() + varying


def comparison(scale: EffectScale, exposure_window: Sequence[int] | None) -> str:
    """Return what the effect compares, as a phrase."""
    compared = "intervention against control" if scale.is_ratio else "intervention minus control"
    if exposure_window is None:
        return compared
    first, last = exposure_window
    if first == last:
        return f"{compared}, in period {first} of exposure"
    return f"{compared}, as the {'geometric ' if scale.is_ratio else ''}mean over periods {first} to {last} of exposure"


def method(found: Fit) -> str:
    """Return what was estimated, how, and by which test."""
    scale = EffectScale(found.scale)
    compared = comparison(scale, found.exposure_window)
    model = model_name(found.model, random_treatment=found.random_treatment)
    error = f"standard error {text.effect(found.standard_error, found.standard_error)}"
    statistic = f"{'Z' if found.degrees_of_freedom is None else 't'} = {found.z:z.2f}"
    test = "Two-sided test" if found.test == "known" else f"Two-sided {TEST_NAMES[found.test]} test"
    said = [
        f"{compared[0].upper()}{compared[1:]}, by {method_name(scale, found.method)}. Model: {model}.",
        f"{test} of no effect: {error}{' on the log scale' if scale.is_ratio else ''}, {statistic}.",
        CONDITIONAL if scale.is_ratio else "",
        UNADJUSTED,
    ]
    return " ".join(filter(None, said))


def figures(found: Fit) -> dict[str, str]:
    """Return the model's variances, the ICC that they imply and the degrees of freedom, by the keys of FIGURE_NAMES."""
    has_term = {"residual": found.scale == "difference", "treatment": found.random_treatment}
    terms = [term for term in TERM_NAMES if has_term.get(term, term in MODELS[found.model])]
    values = {term: getattr(found.variance, term) for term in terms} | {
        "icc": found.icc,
        "latent_icc": found.latent_icc,
    }
    shown = {
        key: text.significant(value, 2 if key.endswith("icc") else 3) if value else "0"
        for key, value in values.items()
        if value is not None
    }
    if found.degrees_of_freedom is not None:
        shown["degrees_of_freedom"] = freedom(found.degrees_of_freedom)
    return shown


def variance_scale(scale: EffectScale) -> str:
    """Return which scale a ratio's variances and ICC are on. A difference has only one."""
    if not scale.is_ratio:
        return ""
    latent = ", and the latent ICC takes the residual variance as π²/3" if scale.scale == "odds-ratio" else ""
    return (
        f"Variances are on the log scale. The ICC is on the outcome’s own, at the mean of the two conditions{latent}."
    )


def warnings(found: Fit) -> list[str]:
    ends = [
        f"the {TERM_NAMES[term]} is estimated as {1 if term == 'decay' and found.variance.decay else 0}"
        for term in found.on_boundary
    ]
    return [*([f"The fit is on the boundary: {listed(ends)}."] if ends else []), *found.warnings]


def estimate_heading(scale: EffectScale) -> str:
    return scale.noun.capitalize() if scale.is_ratio else "Estimate"


def error_heading(scale: EffectScale) -> str:
    return "Standard\nerror of log" if scale.is_ratio else "Standard\nerror"


def coefficient_columns(scale: EffectScale, coefficients: Sequence[Coefficient], heading: str = "Term") -> list[Column]:
    """Return a row for each coefficient. `heading` is that of their names."""
    columns = [
        Column.named(heading, (each.name for each in coefficients)),
        Column.named(estimate_heading(scale), (scale.shown(x.estimate, x.standard_error) for x in coefficients)),
        Column.named("95% interval", (interval(scale, each) for each in coefficients)),
        Column.named(error_heading(scale), (text.significant(each.standard_error, 3) for each in coefficients)),
        Column.named("Degrees of\nfreedom", (freedom(each.degrees_of_freedom) for each in coefficients)),
        Column.named("Two-sided\np-value", (text.p_value(each.p_value) for each in coefficients)),
    ]
    return [column for column in columns if set(column.cells) != {freedom(None)}]


def coefficient_note(coefficients: Sequence[Coefficient], *, shows_periods: bool = False) -> str:
    per_unit = " A covariate that is a number has its effect per unit." if len(coefficients) > 1 else ""
    return f"Each period also has its own fixed effect{'' if shows_periods else ', which is not shown'}.{per_unit}"


def exposure_columns(scale: EffectScale, effects: Sequence[Coefficient]) -> list[Column]:
    return coefficient_columns(scale, effects, "Period of\nexposure")


def constancy(test: JointTest | None) -> str:
    """Return the test that the effect is the same at every length of exposure, as a sentence."""
    if test is None:
        return "Only one length of exposure can be estimated, so there is no test of a constant effect."
    if test.degrees_of_freedom is None:
        statistic = f"χ²/{test.contrasts} = {test.f:.2f}"
    else:
        statistic = f"F({test.contrasts}, {freedom(test.degrees_of_freedom)}) = {test.f:.2f}"
    return f"Test of a constant effect: {statistic}, {p_statement(text.p_value(test.p_value))}."


def outcome_kind(data: TrialData, found: Fit) -> str:
    """Return "binary", "count" or "continuous". Whole numbers are not counts unless they were read or fitted so."""
    is_counted = found.scale == "rate-ratio" or data.layout == "events"
    return "continuous" if data.outcome_kind == "count" and not is_counted else data.outcome_kind


def condition_columns(conditions: Sequence[Condition], kind: str, words: Vocabulary = USUAL_WORDS) -> list[Column]:
    """Return the sizes, events and crude means under each condition, for this kind of outcome."""
    columns = [
        Column.named("Condition", (each.name.capitalize() for each in conditions)),
        Column.named(words.measurement.capitalised.many, (f"{each.measurements:,}" for each in conditions)),
    ]
    has_events = kind != "continuous" and all(each.events is not None for each in conditions)
    has_time = all(each.person_time is not None for each in conditions)
    if has_events:
        columns.append(Column.named("Events", (f"{each.events:,}" for each in conditions)))
    if has_time:
        columns.append(Column.named("Time at risk", (text.significant(each.person_time or 0) for each in conditions)))
    name = "rate" if has_time else "proportion" if has_events and kind == "binary" else "mean"
    return [
        *columns,
        Column.named(f"Crude {name}", (text.significant(each.mean, 4 if name == "mean" else 3) for each in conditions)),
    ]
