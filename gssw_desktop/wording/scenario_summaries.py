"""Words a scenario's hypotheses and assumptions, the same in the window and on the command line."""

from dataclasses import dataclass

from gssw_core import Scenario
from gssw_core.design import size_variation, two_sided_alpha


@dataclass(frozen=True)
class EffectNames:
    """The names for one of the two effects at which a design is judged."""

    words: str  # as in "Expected, no effect"
    phrase: str  # as in "measurements with no effect"
    tau: str
    enm: str


def cases(scenario: Scenario) -> tuple[EffectNames, EffectNames]:
    """Return the names for the null hypothesis and for the alternative."""
    if scenario.margin:
        return (
            EffectNames("at the margin", "at the margin", _signed(scenario.hypothesis.null_effect), "ENM(H₀)"),
            EffectNames(
                "as assumed", "with the assumed effect", _signed(scenario.hypothesis.alternative_effect), "ENM(H₁)"
            ),
        )
    delta = "δ" if scenario.better == "higher" else "−δ"
    return EffectNames("no effect", "with no effect", "0", "ENM(0)"), EffectNames(
        "effect δ", "with effect δ", delta, "ENM(δ)"
    )


def hypothesis(scenario: Scenario) -> str:
    side = "≤" if scenario.better == "higher" else "≥"
    effect = "difference" if scenario.outcome is None else f"difference in {means_name(scenario)}s"
    return (
        f"Tests H₀: τ {side} {_signed(scenario.hypothesis.null_effect, 7)}, "
        f"where τ is the {effect}, intervention minus control. "
        f"The two-sided equivalent of α is {two_sided_alpha(scenario):.10g}."
    )


def means_name(scenario: Scenario) -> str:
    return "proportion" if scenario.outcome is not None and scenario.outcome.kind == "binary" else "rate"


def approximation(scenario: Scenario) -> str:
    """Return a note on the normal approximation, or nothing for a continuous outcome."""
    if (outcome := scenario.outcome) is None:
        return ""
    mean = (outcome.control + outcome.intervention) / 2
    if outcome.kind == "binary":
        convention = f"the total variance is p(1 − p), at the two proportions’ mean of {mean:.6g}"
    else:
        convention = f"the residual variance is the two rates’ mean, {mean:.6g}, as for Poisson counts"
    return f"Normal approximation: {convention}. Correlations are on that scale too."


def size_spread(scenario: Scenario) -> str:
    if not scenario.cluster_sizes:
        return ""
    return f"Sizes are relative, and scaled to a mean of m. Their CV is {size_variation(scenario):.2f}."


def _signed(value: float, digits: int = 3) -> str:
    return f"{value:z.{digits}g}".replace("-", "−")
