"""From a model and data to an estimate of the effect, for one trial or for thousands."""

from gssw_core.estimation.baseline import baseline_of, dispersion_of
from gssw_core.estimation.fitting import fit
from gssw_core.estimation.results import Fit

__all__ = ["Fit", "baseline_of", "dispersion_of", "fit"]
