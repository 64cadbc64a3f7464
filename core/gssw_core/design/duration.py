"""How long a trial runs on average, when it may stop early."""

from gssw_core.design.characteristics import Behaviour, Characteristics
from gssw_core.design.scenario import Scenario


def expected_periods(scenario: Scenario, found: Characteristics) -> tuple[float, float]:
    """Return the expected number of periods under the null hypothesis, and under the alternative.

    If `found` has simulated expected sizes, the durations follow them. That is exact if there are two analyses or all
    periods hold the same number of measurements. Otherwise only the change from known variances is approximate.
    """
    first, last = scenario.analyses[0], scenario.analyses[-1]
    later_measurements = found.measurements[-1] - found.measurements[0]
    periods_per_measurement = (last - first) / later_measurements if later_measurements else 0

    def duration(known: Behaviour, enm: float) -> float:
        stops = zip(scenario.analyses, known.stop_for_futility, known.stop_for_efficacy, strict=True)
        saved = sum((last - period) * (futility + efficacy) for period, futility, efficacy in stops)
        return min(max(last - saved + (enm - known.enm) * periods_per_measurement, first), last)

    return duration(found.null, found.enm_null), duration(found.alternative, found.enm_alternative)
