"""Words a trial's crude outcomes, and its effect in absolute and relative terms."""

from collections.abc import Sequence

from gssw_core import Condition, Inference, Monitoring, Scenario
from gssw_core.analysis import ConditionOutcomes, EffectAtControl, effect_at_control
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.effect_scale import EffectScale
from gssw_desktop.wording.shown import Shown, between

ABSENT = "–"


def outcome_heading(scenario: Scenario, conditions: Sequence[Condition]) -> str:
    """Return what `crude_outcome` gives for these conditions."""
    if scenario.outcome is None:
        return "mean (SD)"
    if any(each.person_time is not None for each in conditions):
        return "events / time\nat risk (rate)"
    return "events (%)" if scenario.outcome.kind == "binary" else "events (rate)"


def crude_outcome(scenario: Scenario, condition: Condition | None) -> str:
    """Return the events with their proportion or rate, or else the mean with any SD."""
    if condition is None:
        return ABSENT
    if scenario.outcome is None:
        sd = condition.sd if isinstance(condition, ConditionOutcomes) else None
        mean = text.effect(condition.mean, planned := scenario.model.variance.sd)
        return mean if sd is None else mean.remarked(text.effect(sd, planned))
    level = level_of(scenario, condition.mean)
    if condition.events is None:
        return level
    time = "" if condition.person_time is None else f" / {text.significant(condition.person_time, 3)}"
    return Shown(f"{condition.events:,}{time}", condition.events).remarked(level)


def level_of(scenario: Scenario, mean: float) -> Shown:
    """Return a proportion as a percentage, or a rate to three digits."""
    if scenario.outcome is None or scenario.outcome.kind != "binary":
        return text.significant(mean, 3)
    return text.formatted(mean, f"z.{_decimals(scenario)}%")


def level_in_words(scenario: Scenario, mean: float) -> str:
    """Return such as "31.2%" or "rate of 0.57"."""
    is_rate = scenario.outcome is not None and scenario.outcome.kind == "count"
    return f"rate of {level_of(scenario, mean)}" if is_rate else level_of(scenario, mean)


def at_control(scenario: Scenario, found: Monitoring) -> tuple[EffectAtControl, str] | None:
    """Return the adjusted effect at the level under control, and where that level came from, if the outcome has one."""
    if scenario.outcome is None or found.adjusted is None:
        return None
    data = found.looks[-1].record.data
    seen = next((each.mean for each in data.conditions if each.name == "control"), None) if data else None
    effect = effect_at_control(scenario.outcome, scenario.outcome.control if seen is None else seen, found.adjusted)
    return None if effect is None else (effect, "planned" if seen is None else "observed")


def effect_rows(scenario: Scenario, adjusted: Inference, error: float, effect: EffectAtControl) -> list[list[str]]:
    """Return the name, estimate and interval of the effect on each scale, beginning with the one analysed."""
    is_binary, scale = scenario.outcome is not None and scenario.outcome.kind == "binary", EffectScale(scenario.scale)
    noun = "Risk" if is_binary else "Rate"
    if is_binary:
        differences = [text.formatted(100 * each, f"z.{_decimals(scenario)}f") for each in effect.difference]
    else:
        differences = [text.effect(each, effect.control) for each in effect.difference]
    absolute = _row(f"{noun} difference{', in percentage points' if is_binary else ''}", differences)
    relative = _row(f"{noun} ratio", [text.formatted(each, ".2f") for each in effect.ratio])
    if not scale.is_ratio:
        return [absolute, relative]
    own = [scale.shown(each, error) for each in (adjusted.estimate, adjusted.lower, adjusted.upper)]
    return [_row(scale.noun.capitalize(), own), *([relative] if is_binary else []), absolute]


def _row(name: str, figures: Sequence[Shown]) -> list[str]:
    return [name, figures[0], between(*figures[1:])]


def _decimals(scenario: Scenario) -> int:
    """Return the decimals of a percentage, of which a rare event needs more."""
    return 2 if scenario.outcome is not None and scenario.outcome.control < 0.02 else 1
