"""What a search has found."""

from dataclasses import dataclass
from typing import Literal

from gssw_core.trial.characteristics import Characteristics
from gssw_core.trial.design import Design

PROOF_GAP = 1e-6

Status = Literal["running", "finished", "cancelled", "time limit"]


@dataclass(frozen=True)
class SearchResult:
    """The best design so far, which always meets both error rates.

    No design has an objective below `lower_bound`. `progress` is a rough share of the work done,
    from 0 to 1, and `elapsed` is in seconds.
    """

    design: Design
    characteristics: Characteristics
    lower_bound: float | None
    status: Status
    progress: float
    elapsed: float

    @property
    def gap(self) -> float | None:
        """The most by which the objective can exceed the best possible, as a share of that."""
        return None if self.lower_bound is None else self.characteristics.objective / self.lower_bound - 1

    @property
    def proven_optimal(self) -> bool:
        return self.gap is not None and self.gap <= PROOF_GAP
