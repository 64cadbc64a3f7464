"""Profile-likelihood intervals for the correlations of a linear mixed model."""

from collections.abc import Mapping

import numpy as np
from scipy.optimize import brentq, minimize
from scipy.special import chdtri

from gssw_core.estimation.likelihood import Likelihood
from gssw_core.model.structure import Structure
from gssw_core.model.variance import Variance

_RISE = float(chdtri(1, 0.05))  # in the deviance, at the ends of a 95% interval
_NEARLY_ONE = 1 - 1e-6
_CORRELATION_OF = {"cluster": "icc", "cluster_period": "cac", "individual": "iac", "decay": "decay"}
_ICC_UNIT = 1e-4  # the ICC is searched for on a scale that is logarithmic above this


class CorrelationProfile:
    """The restricted likelihood about its maximum, `best`, as a function of the ICC, CAC, IAC and decay."""

    def __init__(self, likelihood: Likelihood, structure: Structure, best: Variance) -> None:
        self._likelihood, self._parameters = likelihood, structure.parameters
        self._best = {_CORRELATION_OF[key]: getattr(best, _CORRELATION_OF[key]) for key in structure.parameters}
        self._least = self._deviance(self._best)

    def interval(self, key: str) -> tuple[float, float]:
        """Return the values of one correlation that a likelihood-ratio test at 5% would not reject."""

        def excess(value: float) -> float:
            return self._profiled(key, value) - self._least - _RISE

        top = _NEARLY_ONE if key == "icc" else 1.0
        low, high = (end if excess(end) <= 0 else brentq(excess, end, self._best[key], xtol=1e-9) for end in (0.0, top))
        return float(low), float(high)

    def _profiled(self, key: str, value: float) -> float:
        """Return the least deviance with one correlation held at a value."""
        others = [each for each in self._best if each != key]
        if not others:
            return self._deviance({key: value})

        def deviance(point: np.ndarray) -> float:
            free = {each: _from_axis(each, axis) for each, axis in zip(others, point.tolist(), strict=True)}
            return self._deviance(free | {key: value}) - self._least

        bounds = [(0.0, _to_axis(each, _NEARLY_ONE if each in ("icc", "iac") else 1.0)) for each in others]
        start = np.array([_to_axis(each, self._best[each]) for each in others])
        found = minimize(deviance, start, method="L-BFGS-B", bounds=bounds, options={"eps": 1e-6, "ftol": 1e-10})
        return float(found.fun) + self._least

    def _deviance(self, correlations: Mapping[str, float]) -> float:
        icc, cac, iac = correlations["icc"], correlations.get("cac", 1.0), correlations.get("iac", 0.0)
        shared = icc / (1 - icc) / (1 - iac)
        ratios = {
            "cluster": shared * cac,
            "cluster_period": shared * (1 - cac),
            "individual": iac / (1 - iac),
            "decay": correlations.get("decay", 1.0),
        }
        return float(self._likelihood.solve({key: np.array(ratios[key]) for key in self._parameters}).deviance)


def _to_axis(key: str, value: float) -> float:
    return float(np.log1p(value / (1 - value) / _ICC_UNIT)) if key == "icc" else value


def _from_axis(key: str, axis: float) -> float:
    if key != "icc":
        return axis
    odds = _ICC_UNIT * float(np.expm1(axis))
    return odds / (1 + odds)
