"""Designs that are kept for comparison."""

from contextlib import suppress
from typing import Annotated, Self

from pydantic import BeforeValidator, model_validator

from gssw_core.design.design import Design, check_estimable, check_shape
from gssw_core.design.scenario import Role, Scenario, fields_with
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.values import Value, checked_name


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
        check_shape(self.scenario, self.design)
        check_estimable(self.scenario, self.design.switch_times)
        return self


def scenario_for(kept: KeptDesign, current: Scenario) -> Scenario:
    """Return today's assumptions and weights, with the kept design's own layout.

    Limits, transitions, build-up and sizes stay as they are too, unless they cannot apply to that design.
    """
    for further in ((), ("rollout",), ("cluster_sizes",), ("rollout", "cluster_sizes")):
        with suppress(InputError):
            scenario = _borrowing(kept, current, further)
            check_estimable(scenario, kept.design.switch_times)
            return scenario
    return _borrowing(kept, current, ("rollout", *fields_with(Role.CIRCUMSTANCE)))


def _borrowing(kept: KeptDesign, current: Scenario, further: tuple[str, ...]) -> Scenario:
    return current.replace(**{key: getattr(kept.scenario, key) for key in fields_with(Role.LAYOUT) + further})


def has_other_assumptions(kept: KeptDesign, current: Scenario) -> bool:
    """Return whether the scenario now assumes something other than what the kept design was made for."""
    assumed = fields_with(Role.ASSUMPTION, Role.CIRCUMSTANCE)
    return any(getattr(kept.scenario, key) != getattr(current, key) for key in assumed)
