"""The effect that a trial estimates, as columns of the design matrix."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from gssw_core.foundation.arrays import Floats, Wholes


class Estimand(ABC):
    """Says which fixed effects describe the intervention, and which of them is tested."""

    @abstractmethod
    def columns(self, exposures: Floats, lengths: Wholes) -> Floats:
        """Return the cells' values in each column, on a new last axis. The last column's coefficient is τ.

        `exposures` are the cells' shares of the effect, and `lengths` their lengths of exposure.
        """


@dataclass(frozen=True)
class ConstantEffect(Estimand):
    """One effect, of which each cell has a known share."""

    def columns(self, exposures: Floats, lengths: Wholes) -> Floats:
        return exposures[..., None]
