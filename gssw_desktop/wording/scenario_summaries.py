"""Words a scenario's hypotheses and assumptions, the same in the window and on the command line."""

from collections.abc import Sequence
from dataclasses import dataclass

from gssw_core import Outcome, Scenario
from gssw_core.design import size_variation, two_sided_alpha
from gssw_core.model import latent_icc
from gssw_desktop.wording.effect_scale import EffectScale
from gssw_desktop.wording.entries import quoted


@dataclass(frozen=True)
class EffectNames:
    """The names for one of the two effects at which a design is judged."""

    words: str  # as in "Expected, no effect"
    phrase: str  # as in "measurements with no effect"
    tau: str  # the effect as users see it, which is a ratio on a ratio scale
    enm: str


def cases(scenario: Scenario) -> tuple[EffectNames, EffectNames]:
    """Return the names for the null hypothesis and for the alternative."""
    scale, test = EffectScale(scenario.scale), scenario.hypothesis
    null, alternative = scale.brief(test.null_effect), scale.brief(test.alternative_effect)
    if scenario.margin:
        return (
            EffectNames("at the margin", "at the margin", null, "ENM(H₀)"),
            EffectNames("as assumed", "with the assumed effect", alternative, "ENM(H₁)"),
        )
    if scale.is_ratio:
        return (
            EffectNames("no effect", "with no effect", null, "ENM(H₀)"),
            EffectNames(
                f"{scale.symbol} {alternative}", f"at the {scale.noun} of {alternative}", alternative, "ENM(H₁)"
            ),
        )
    delta = "δ" if scenario.better == "higher" else "−δ"
    return (
        EffectNames("no effect", "with no effect", null, "ENM(0)"),
        EffectNames("effect δ", "with effect δ", delta, "ENM(δ)"),
    )


def hypothesis(scenario: Scenario) -> str:
    """Return the null hypothesis, what its effect means, and how α is shared between the two sides."""
    scale = EffectScale(scenario.scale)
    relation = "=" if scenario.sides == 2 else "≤" if scenario.better == "higher" else "≥"
    null = f"{scale.symbol} {relation} {quoted(scale.value(scenario.hypothesis.null_effect))}"
    if scale.is_ratio:
        meaning = f"{scale.noun} of intervention to control, conditional on the cluster"
    else:
        of_means = "" if scenario.outcome is None else f" in {means_name(scenario)}s"
        meaning = f"difference{of_means}, intervention minus control"
    if (window := scenario.exposure_window) is not None:
        meaning += f", {'at' if window[0] == window[1] else 'averaged over'} exposure {lengths(window)}"
    if scenario.sides == 2:
        sides = f"Benefit and harm are each tested at {scenario.hypothesis.alpha:.10g}."
    else:
        sides = f"The two-sided equivalent of α is {two_sided_alpha(scenario):.10g}."
    return f"Tests H₀: {null}, where {scale.symbol} is the {meaning}. {sides}"


def lengths(window: Sequence[int]) -> str:
    """Return an exposure window as in "lengths 1 to 3"."""
    first, last = window
    return f"length {first}" if first == last else f"lengths {first} to {last}"


def means_name(scenario: Scenario) -> str:
    return "proportion" if scenario.outcome is not None and scenario.outcome.kind == "binary" else "rate"


def approximation(scenario: Scenario) -> str:
    """Return a note on how the means settle the variances, or nothing for a continuous outcome."""
    if (outcome := scenario.outcome) is None:
        return ""
    mean = (outcome.control + outcome.intervention) / 2
    if outcome.family.is_ratio:
        return _icc_conversion(scenario, outcome, mean)
    if outcome.kind == "binary":
        convention = f"the total variance is p(1 − p), at the two proportions’ mean of {quoted(mean)}"
    else:
        convention = f"the residual variance is the two rates’ mean, {quoted(mean)}, as for Poisson counts"
    return f"Normal approximation: {convention}. Correlations are on that scale too."


def _icc_conversion(scenario: Scenario, outcome: Outcome, mean: float) -> str:
    variance = scenario.model.variance
    if outcome.kind == "binary":
        divisor, where = "p(1 − p)", f"p is the two proportions’ mean, {quoted(mean)}"
    else:
        divisor, where = "μ", f"μ is the mean count in one follow-up, {quoted(mean * outcome.follow_up)}"
    people = "(1 − ICC)(1 − IAC)" if variance.individual else "(1 − ICC)"
    latent = f" The latent ICC, which takes the residual variance as π²/3, is {quoted(latent_icc(variance), 2)}."
    return (
        f"The ICC is on the outcome’s own scale. The clusters’ variance on the log scale is "
        f"ICC / [{people} × {divisor}], where {where}.{latent if outcome.kind == 'binary' else ''}"
    )


def size_spread(scenario: Scenario) -> str:
    if not scenario.cluster_sizes:
        return ""
    return f"Sizes are relative, and scaled to a mean of m. Their CV is {size_variation(scenario):.2f}."
