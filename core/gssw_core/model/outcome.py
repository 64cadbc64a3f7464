"""Binary and count outcomes, and the variances that their means settle."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import model_validator

from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.values import ADDED, Value, checked_number, number
from gssw_core.model.family import FAMILIES, Family, Scale
from gssw_core.model.variance import Variance, checked_correlations, is_correlation_form

_Mean = Annotated[float, number("a number", math.isfinite)]
_LOGISTIC_VARIANCE = math.pi**2 / 3
RATIO_SCALES: dict[str, Scale] = {"binary": "odds-ratio", "count": "rate-ratio"}


class Outcome(Value):
    """A binary or count outcome, with its mean under each condition.

    Parameters
    ----------
    kind
        "binary" or "count".
    control, intervention
        Two proportions, or two rates of events. On a ratio scale, `ratio` may be given in place of `intervention`.
    scale
        The effect is the "difference" of the two, or the log of their "odds-ratio" or "rate-ratio".
    follow_up
        For a rate ratio, the mean time for which a person is followed in a period, in the rates' unit of time.
    """

    _other_forms: ClassVar[dict[str, str]] = {"ratio": "intervention"}

    kind: Literal["binary", "count"]
    control: _Mean
    intervention: _Mean
    scale: Annotated[Scale, ADDED] = "difference"
    follow_up: Annotated[float, number("a time above 0", lambda x: 1e-12 <= x <= 1e12), ADDED] = 1.0

    @property
    def family(self) -> Family:
        return FAMILIES[self.scale]

    @property
    def effect(self) -> float:
        """Intervention minus control, on the scale of the link."""
        return float(self.family.link(self.intervention) - self.family.link(self.control))

    def mean_at(self, effects: Floats | float) -> Floats:
        """Return the proportion or rate under each of some effects."""
        return self.family.mean(self.family.link(self.control) + effects)

    def working_variance(self, means: Floats | float) -> Floats:
        """Return the variance that one measurement with each mean has on a ratio's log scale, to first order."""
        return 1 / (self.family.variance(means) * self.follow_up)

    @model_validator(mode="before")
    @classmethod
    def _settle_by_ratio(cls, fields: Any) -> Any:
        if not isinstance(fields, dict) or "ratio" not in fields:
            return fields
        rest = {key: value for key, value in fields.items() if key != "ratio"}
        if "intervention" in rest or rest.get("scale") not in RATIO_SCALES.values():
            raise InputError("ratio", "goes with a ratio scale, and in place of the intervention’s mean")
        ratio = checked_number(fields["ratio"], "ratio", "a ratio above 0", lambda x: 1e-12 < x < 1e12)
        no_effect = cls(**rest, intervention=rest.get("control", 0.5))
        return rest | {"intervention": float(no_effect.mean_at(math.log(ratio)))}

    @model_validator(mode="after")
    def _check(self) -> Self:
        most, accepted = (1, "a proportion above 0 and below 1") if self.kind == "binary" else (1e12, "a rate above 0")
        for field in ("control", "intervention"):
            checked_number(getattr(self, field), field, accepted, lambda mean: 1e-12 <= mean < most)
        if self.scale not in ("difference", own := RATIO_SCALES[self.kind]):
            raise InputError("scale", f'must be "difference" or "{own}" for a {self.kind} outcome')
        if self.follow_up != 1 and self.scale != "rate-ratio":
            raise InputError("follow_up", "is only for a rate ratio")
        return self


def variance_of(outcome: Outcome, **correlations: float) -> Variance:
    """Return the variances that an outcome has with these correlations, at the average of its two means.

    For a difference, p(1 - p) is a binary outcome's total variance and λ is a count's residual one: clusters that
    differ add to a count's variance, but cannot to a binary one's. For a ratio, the residual one is the working
    variance.
    """
    mean = (outcome.control + outcome.intervention) / 2
    residual_share = Variance.from_correlations(sd=1, **correlations | {"treatment": 0}).residual
    if outcome.family.is_ratio:
        total = float(outcome.working_variance(mean)) / residual_share
    else:
        total = mean * (1 - mean) if outcome.kind == "binary" else mean / residual_share
    return Variance.from_correlations(sd=math.sqrt(total), **correlations)


def settled_variance(outcome: Outcome, given: object) -> object:
    """Return a scenario's variance with whatever the outcome settles filled in. Anything else is left as given."""
    is_ratio = outcome.family.is_ratio
    if isinstance(given, Mapping) and is_correlation_form(given):
        if "sd" in given and is_ratio:
            raise InputError("sd", "a ratio has no SD of its own; leave it out")
        if "latent_icc" in given and "icc" not in given and outcome.scale == "odds-ratio":
            given = _from_latent_icc(outcome, **given)
        elif "sd" not in given:
            given = variance_of(outcome, **checked_correlations(given))
    if not is_ratio:
        return given
    if callable(given):
        raise InputError("", "a ratio needs variance components, and not a covariance function")
    if not isinstance(variance := Variance(**given) if isinstance(given, Mapping) else given, Variance):
        return given
    working = variance_of(outcome, icc=0).residual
    if variance.residual and not math.isclose(variance.residual, working, rel_tol=1e-6):
        raise InputError("residual", "a ratio has no residual variance; give the others on the log scale, or an icc")
    return variance.replace(residual=working)


def latent_icc(variance: Variance) -> float:
    """Return the ICC of a logistic model on its latent scale, where the residual variance is π²/3."""
    return variance.replace(residual=_LOGISTIC_VARIANCE).icc


def _from_latent_icc(outcome: Outcome, latent_icc: float, **others: float) -> Variance:
    """Return the variances that have this ICC on the latent scale. The IAC stays on the outcome's own."""
    latent = checked_number(latent_icc, "latent_icc", "at least 0 and below 1", lambda x: 0 <= x < 1)
    person = variance_of(outcome, **checked_correlations(others | {"icc": 0}))
    shared = latent / (1 - latent) * (_LOGISTIC_VARIANCE + person.individual)
    return variance_of(outcome, **others, icc=shared / (shared + person.total))
