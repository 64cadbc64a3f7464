"""From a model and data to an estimate of the effect, for one trial or for thousands."""

from gssw_core.estimation.fitting import fit
from gssw_core.estimation.results import Fit

__all__ = ["Fit", "fit"]
