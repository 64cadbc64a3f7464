"""Designs that are kept for comparison."""

from typing import Annotated, Self

from pydantic import BeforeValidator, model_validator

from gssw_core.errors import InputError
from gssw_core.trial.characteristics import checked_information
from gssw_core.trial.design import Design
from gssw_core.trial.scenario import Scenario
from gssw_core.values import Value, checked_name

# What belongs to a design, though the scenario holds it. The rest is assumed, or is a limit.
_LAYOUT = ("clusters", "periods", "analyses", "stopping", "binding_futility")
_ASSUMPTIONS = ("alpha", "beta", "delta", "variance")


def checked_kept_name(value: object) -> str:
    if not (name := checked_name(value)).strip():
        raise InputError("", "must not be blank")
    return name


class KeptDesign(Value):
    """A named design, with the scenario that it was made for."""

    name: Annotated[str, BeforeValidator(checked_kept_name)]
    scenario: Scenario
    design: Design

    @model_validator(mode="after")
    def _check(self) -> Self:
        checked_information(self.scenario, self.design)
        return self


def scenario_for(kept: KeptDesign, current: Scenario) -> Scenario:
    """Today's assumptions and weights, with the kept design's clusters, periods, analyses and kinds of stop.

    The limits on the rollout stay too, unless they cannot apply to that layout.
    """
    layout = {key: getattr(kept.scenario, key) for key in _LAYOUT}
    try:
        return current.replace(**layout)
    except InputError:
        return current.replace(**layout, rollout=kept.scenario.rollout)


def has_other_assumptions(kept: KeptDesign, current: Scenario) -> bool:
    return any(getattr(kept.scenario, key) != getattr(current, key) for key in _ASSUMPTIONS)
