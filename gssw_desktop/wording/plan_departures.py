"""Words how an analysis departs from its plan."""

from collections.abc import Sequence

from gssw_core import AnalysisRecord, PlanDeparture
from gssw_core.foundation import listed
from gssw_desktop.wording import fit_summaries
from gssw_desktop.wording.vocabulary import USUAL_WORDS, Vocabulary


def departures_from_plan(record: AnalysisRecord, words: Vocabulary = USUAL_WORDS) -> list[str]:
    """Return a sentence on each way in which a record is not as planned."""
    return [_sentence(each, words) for each in record.plan_departures]


def in_brief(record: AnalysisRecord) -> str:
    """Return one sentence that names those ways, or nothing if there are none."""
    aspects = {"early end": "timing", "extension": "timing"}
    names = [aspects.get(each.aspect, each.aspect) for each in record.plan_departures]
    return f"This analysis departs from the plan in its {listed(names)}." if names else ""


def _sentence(departure: PlanDeparture, words: Vocabulary) -> str:
    both = departure.used, departure.planned
    if departure.aspect == "test":
        used, planned = map(_test, both)
        return f"It uses {used}, where the plan has {planned}."
    if departure.aspect == "model":
        used, planned = (fit_summaries.model_name("".join(x[:1]), random_treatment=len(x) > 1) for x in both)
        return f"Its model is {used}, where the plan’s is {planned}."
    if departure.aspect == "covariates":
        used, planned = (listed(names, len(names)) if names else "nothing" for names in both)
        return f"It adjusts for {used}, where the plan adjusts for {planned}."
    used, planned = (f"{words.period.one} {''.join(each)}" for each in both)
    return {
        "timing": f"It follows {used}, where the next analysis was due after {planned}.",
        "early end": f"It ends the trial after {used}, where the plan goes on to {planned}.",
        "extension": f"It lets the trial go on after {used}, where the plan ends with {planned}.",
    }[departure.aspect]


def _test(names: Sequence[str]) -> str:
    name = "".join(names)
    if name == "known":
        return "the planned variances, taken as known"
    return f"estimated variances and the {fit_summaries.TEST_NAMES.get(name, name)} test"
