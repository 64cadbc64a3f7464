"""What a search has found."""

from dataclasses import dataclass
from typing import Literal

from gssw_core.design.characteristics import Characteristics
from gssw_core.design.design import Design
from gssw_core.foundation.display import Summarised
from gssw_core.foundation.progress import Status

PROOF_GAP = 1e-6


@dataclass(frozen=True)
class SearchResult(Summarised):
    """The best design so far. It meets both error rates, unless it comes from the cross-entropy method.

    No design has an objective below `lower_bound`. `progress` is a rough share of the work done,
    from 0 to 1, and `elapsed` is in seconds. For the cross-entropy method, `restarts` has each
    run's best penalised objective after each iteration.
    """

    _headline = "design.m", "characteristics.objective", "gap", "proven_optimal", "status"

    design: Design
    characteristics: Characteristics
    lower_bound: float | None
    status: Status
    progress: float
    elapsed: float
    restarts: tuple[tuple[float, ...], ...] = ()
    method: Literal["exact", "local", "cross-entropy"] = "exact"  # only the first has a bound

    @property
    def gap(self) -> float | None:
        """The most by which the objective can exceed the best possible, as a share of that."""
        return None if self.lower_bound is None else self.characteristics.objective / self.lower_bound - 1

    @property
    def proven_optimal(self) -> bool:
        return self.gap is not None and self.gap <= PROOF_GAP
