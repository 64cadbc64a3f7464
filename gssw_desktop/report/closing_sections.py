"""Builds the sections that end both kinds of report, such as the limitations and the script."""

import datetime
from collections.abc import Mapping, Sequence

from gssw_core import Design, Scenario, __version__
from gssw_core.design import valid_calibration
from gssw_desktop.report.content import Script, Section, long_date, prose
from gssw_desktop.report.sample_size_text import is_exchangeable
from gssw_desktop.report.sentence_parts import can_stop_early, has_non_binding_futility, interim_boundaries, series
from gssw_desktop.wording import design_summaries


def limits_section(scenario: Scenario, design: Design, further: Sequence[str]) -> Section:
    variance, outcome = scenario.model.variance, scenario.outcome
    variances = "The error rates take the variances as known. Estimating them raises the type-I error"
    if valid_calibration(scenario, design):
        variances = (
            "The calibration allows for estimating the variances by REML, if their true values are those assumed. "
            "It has Monte Carlo error, and adjusted inference under it is approximate."
        )
    elif scenario.clusters <= design_summaries.FEW_CLUSTERS:
        variances += f", and with {scenario.clusters} clusters that can matter. Simulation can show by how much."
    else:
        variances += f", though less with many clusters, such as these {scenario.clusters:,}, than with few."
    timing = "to build up exactly as stated" if scenario.build_up else "not to change with time or exposure"
    said = [
        variances,
        "The correlation structure is assumed to be right. "
        + (
            "If the correlation really weakens between periods, and the analysis ignores that, the type-I error rises."
            if is_exchangeable(variance)
            else "If the analysis leaves out a source of correlation, the type-I error can rise."
        ),
        f"The effect is assumed to be the same in every cluster, and {timing}. All clusters share one trend in time.",
        "The outcome is treated as normal, with one variance in both conditions. That is unreliable when events are "
        "few" + (", or nearly certain." if outcome.kind == "binary" else ", or overdispersed.")
        if outcome
        else "The outcome is treated as normal, with one variance in both conditions.",
        "The cohort is closed: nobody joins or leaves it." if scenario.model.is_cohort else "",
    ]
    if can_stop_early(scenario, design):
        is_binding = bool(interim_boundaries(scenario, design.futility)) and not has_non_binding_futility(
            scenario, design
        )
        said += [
            "Each interim analysis needs all the outcomes so far, before the next period begins. "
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
    seeds = {"the randomisation": drawn and drawn.seed, "the calibration": calibration and calibration.seed}
    return {use: seed for use, seed in seeds.items() if isinstance(seed, int)}


def calibration_remark(scenario: Scenario, design: Design) -> str:
    return "It takes the calibration’s results as recorded." if valid_calibration(scenario, design) else ""
