"""Which random terms a fit estimates. Simulated trials and real data take their structure from here alike."""

from dataclasses import dataclass
from typing import Self

from gssw_core.foundation.errors import InputError
from gssw_core.foundation.phrases import listed
from gssw_core.model.terms import CORRELATION_KEYS, TERMS, RandomTerm
from gssw_core.model.variance import Variance

# The parameters of each named model besides the residual variance, by their names in a Variance.
MODELS = {
    "exchangeable": ("cluster",),
    "nested": ("cluster", "cluster_period"),
    "decay": ("cluster", "decay"),
    "nested-decay": ("cluster", "cluster_period", "decay"),
    "cohort": ("cluster", "cluster_period", "individual"),
    "cohort-exchangeable": ("cluster", "individual"),
    "cohort-decay": ("cluster", "individual", "decay"),
    "cohort-nested-decay": ("cluster", "cluster_period", "individual", "decay"),
}
_IN_NAMES = {key for keys in MODELS.values() for key in keys}
_ORDER = (*(term.key for term in TERMS if term.key != "residual"), "decay")


@dataclass(frozen=True)
class Structure:
    """The `parameters` that a fit estimates besides the residual variance. A decay, if there is one, comes last."""

    parameters: tuple[str, ...]

    @classmethod
    def named(cls, name: str) -> Self:
        """Return the structure of one of MODELS."""
        if name not in MODELS:
            raise InputError("model", f"must be one of {listed(MODELS, len(MODELS))}")
        return cls(MODELS[name])

    @classmethod
    def of(cls, variance: Variance) -> Self:
        """Return the structure of these variances. It always has a cluster effect, which decays only if it varies."""
        present = [key for key in _ORDER if getattr(variance, key) != value_if_absent(key)]
        return cls(()).including("cluster", *(key for key in present if key != "decay" or variance.cluster > 0))

    def including(self, *keys: str) -> Self:
        """Return this structure with some more parameters."""
        return type(self)(tuple(key for key in _ORDER if key in keys or key in self.parameters))

    def excluding(self, *keys: str) -> Self:
        """Return this structure without some parameters."""
        return type(self)(tuple(key for key in self.parameters if key not in keys))

    def __contains__(self, key: str) -> bool:
        return key in self.parameters

    @property
    def name(self) -> str:
        """The name in MODELS, which says nothing of terms that any model may add."""
        return next(name for name, keys in MODELS.items() if set(keys) == _IN_NAMES.intersection(self.parameters))

    @property
    def terms(self) -> tuple[RandomTerm, ...]:
        """The random terms, without the residual."""
        return tuple(term for term in TERMS if term.key in self.parameters)


def value_if_absent(key: str) -> float:
    """Return the value at which a parameter has no effect: 0 for a variance, and 1 for a correlation."""
    return float(key in CORRELATION_KEYS)
