"""The fewest clusters with which a conventional design of a given m has the power."""

from functools import cache

from gssw_core.design.balanced import balanced_switch_times
from gssw_core.design.calibration import AsAnalysed
from gssw_core.design.characteristics import evaluate
from gssw_core.design.design import Design, is_estimable
from gssw_core.design.fixed_sample import has_power
from gssw_core.design.information import least_passing
from gssw_core.design.scenario import Scenario, estimates_variances
from gssw_core.design.scenario_changes import with_one_analysis
from gssw_core.foundation.cancelling import Checkpoint, carry_on
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_CLUSTERS
from gssw_core.optimiser.cluster_count import with_clusters
from gssw_core.optimiser.questions import design_at
from gssw_core.optimiser.scan import least_near
from gssw_core.simulation.analysed import as_analysed

_MOST_GROWTH, _MOST_ADDED = 2, 20  # a plan that needs more than both allow is not short of clusters


def fewest_clusters(
    scenario: Scenario, m: int, checkpoint: Checkpoint = carry_on
) -> tuple[Scenario, Design, AsAnalysed | None]:
    """Return the scenario with the fewest clusters at which `design_at` has the power, and that design.

    Under a plan the power is simulated, and the rates come too. Any cluster sizes stand for how sizes vary.
    """

    @cache
    def trial(clusters: int) -> tuple[Scenario, Design]:
        checkpoint()
        changed = with_clusters(scenario, clusters)
        return changed, design_at(changed, m)

    @cache
    def rates(clusters: int) -> AsAnalysed:
        return as_analysed(*trial(clusters), checkpoint=checkpoint)

    def is_enough(clusters: int, *, is_simulated: bool) -> bool:
        try:
            if is_simulated:
                return rates(clusters).power >= 1 - scenario.beta
            return evaluate(*trial(clusters)).meets_power
        except InputError:  # too few for the pins, for the effect to be estimated, or for the plan's model
            return False

    most = _most_allowed(scenario)
    least = least_near(
        lambda clusters: is_enough(clusters, is_simulated=False), _guess(scenario, m), range(2, most + 1)
    )
    if least is not None and estimates_variances(scenario):
        most = min(most, max(_MOST_GROWTH * least, least + _MOST_ADDED))
        least = least_near(lambda clusters: is_enough(clusters, is_simulated=True), least + 1, range(2, most + 1))
    if least is None:
        trial(most)  # raises if the cause is not a lack of power
        power = f"{100 * (1 - scenario.beta):g}% power"
        raise InputError("m", f"with an m of {m:,}, no number of clusters up to {most:,} gives {power}")
    return *trial(least), rates(least) if estimates_variances(scenario) else None


def _guess(scenario: Scenario, m: int) -> int:
    """Return one more than the equal clusters that a single analysis would need, which is far quicker to find."""
    plain = with_one_analysis(scenario).replace(cluster_sizes=())

    def is_enough(clusters: int) -> bool:
        try:
            changed = plain.replace(clusters=clusters)
            times = balanced_switch_times(changed)
            return is_estimable(changed, times) and has_power(changed, m, times)
        except InputError:
            return clusters > scenario.clusters  # the limits have no room for so many

    return (least_passing(is_enough, 2, MAX_CLUSTERS) or MAX_CLUSTERS) + 1


def _most_allowed(scenario: Scenario) -> int:
    """Return the most clusters that the scenario's other settings leave room for."""

    def is_refused(clusters: int) -> bool:
        try:
            with_clusters(scenario, clusters)
        except InputError:
            return True
        return False

    return (least_passing(is_refused, scenario.clusters, MAX_CLUSTERS) or MAX_CLUSTERS + 1) - 1
