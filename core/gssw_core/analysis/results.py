"""What monitoring reports of a real trial."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from gssw_core.analysis.records import AnalysisRecord
from gssw_core.analysis.rule import Decision
from gssw_core.foundation.display import Summarised
from gssw_core.sequential.inference import Inference

LookDecision = Literal["efficacy", "futility", "harm", "continue", "skipped"]


@dataclass(frozen=True)
class Stage(Summarised):
    """An analysis's boundaries, with the outcome's own sign. None is no boundary.

    Attributes
    ----------
    period, is_final
        The period that the analysis follows, and whether it must decide.
    information : float
        That by which α is spent. Under an analysis plan it is what the cells have with the planned variances.
    futility_z, efficacy_z, harm_z : float or None
        Only a two-sided trial has a boundary for harm.
    alpha_spent : float
        The type-I error spent in all, by the end of this analysis.
    planned_information, planned_futility_z, planned_efficacy_z : float or None
        The design's figures, or None if no analysis was planned after this period.
    """

    _headline = "period", "information", "futility_z", "efficacy_z", "alpha_spent"

    period: int
    is_final: bool
    information: float
    futility_z: float | None
    efficacy_z: float | None
    alpha_spent: float
    planned_information: float | None
    planned_futility_z: float | None
    planned_efficacy_z: float | None
    harm_z: float | None = None


@dataclass(frozen=True)
class Look(Summarised):
    """A recorded analysis, with the boundaries that it met.

    Attributes
    ----------
    record, stage
        What was seen, and the boundaries.
    z : float
        The normal value with the test statistic's tail probability, with the outcome's own sign.
    decision : {"efficacy", "futility", "harm", "continue", "skipped"}
        An interim analysis is skipped if the information has not grown.
    interval : tuple or None
        The repeated confidence interval, or None if the analysis spent no α.
    falls_back : bool
        Whether this is a final analysis with no more information than an earlier one, whose `z` it then has.
    futility_effect, efficacy_effect, harm_effect : float or None
        The estimates that would lie on each boundary, with this standard error and these degrees of freedom.
    guarded_decision : str or None
        What the record's guarded result would decide at the same boundaries, if it has one.
    """

    _headline = "stage.period", "record.estimate", "z", "decision", "interval"

    record: AnalysisRecord
    stage: Stage
    z: float
    decision: LookDecision
    interval: tuple[float, float] | None
    falls_back: bool
    _find_p_value: Callable[[], float] | None = field(default=None, repr=False, compare=False)
    futility_effect: float | None = None
    efficacy_effect: float | None = None
    harm_effect: float | None = None
    guarded_decision: Decision | None = None

    @cached_property
    def repeated_p_value(self) -> float | None:
        """The least α at which the repeated interval would exclude the null hypothesis, or None if there is none."""
        return None if self._find_p_value is None else self._find_p_value()


@dataclass(frozen=True)
class Prospect(Summarised):
    """The conditional power if the true `effect` is as one `assumption` has it.

    That is "no effect", "margin", "designed", "estimate", "lower limit" or "upper limit". The limits are those of the
    last estimate's ordinary interval. Recruitment from now on is `as_planned`, or `at_rate` so far.
    """

    _headline = "assumption", "effect", "as_planned", "at_rate"

    assumption: str
    effect: float
    as_planned: float
    at_rate: float


@dataclass(frozen=True)
class Monitoring(Summarised):
    """The state of a real trial.

    Attributes
    ----------
    looks : tuple of Look
        The recorded analyses.
    ahead : tuple of Stage
        The remaining analyses, if recruitment is as planned from now on. What was missed is not made up.
    conditional_power, conditional_power_at_rate : tuple of (effect, chance)
        The chance of showing a benefit later: under the design's alternative, the estimate, and any effects
        asked for. The first has recruitment as planned from now on, and the second at the rate so far. After
        an interim stop they say what going on would have given, and after a final analysis they are empty.
    prospects : tuple of Prospect
        The same under the assumptions that a committee usually asks about.
    recruitment : float or None
        The measurements so far as a share of those planned, if the last analysis read data.
    naive, adjusted : Inference or None
        After a stop, the results that ignore and that allow for the design.
    can_continue : bool
        Whether another analysis may follow.
    suggests_harm : bool
        Whether the trial stopped with the intervention significantly worse than control.
    alpha_left : float or None
        What remains of α, if an interim analysis has left so little that a later one can hardly succeed.
    warnings : tuple of str
        Where the last record falls short of what the analysis plan needs, and then each of its doubts in full.
    """

    _headline = "decision", "can_continue", "adjusted"

    looks: tuple[Look, ...]
    ahead: tuple[Stage, ...]
    conditional_power: tuple[tuple[float, float], ...]
    naive: Inference | None
    adjusted: Inference | None
    can_continue: bool
    conditional_power_at_rate: tuple[tuple[float, float], ...] = ()
    recruitment: float | None = None
    suggests_harm: bool = False
    alpha_left: float | None = None
    warnings: tuple[str, ...] = ()
    prospects: tuple[Prospect, ...] = ()

    @property
    def decision(self) -> LookDecision | None:
        """The last analysis's decision, or None before the first."""
        return self.looks[-1].decision if self.looks else None

    @property
    def reject(self) -> bool:
        """Whether the trial has shown a benefit."""
        return self.decision == "efficacy"
