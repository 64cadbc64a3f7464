"""Sums up the settings that the Scenario tab keeps one click away. Most are empty while nothing is set."""

from gssw_core import Scenario
from gssw_core.design import allowed_switches, central_cluster_effects, scaled_weights, size_variation
from gssw_core.foundation import CLUSTER, PERIOD, PERSON, counted, listed
from gssw_core.model import TERM_NAMES
from gssw_desktop.wording.analysis_summaries import planned_fit
from gssw_desktop.wording.effect_scale import EffectScale
from gssw_desktop.wording.entries import quoted
from gssw_desktop.wording.number_text import percent
from gssw_desktop.wording.scenario_summaries import lengths, means_name
from gssw_desktop.wording.vocabulary import Vocabulary, short_date

REASONS = {"both": "efficacy or futility", "efficacy": "efficacy only", "futility": "futility only"}
WEIGHT_PRESETS = {
    "Balanced": (1, 1, 1),
    "Save most if it fails": (1, 0, 1),
    "Save most if it works": (0, 1, 1),
    "Expected size only": (1, 1, 0),
    "Smallest maximum": (0, 0, 1),
}

_MOST_LISTED = 3


def naming(scenario: Scenario, words: Vocabulary) -> str:
    """Return the trial's own words and dates or, while it has none, an invitation to give them."""
    is_named = (words.cluster, words.person) != (CLUSTER, PERSON)
    start = words.first_day(1)
    periods = f"periods of {words.duration(1)}" if words.period == PERIOD else words.period.many
    return (
        _joined(
            f"{words.person.many} in {words.cluster.many}" if is_named else "",
            "" if words.calendar is None else f"{periods}{f' from {short_date(start)}' if start else ''}",
        )
        or "Use your own, such as patients and hospitals."
    )


def span(periods: int, words: Vocabulary) -> str:
    """Return when a trial ends or how long it lasts, if its calendar says more than its number of periods does."""
    if (last := words.last_day(periods)) is not None:
        return f"ends {short_date(last)}"
    return "" if words.calendar is None or words.calendar.length == 1 else f"{words.duration(periods)} in all"


def analyses(scenario: Scenario, earliest: int, words: Vocabulary) -> str:
    """Return when the interim analyses fall, and how to change that. None can come before the `earliest` period."""
    interims = list(scenario.analyses[:-1])
    said = "None, so the trial cannot stop early."
    if interims:
        dated = [
            f"{period} ({day})" if (day := short_date(words.last_day(period))) else str(period) for period in interims
        ]
        said = f"After {words.period.one if len(dated) == 1 else words.period.many} {listed(dated, len(dated))}."
    if earliest > 1:
        said += f" Any before {words.period.one} {earliest} is too early for the exposure window."
    return f"{said} Click a {words.period.one} to add {'or remove ' if interims else ''}one."


def aim(scenario: Scenario, words: Vocabulary) -> str:
    of_means = "means" if scenario.outcome is None else f"{means_name(scenario)}s"
    scale = EffectScale(scenario.scale)
    measure = scale.noun if scale.is_ratio else f"difference in {of_means}"
    return _joined("non-inferiority" if scenario.margin else "superiority", measure)


def variation(scenario: Scenario, words: Vocabulary) -> str:
    variance = scenario.model.variance
    cohort = "closed cohort" if variance.retention == 1 else f"open cohort that keeps {percent(variance.retention)}"
    return _joined(
        f"{cohort} (IAC {quoted(variance.iac, 2)})" if variance.individual else "",
        f"decay of {quoted(variance.decay, 2)} per {words.period.one}" if variance.decay < 1 else "",
    )


def plan(scenario: Scenario, words: Vocabulary) -> str:
    if scenario.plan is None:
        return ""
    covariates = scenario.plan.covariates
    return _joined(planned_fit(scenario), f"adjusted for {counted(len(covariates), 'covariate')}" if covariates else "")


def plan_cautions(scenario: Scenario) -> str:
    """Return what a user should know of the plan's model, test and covariates."""
    if scenario.plan is None:
        return "Choose a model or a test, or name covariates, to make a plan."
    planned, notes = scenario.model.by_plan(scenario.plan), []
    if omitted := [TERM_NAMES[key] for key in scenario.model.structure.parameters if key not in planned.structure]:
        notes.append(f"This model leaves out the assumed {listed(omitted)}, which can raise the type-I error.")
    if planned.test == "wald":
        notes.append("The Wald test exceeds α with few clusters, unless the design is calibrated.")
    if scenario.plan.covariates:
        notes.append("Give the variances that are left after adjusting for the covariates.")
    return " ".join(notes)


