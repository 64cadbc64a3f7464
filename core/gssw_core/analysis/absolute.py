"""Gives the effect on a binary or count outcome in both absolute and relative terms."""

from dataclasses import dataclass

from gssw_core.model.outcome import Outcome
from gssw_core.sequential.inference import Inference

Figures = tuple[float, float, float]  # an estimate, and its lower and upper limits


@dataclass(frozen=True)
class EffectAtControl:
    """What an effect comes to where the proportion or rate under `control` is as given, which is taken as known.

    The `difference` and the `ratio` are of the two proportions or rates. A limit is held within their range.
    """

    control: float
    intervention: Figures
    difference: Figures
    ratio: Figures


def effect_at_control(outcome: Outcome, control: float, result: Inference) -> EffectAtControl | None:
    """Return an effect applied to a proportion or rate under control, or None if that is at the end of its range."""
    most = 1.0 if outcome.kind == "binary" else float("inf")
    if not 0 < control < most:
        return None
    family = outcome.family
    estimate, lower, upper = (
        min(max(float(family.mean(family.link(control) + effect)), 0.0), most)
        for effect in (result.estimate, result.lower, result.upper)
    )
    return EffectAtControl(
        control,
        (estimate, lower, upper),
        (estimate - control, lower - control, upper - control),
        (estimate / control, lower / control, upper / control),
    )
