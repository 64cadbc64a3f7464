"""Builds the sections that end both kinds of report, such as the limitations and the script."""

import datetime
from collections.abc import Mapping, Sequence

from gssw_core import Design, Scenario, __version__
from gssw_core.design import estimates_variances, valid_calibration, valid_sizing
from gssw_desktop.report.assumption_text import is_exchangeable
from gssw_desktop.report.content import Script, Section, long_date, prose
from gssw_desktop.report.sentence_parts import can_stop_early, has_non_binding_futility, interim_boundaries, series
from gssw_desktop.wording import design_summaries, error_rates
from gssw_desktop.wording.vocabulary import USUAL_WORDS, Vocabulary


def limits_section(
    scenario: Scenario, design: Design, further: Sequence[str], words: Vocabulary = USUAL_WORDS
) -> Section:
    said = [
        _variances(scenario, design, words),
        _structure(scenario),
        _effect(scenario, words),
        _distribution(scenario),
        _cohort(scenario),
        "Simulated trials have no covariates, so the power does not allow for degrees of freedom lost to them."
        if estimates_variances(scenario) and scenario.plan and scenario.plan.covariates
        else "",
    ]
    if can_stop_early(scenario, design):
        is_binding = bool(interim_boundaries(scenario, design.futility)) and not has_non_binding_futility(
            scenario, design
        )
        said += [
            f"Each interim analysis needs all the outcomes so far, before the next {words.period.one} begins. "
            "Late outcomes reduce both its information and the saving from stopping.",
            "Futility is binding: going on past a futility boundary can raise the type-I error above α."
            if is_binding
            else "",
            "Futility is non-binding: going on past a futility boundary keeps the type-I error, but raises the "
            "expected size."
            if has_non_binding_futility(scenario, design)
            else "",
        ]
    return Section("Limits of the method", [prose(each, role="bullet") for each in (*said, *further)])


def _variances(scenario: Scenario, design: Design, words: Vocabulary) -> str:
    if valid_calibration(scenario, design):
        return (
            f"The calibration allows for estimating the variances by {error_rates.estimation_name(scenario)}, if their "
            "true values are those assumed. It has Monte Carlo error, and adjusted inference under it is approximate."
        )
    if estimates_variances(scenario):
        return (
            "Each analysis estimates the variances, so the type-I error depends little on their planned values, but "
            f"the power does. The test is approximate with few {words.cluster.many}, and simulated figures have "
            "Monte Carlo error."
        )
    said = (
        "The error rates take the variances as known. Keeping the planned ones holds α only if they are right, and "
        "estimating them for a Wald test raises the type-I error"
    )
    clusters = words.cluster.count(scenario.clusters)
    if scenario.clusters <= design_summaries.FEW_CLUSTERS:
        return f"{said}, which with {clusters} can matter. An analysis plan guards against both."
    return f"{said}, though less with as many as {clusters} than with few."


def _structure(scenario: Scenario) -> str:
    if scenario.plan is not None and scenario.model.by_plan(scenario.plan).test == "robust":
        return "The power relies on the assumed correlation structure. The robust test does not."
    risk = "If the analysis leaves out a source of correlation, the type-I error can rise."
    if is_exchangeable(scenario.model.variance) and not estimates_variances(scenario):
        risk = (
            "If the correlation really weakens between periods, and the analysis ignores that, the type-I error rises."
        )
    return f"The correlation structure is assumed to be right. {risk}"


def _effect(scenario: Scenario, words: Vocabulary) -> str:
    across = f"be the same in every {words.cluster.one}"
    if scenario.model.variance.treatment:
        across = f"vary between {words.cluster.many} independently of their other effects"
    timing = "to build up exactly as stated" if scenario.build_up else "not to change with time or exposure"
    if scenario.exposure_window:
        timing = "to change with exposure but not with calendar time"
    return f"The effect is assumed to {across}, and {timing}. All {words.cluster.many} share one trend in time."


def _distribution(scenario: Scenario) -> str:
    if (outcome := scenario.outcome) is None:
        return "The outcome is treated as normal, with one variance in both conditions."
    said = "The outcome is treated as normal, with one variance in both conditions."
    if scenario.scale != "difference":
        said = (
            "Calculated figures take the log of the estimated ratio as normal, with each cell’s variance linearised "
            "about its mean at the assumed effect."
        )
    other = "nearly certain" if outcome.kind == "binary" else "overdispersed"
    return f"{said} That is unreliable when events are few, or {other}."


def _cohort(scenario: Scenario) -> str:
    if not scenario.model.is_cohort:
        return ""
    if scenario.model.variance.retention == 1:
        return "The cohort is closed: nobody joins or leaves it."
    return "People leave the cohort at random, whatever their outcomes. Each is replaced, and none returns."


def reproducing_section(
    date: datetime.date, seeds: Mapping[str, int], script: Script, beyond: Sequence[str]
) -> Section:
    """Return the section on reproducing the report. `beyond` says, in sentences, what the script does not repeat."""
    listed = f"Seeds: {series(f'{seed} for {use}' for use, seed in seeds.items())}." if seeds else "No seed was needed."
    return Section(
        "Reproducing the numbers",
        [
            prose(f"This report was written by GSSW {__version__} on {long_date(date)}.", listed, leads_on=True),
            prose(
                "The Python script below recreates its numbers, before rounding. It needs the gssw_core library, "
                "which comes with GSSW’s Python package, and no other file.",
                *beyond,
                leads_on=True,
            ),
            script,
        ],
    )


def design_seeds(scenario: Scenario, design: Design) -> dict[str, int]:
    drawn, calibration = design.randomisation, valid_calibration(scenario, design)
    sizing = valid_sizing(scenario, design)
    seeds = {
        "the randomisation": drawn and drawn.seed,
        "the calibration": calibration and calibration.seed,
        "the sizing": sizing and sizing.seed,
    }
    return {use: seed for use, seed in seeds.items() if isinstance(seed, int)}


def calibration_remark(scenario: Scenario, design: Design) -> str:
    return "It takes the calibration’s results as recorded." if valid_calibration(scenario, design) else ""