def stops(scenario: Scenario, words: Vocabulary) -> str:
    periods, reasons = scenario.analyses, scenario.reasons_by_interim
    parts = []
    if reasons and scenario.reasons_to_stop != "efficacy":
        parts.append(f"{'binding' if scenario.binding_futility else 'non-binding'} futility")
    for reason in ("efficacy", "futility") if len(set(reasons)) > 1 else ():
        if chosen := [period for period, each in zip(periods, reasons, strict=False) if each == reason]:
            parts.append(f"{REASONS[reason]} after {_periods(chosen, words)}")
    if fixed := [period for period, z in zip(periods, scenario.fixed_futility, strict=False) if z is not None]:
        parts.append(f"futility fixed after {_periods(fixed, words)}")
    return _joined(*parts)


def effect(scenario: Scenario, words: Vocabulary) -> str:
    transition, window, varies = (
        scenario.transition_periods,
        scenario.exposure_window,
        scenario.model.variance.treatment,
    )
    return (
        _joined(
            counted(transition, "transition period") if transition else "",
            f"builds up over {words.duration(len(scenario.build_up))}" if scenario.build_up else "",
            f"exposure {lengths(window)}" if window else "",
            f"varies between {words.cluster.many}" if varies else "",
        )
        or "No transition period, such as for training."
    )


def effect_in_clusters(scenario: Scenario, words: Vocabulary) -> str:
    """Return what the effect's variance between clusters amounts to, or nothing if there is none."""
    if not scenario.model.variance.treatment:
        return ""
    scale = EffectScale(scenario.scale)
    low, high = map(scale.brief, central_cluster_effects(scenario))
    return f"In 95% of {words.cluster.many} the {scale.noun} would be between {low} and {high}."


def cells(scenario: Scenario, words: Vocabulary) -> str:
    window, gaps = scenario.observed_window, sum(len(gap.periods) for gap in scenario.unobserved)
    return _joined(
        f"unequal {words.cluster.many} (CV {size_variation(scenario):.2f})"
        if scenario.model.cells.has_unequal_sizes
        else "",
        "unequal periods" if set(scenario.period_sizes) - {1} else "",
        f"staircase of {window.before} before and {window.after} after" if window else "",
        counted(gaps, "unobserved cell") if gaps else "",
    )


def limits(scenario: Scenario, words: Vocabulary) -> str:
    rollout, switches = scenario.rollout, allowed_switches(scenario)
    if switches[-1] <= scenario.periods:
        timing = f"switches in {words.period.many} {switches[0]} to {switches[-1]}"
    else:
        timing = f"switches from {words.period.one} {switches[0]}" if switches[0] > 1 else ""
    return _joined(
        timing,
        f"at most {rollout.max_per_period:,} in a {words.period.one}" if rollout.max_per_period else "",
        _limits_on_m(scenario),
        f"{len(rollout.pinned):,} pinned" if rollout.pinned else "",
    )


def weight_preset(scenario: Scenario) -> str:
    """Return the name of the preset that has the scenario's weights, or nothing if none has."""
    weights = scaled_weights(scenario)
    return next((name for name, each in WEIGHT_PRESETS.items() if weights == tuple(w / sum(each) for w in each)), "")


def weights(scenario: Scenario, words: Vocabulary) -> str:
    return _joined(weight_preset(scenario) or f"weights {' : '.join(f'{weight:.3g}' for weight in scenario.weights)}")


def _limits_on_m(scenario: Scenario) -> str:
    least, most = scenario.min_m, scenario.max_m
    if least and most:
        return f"m fixed at {most:,}" if least == most else f"m from {least:,} to {most:,}"
    return f"m at least {least:,}" if least else f"m at most {most:,}" if most else ""


def _periods(periods: list[int], words: Vocabulary) -> str:
    return f"{words.period.one if len(periods) == 1 else words.period.many} {listed(map(str, periods), _MOST_LISTED)}"


def _joined(*parts: str) -> str:
    joined = "; ".join(filter(None, parts))
    is_symbol = joined.startswith("m ")
    return joined and f"{joined[0] if is_symbol else joined[0].upper()}{joined[1:]}."
