"""What a search has found."""

from dataclasses import dataclass
from typing import Literal

from gssw_core.design.calibration import AsAnalysed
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

    With an analysis plan the design is then sized for it: `as_analysed` has its error rates, and `known` is the
    result for known variances, to which any proof applies. Reports made meanwhile have that result, marked
    `is_sizing`. If the sizing is cancelled, `as_analysed` is None and the design may lack the power.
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
    known: "SearchResult | None" = None
    is_sizing: bool = False

    @property
    def as_analysed(self) -> AsAnalysed | None:
        """The error rates under the analysis plan, or None if the design was not sized for one."""
        return None if self.design.sizing is None else self.design.sizing.rates

    @property
    def gap(self) -> float | None:
        """The most by which the objective can exceed the best possible, as a share of that."""
        return None if self.lower_bound is None else self.characteristics.objective / self.lower_bound - 1

    @property
    def proven_optimal(self) -> bool:
        return self.gap is not None and self.gap <= PROOF_GAP
