"""Words what baseline data show, the same in the window and on the command line."""

from gssw_core import Baseline, Scenario
from gssw_core.estimation import dispersion_of
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.shown import between
from gssw_desktop.wording.stage_columns import Column
from gssw_desktop.wording.vocabulary import USUAL_WORDS, Vocabulary


def answer(baseline: Baseline) -> str:
    return f"The ICC is {text.brief(baseline.icc)} (95% interval {_range(baseline.icc_interval)})."


def estimate_columns(baseline: Baseline, words: Vocabulary = USUAL_WORDS) -> list[Column]:
    """Return a row for each estimate, with its interval if it has one."""
    mean = "Proportion with the event" if baseline.kind == "binary" else "Mean"
    if baseline.follow_up is not None:
        mean = f"Mean count in a follow-up of {text.brief(baseline.follow_up, 3)}"
    rows = [
        ("Intracluster correlation (ICC)", baseline.icc, 2, baseline.icc_interval),
        ("Cluster autocorrelation (CAC)", baseline.cac, 2, baseline.cac_interval),
        ("Correlation one period apart (decay)", baseline.decay, 2, None),
        ("Individual autocorrelation (IAC)", baseline.iac, 2, None),
        (mean, baseline.mean, 3, None),
        ("Total SD", None if baseline.kind == "binary" else baseline.sd, 3, None),
        (f"Mean size, per {words.cluster.one} per period", baseline.mean_size, 3, None),
        ("CV of sizes", baseline.size_cv, 2, None),
    ]
    shown = [(name, text.brief(value, digits), _range(ends)) for name, value, digits, ends in rows if value is not None]
    headings = ("", "Estimate", "95% interval")
    return [Column.named(heading, cells) for heading, cells in zip(headings, zip(*shown, strict=True), strict=True)]


def method(baseline: Baseline) -> str:
    periods = "with fixed period effects " if len(baseline.data.periods) > 1 else ""
    scale = " They are those of the 0s and 1s, as a scenario’s are." if baseline.kind == "binary" else ""
    single = " One period cannot show how they fade with time." if len(baseline.data.periods) == 1 else ""
    return (
        f"The correlations are REML estimates from the {baseline.model} linear mixed model {periods}"
        f"and have profile-likelihood intervals.{scale}{single} Sizes and correlations carry over to the trial only "
        "if its periods are as long as these."
    )


def warnings(baseline: Baseline, scenario: Scenario | None) -> list[str]:
    """Return the reasons for caution, with any that concern the scenario which the estimates are for."""
    found = [*baseline.warnings, *baseline.data.warnings]
    if scenario is None:
        return found
    outcome = scenario.outcome
    if outcome is not None and outcome.kind == baseline.kind == "count" and (times := dispersion_of(baseline)):
        found.append(
            f"The counts vary {times:.1f} times as much as the Poisson counts that the scenario assumes, so it would "
            "overstate the power. Treat the outcome as continuous, with this SD."
        )
    if baseline.iac is not None and not scenario.model.is_cohort:
        found.append("The data follow a cohort, but the study’s trial is cross-sectional, so the IAC is not used.")
    return found


def _range(ends: tuple[float, float] | None) -> str:
    if ends is None:
        return ""
    return between(*(text.significant(end, 2) if 0 < end < 0.99 else text.brief(end) for end in ends))
