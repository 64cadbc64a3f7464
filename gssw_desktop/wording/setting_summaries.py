"""Sums up the settings that the Scenario tab keeps one click away. A summary is empty while nothing is set."""

from gssw_core import Scenario
from gssw_core.design import allowed_m, allowed_switches, central_cluster_effects, scaled_weights, size_variation
from gssw_core.foundation import counted, listed
from gssw_core.model import TERM_NAMES
from gssw_desktop.wording.analysis_summaries import planned_fit
from gssw_desktop.wording.effect_scale import EffectScale
from gssw_desktop.wording.scenario_summaries import lengths

REASONS = {"both": "efficacy or futility", "efficacy": "efficacy only", "futility": "futility only"}
WEIGHT_PRESETS = {
    "Balanced": (1, 1, 1),
    "Save most if it fails": (1, 0, 1),
    "Save most if it works": (0, 1, 1),
    "Expected size only": (1, 1, 0),
    "Smallest maximum": (0, 0, 1),
}

_MOST_LISTED = 3


def plan(scenario: Scenario) -> str:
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


def stops(scenario: Scenario) -> str:
    periods, reasons = scenario.analyses, scenario.reasons_by_interim
    parts = []
    for reason in ("efficacy", "futility") if len(set(reasons)) > 1 else ():
        if chosen := [period for period, each in zip(periods, reasons, strict=False) if each == reason]:
            parts.append(f"{REASONS[reason]} after {_periods(chosen)}")
    if fixed := [period for period, z in zip(periods, scenario.fixed_futility, strict=False) if z is not None]:
        parts.append(f"futility fixed after {_periods(fixed)}")
    return _joined(*parts)


def effect(scenario: Scenario) -> str:
    transition, window, varies = (
        scenario.transition_periods,
        scenario.exposure_window,
        scenario.model.variance.treatment,
    )
    return _joined(
        counted(transition, "transition period") if transition else "",
        f"builds up over {counted(len(scenario.build_up), 'period')}" if scenario.build_up else "",
        f"exposure {lengths(window)}" if window else "",
        "varies between clusters" if varies else "",
    )


def effect_in_clusters(scenario: Scenario) -> str:
    """Return what the effect's variance between clusters amounts to, or nothing if there is none."""
    if not scenario.model.variance.treatment:
        return ""
    scale = EffectScale(scenario.scale)
    low, high = map(scale.brief, central_cluster_effects(scenario))
    return f"In 95% of clusters the {scale.noun} would be between {low} and {high}."


def cells(scenario: Scenario) -> str:
    window, gaps = scenario.observed_window, sum(len(gap.periods) for gap in scenario.unobserved)
    return _joined(
        f"unequal clusters (CV {size_variation(scenario):.2f})" if scenario.model.cells.has_unequal_sizes else "",
        "unequal periods" if set(scenario.period_sizes) - {1} else "",
        f"staircase of {window.before} before and {window.after} after" if window else "",
        counted(gaps, "unobserved cell") if gaps else "",
    )


def limits(scenario: Scenario) -> str:
    rollout, switches, sizes = scenario.rollout, allowed_switches(scenario), allowed_m(scenario)
    if switches[-1] <= scenario.periods:
        timing = f"switches in periods {switches[0]} to {switches[-1]}"
    else:
        timing = f"switches from period {switches[0]}" if switches[0] > 1 else ""
    return _joined(
        timing,
        f"at most {rollout.max_per_period:,} in a period" if rollout.max_per_period else "",
        f"m from {sizes[0]:,} to {sizes[-1]:,}" if scenario.min_m or scenario.max_m else "",
        f"{len(rollout.pinned):,} pinned" if rollout.pinned else "",
    )


def weight_preset(scenario: Scenario) -> str:
    """Return the name of the preset that has the scenario's weights, or nothing if none has."""
    weights = scaled_weights(scenario)
    return next((name for name, each in WEIGHT_PRESETS.items() if weights == tuple(w / sum(each) for w in each)), "")


def weights(scenario: Scenario) -> str:
    return _joined(weight_preset(scenario) or f"weights {' : '.join(f'{weight:.3g}' for weight in scenario.weights)}")


def _periods(periods: list[int]) -> str:
    return f"{'period' if len(periods) == 1 else 'periods'} {listed(map(str, periods), _MOST_LISTED)}"


def _joined(*parts: str) -> str:
    joined = "; ".join(filter(None, parts))
    is_symbol = joined.startswith("m ")
    return joined and f"{joined[0] if is_symbol else joined[0].upper()}{joined[1:]}."
