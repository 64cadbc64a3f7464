"""From a model and data to an estimate of the effect, for one trial or for thousands."""

from gssw_core.estimation.fitting import Fit, fit
from gssw_core.estimation.models import MODELS, TERM_NAMES, model_of

__all__ = ["MODELS", "TERM_NAMES", "Fit", "fit", "model_of"]
