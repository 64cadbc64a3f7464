"""Whether a design that a study already has should give way to one that a search found."""

from gssw_core.design.calibrated_boundaries import valid_calibration
from gssw_core.design.calibration import AsAnalysed
from gssw_core.design.characteristics import evaluate
from gssw_core.design.design import Design, limit_breaches
from gssw_core.design.scenario import Scenario
from gssw_core.foundation.errors import InputError
from gssw_core.optimiser.comparisons import is_clearly_below
from gssw_core.simulation.analysed import rates_at_hand
from gssw_core.simulation.judging import characteristics_as_analysed

_NEAR_POWER = 0.005  # about the uncertainty that sizing by simulation leaves


def may_be_better(scenario: Scenario, design: Design, found: Design, rates: AsAnalysed | None = None) -> bool:
    """Return whether a design meets all that is asked of it, and is smaller or sounder than the one `found`.

    It simulates nothing. `rates` are the design's own as analysed, if it does not hold them. Without any, it is
    taken to have the plan's power if it has about as much as the other with known variances.
    """
    try:
        own = evaluate(scenario, design)
    except InputError:
        return False
    if design == found or limit_breaches(scenario, design):
        return False
    other, rates, other_rates = (
        evaluate(scenario, found),
        rates or rates_at_hand(scenario, design),
        rates_at_hand(scenario, found),
    )
    if rates is None:
        is_sound = own.meets_alpha and own.meets_power and own.power >= other.power - _NEAR_POWER
        return is_sound and is_clearly_below(own.objective, other.objective)
    own = characteristics_as_analysed(scenario, own, rates)
    other = characteristics_as_analysed(scenario, other, other_rates)
    if not (own.meets_alpha and own.meets_power):
        return False
    is_other_unsound = other_rates is None or not (other.meets_alpha and other.meets_power)
    loses_calibration = scenario.plan is None and valid_calibration(scenario, design) is not None
    return is_other_unsound or loses_calibration or is_clearly_below(own.objective, other.objective)
