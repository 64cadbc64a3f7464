"""What is assumed of a trial: its family, random terms, observed cells, estimand and hypothesis."""

from gssw_core.model.covariance import correlations_between_periods
from gssw_core.model.family import FAMILIES, Scale, log_of, ratio_of
from gssw_core.model.outcome import RATIO_SCALES, latent_icc, variance_of
from gssw_core.model.specification import RATIO_TESTS, TESTS, default_test
from gssw_core.model.structure import MODELS, Structure
from gssw_core.model.terms import TERM_NAMES
from gssw_core.model.variance import correlations_of

__all__ = [
    "FAMILIES",
    "MODELS",
    "RATIO_SCALES",
    "RATIO_TESTS",
    "TERM_NAMES",
    "TESTS",
    "Scale",
    "Structure",
    "correlations_between_periods",
    "correlations_of",
    "default_test",
    "latent_icc",
    "log_of",
    "ratio_of",
    "variance_of",
]
