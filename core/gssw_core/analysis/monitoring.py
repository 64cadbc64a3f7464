"""Follows a real trial through its recorded analyses."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from scipy.special import ndtri

from gssw_core.analysis.conclusions import benefit_in, conclusions, interval_within, suggests_harm
from gssw_core.analysis.final import lacks_freedom
from gssw_core.analysis.projection import Projection
from gssw_core.analysis.records import AnalysisRecord
from gssw_core.analysis.results import Monitoring, Prospect
from gssw_core.analysis.running_trial import RunningTrial
from gssw_core.design.design import Design
from gssw_core.design.scenario import Scenario
from gssw_core.estimation.estimate import Estimate
from gssw_core.foundation.arguments import checking_kinds
from gssw_core.foundation.limits import LARGEST_MAGNITUDE
from gssw_core.foundation.values import checked_number

_LATE_FRACTION, _LITTLE_ALPHA = 0.95, 0.1  # an interim analysis past either leaves a later one little chance


@checking_kinds
def monitor(
    scenario: Scenario, design: Design, records: Sequence[AnalysisRecord], effects: Iterable[float] = ()
) -> Monitoring:
    """Update the boundaries to the observed information, and decide at each recorded analysis in turn.

    Parameters
    ----------
    scenario, design
        The trial and its design.
    records
        The analyses so far, in order, as `record_analysis` makes them.
    effects
        Further true effects at which to give the conditional power.

    Returns
    -------
    Monitoring
        The decisions, the boundaries ahead, conditional power, and the adjusted results after a stop.

    Raises
    ------
    InputError
        If the design does not suit the scenario, or a record follows the end of the trial or is out of order.
    """
    asked = [
        checked_number(effect, "effects", "a number between -1e50 and 1e50", lambda x: abs(x) <= LARGEST_MAGNITUDE)
        for effect in effects
    ]
    trial = RunningTrial(scenario, design)
    for record in records:
        trial.add(record)
    if not trial.looks:
        return Monitoring((), tuple(Projection(trial, at_rate=False).stages), (), None, None, True)
    last, record = trial.looks[-1], trial.counted[-1]
    found = Monitoring(
        tuple(trial.looks),
        (),
        (),
        None,
        None,
        not trial.why_ended(),
        recruitment=None if record.data is None else record.data.recruitment,
        alpha_left=_alpha_left(trial),
        warnings=(
            *(lacks_freedom(scenario, record.degrees_of_freedom) if record.data is None else ()),
            *(doubt.in_full for doubt in last.record.doubts),
        ),
    )
    if not last.stage.is_final:
        considered = scenario.hypothesis.alternative_effect, record.estimate, *asked
        as_planned, at_rate = Projection(trial, at_rate=False), Projection(trial, at_rate=True)
        found = replace(
            found,
            prospects=tuple(
                Prospect(name, effect, as_planned.conditional_power(effect), at_rate.conditional_power(effect))
                for name, effect in _assumed_effects(trial).items()
            ),
            ahead=() if last.decision in ("efficacy", "harm") else tuple(as_planned.stages),
            conditional_power=tuple((effect, as_planned.conditional_power(effect)) for effect in considered),
            conditional_power_at_rate=tuple((effect, at_rate.conditional_power(effect)) for effect in considered),
        )
    if last.decision == "continue" or last.decision == "skipped":
        return found
    was_overruled, benefit = any(look.decision == "futility" for look in trial.looks[:-1]), trial.benefit(record)
    naive, adjusted = conclusions(
        trial.rule, trial.history.information, benefit, last.decision, was_overruled=was_overruled
    )
    is_harmful = last.decision == "harm" or suggests_harm(scenario.hypothesis, benefit, adjusted)
    return replace(found, naive=naive, adjusted=adjusted, suggests_harm=is_harmful)


def _assumed_effects(trial: RunningTrial) -> dict[str, float]:
    hypothesis, record = trial.scenario.hypothesis, trial.counted[-1]
    lower, upper = interval_within(hypothesis, trial.benefit(record), -float(ndtri(hypothesis.alpha)))
    return {
        **({"margin": hypothesis.null_effect} if hypothesis.margin else {}),
        **({"no effect": 0.0} if hypothesis.alternative_effect else {}),
        "designed": hypothesis.alternative_effect,
        "estimate": record.estimate,
        "lower limit": lower,
        "upper limit": upper,
    }


def _alpha_left(trial: RunningTrial) -> float | None:
    """Return what remains of α, if the trial goes on with little of it."""
    alpha, stage = trial.scenario.alpha, trial.looks[-1].stage
    is_late = (
        trial.history.information[-1] >= _LATE_FRACTION * trial.plan.information[-1] and stage.efficacy_z is not None
    )
    is_little = is_late or alpha - stage.alpha_spent < _LITTLE_ALPHA * alpha
    return max(alpha - stage.alpha_spent, 0) if is_little and not trial.why_ended() else None


def own_z(scenario: Scenario, record: AnalysisRecord) -> float:
    """Return a record's Z, with the outcome's own sign. Its Look has another if that falls back on an earlier one."""
    effect = Estimate(record.estimate, record.standard_error, record.degrees_of_freedom)
    return scenario.hypothesis.signed(float(benefit_in(scenario.hypothesis, effect).z))
