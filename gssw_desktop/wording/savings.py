"""Compares a design with the best fixed-sample trial, and says so wherever the two are not alike."""

from gssw_core import AsAnalysed, Characteristics, Design, FixedSample, InputError, Scenario
from gssw_core.design import estimates_variances, limit_breaches, valid_calibration
from gssw_core.simulation import characteristics_as_analysed
from gssw_desktop.wording.design_summaries import NO_FIXED_SAMPLE, savings_against
from gssw_desktop.wording.vocabulary import USUAL_WORDS, Vocabulary
from gssw_desktop.wording.ways_out import is_short_of_power

AWAITED = "Finding the best fixed-sample trial to compare with…"


def without_comparator(error: InputError) -> str:
    """Return why there is no fixed-sample trial to compare with, given the refusal of the search for it."""
    if is_short_of_power(error):
        return NO_FIXED_SAMPLE
    return f"The best fixed-sample trial was not found: {error.reason}."


def savings(
    scenario: Scenario,
    design: Design,
    found: Characteristics,
    rates: AsAnalysed | None,
    fixed: FixedSample,
    words: Vocabulary = USUAL_WORDS,
) -> str:
    """Return what a design saves against the best `fixed`-sample trial.

    Under a plan that trial is sized for it, so nothing is claimed without the design's own simulated `rates`.
    """
    size = words.measurement.count(fixed.measurements)
    if rates is None and estimates_variances(scenario):
        return f"Under the plan, the best fixed-sample trial needs {size}."
    if len(scenario.analyses) == 1 and (design.m, design.switch_times) == (fixed.m, fixed.switch_times):
        return f"This is the best fixed-sample trial under the scenario’s limits{' and plan' if scenario.plan else ''}."
    judged = characteristics_as_analysed(scenario, found, rates)
    if not judged.meets_power:
        return f"No saving is claimed for a design that lacks the power. The best fixed-sample trial needs {size}."
    said = savings_against(scenario, judged, fixed.measurements, words)
    differences = " and ".join(_differences(scenario, design, judged, words))
    return f"{said} That is not like with like: {differences}." if differences else said


def _differences(scenario: Scenario, design: Design, judged: Characteristics, words: Vocabulary) -> list[str]:
    is_calibrated = valid_calibration(scenario, design) is not None and not estimates_variances(scenario)
    is_drawn = design.randomisation is not None and scenario.model.cells.has_random_sizes
    differences = {
        "this design exceeds α": not judged.meets_alpha,
        "this design is outside the limits": bool(limit_breaches(scenario, design)),
        "only this design pays for estimating the variances": is_calibrated,
        f"the fixed-sample trial’s {words.cluster.many} are not yet assigned": is_drawn,
    }
    return [difference for difference, applies in differences.items() if applies]
