"""Describes the changes that would let an infeasible trial have its power."""

from gssw_core import InputError, Scenario, WayOut
from gssw_desktop.wording.effect_scale import EffectScale
from gssw_desktop.wording.number_text import percent
from gssw_desktop.wording.vocabulary import USUAL_WORDS, Vocabulary

_SHORT_OF_POWER = ("scenario.beta", "scenario.max_m", "scenario.plan", "scenario.fixed_futility")
_TITLES = {"max_m": "More {measurements}", "clusters": "More {clusters}", "periods": "A longer trial"}
_TITLES |= {"power": "Less power", "effect": "A larger effect"}


def is_short_of_power(error: InputError) -> bool:
    """Return whether a search was refused for a reason that the ways out can mend."""
    return error.field in _SHORT_OF_POWER


def no_way(scenario: Scenario, circumstance: str = "within these limits") -> str:
    return f"No design reaches {percent(1 - scenario.beta)} power {circumstance}."


def title(way: WayOut, words: Vocabulary = USUAL_WORDS) -> str:
    return _TITLES[way.change].format(measurements=words.measurement.many, clusters=words.cluster.many)


def figure(scenario: Scenario, change: str, words: Vocabulary = USUAL_WORDS) -> str:
    """Return the setting that a way out changes, as it is in a scenario."""
    match change:
        case "max_m":
            return f"up to {scenario.max_m:,} {words.per_cell}"
        case "clusters":
            return words.cluster.count(scenario.clusters)
        case "periods":
            return words.period.count(scenario.periods)
        case "power":
            return f"{percent(1 - scenario.beta)} power"
    if (outcome := scenario.outcome) is None:
        return f"an effect of {EffectScale(scenario.scale).brief(scenario.hypothesis.alternative_effect)}"
    mean = f"{100 * outcome.intervention:.3g}%" if outcome.kind == "binary" else f"{outcome.intervention:.3g}"
    return f"{mean} with the intervention"


def description(scenario: Scenario, way: WayOut, words: Vocabulary = USUAL_WORDS) -> str:
    """Return such as "14 hospitals in place of 10", with the m that it may take if that has no limit."""
    before = f"{scenario.max_m:,}" if way.change == "max_m" else figure(scenario, way.change, words)
    before = before.removesuffix(" with the intervention").removeprefix("an effect of ")
    before = before.split()[0] if way.change in ("clusters", "periods", "power") else before
    size = f", with up to about {way.m:,} {words.per_cell}" if scenario.max_m is None else ""
    return f"{figure(way.scenario, way.change, words)} in place of {before}{size}"
