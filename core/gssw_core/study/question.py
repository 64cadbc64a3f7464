"""What a study is being solved for."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from gssw_core.design.scenario import ClusterPeriodSize
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.values import ADDED, Value

Unknown = Literal["size", "power", "effect", "clusters"]


class Question(Value):
    """What the Scenario tab answers. It changes no design, and no result elsewhere.

    Parameters
    ----------
    solve_for
        The "size" of each cluster-period or, for a given `m`, the "power", the "effect" or the number of "clusters".
    m
        The measurements that each cluster-period is expected to give.
    """

    solve_for: Unknown = "size"
    m: Annotated[ClusterPeriodSize | None, ADDED] = None

    @model_validator(mode="after")
    def _check_m(self) -> Self:
        if self.m is None and self.solve_for != "size":
            raise InputError("m", f"is needed to solve for the {self.solve_for}")
        return self
