"""Tests and intervals for combinations of a fit's coefficients."""

from collections.abc import Sequence

import numpy as np
from scipy.special import chdtrc, fdtrc, ndtr, ndtri

from gssw_core.estimation.estimate import Estimate
from gssw_core.estimation.linear import Fitted
from gssw_core.estimation.results import CONFIDENCE, Coefficient, JointTest
from gssw_core.foundation.arrays import Flags, Floats
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.phrases import quoted
from gssw_core.model.hypothesis import Number


class Contrasts:
    """Takes combinations of all the design matrix's columns, of which only those that are `kept` were fitted.

    Each row of `vanishing` is a combination of the columns that is 0 in the data.
    """

    def __init__(self, fitted: Fitted, kept: Flags, vanishing: Floats) -> None:
        self._fitted, self._kept = fitted, kept
        self._blind = np.vstack([vanishing, np.eye(len(kept))[kept][np.isnan(fitted.coefficients)]])
        self._coefficients = np.nan_to_num(fitted.coefficients)

    def is_estimable(self, contrast: Floats) -> bool:
        """Return whether the data determine a combination."""
        return bool(np.abs(self._blind @ contrast).max(initial=0) <= 1e-6 * np.abs(contrast).max())

    def coefficient(self, name: str, contrast: Floats) -> Coefficient:
        """Return an estimable combination with its test and interval."""
        found = self._fitted.uncertainty.estimate(self._coefficients, contrast[self._kept])
        if not found.standard_error > 0:
            raise InputError("test", f"these data leave {quoted(name)} with no standard error; use another test")
        return _coefficient(name, found)

    def of_periods(self, labels: Sequence[str]) -> tuple[Coefficient, ...]:
        """Return the effect of each period against the first, by normal theory with the model's own variances."""
        periods = self._fitted.periods
        return tuple(
            _coefficient(f"{labels[place]} against {labels[periods.places[0]]}", Estimate(estimate, error))
            for place, estimate, error in zip(
                periods.places[1:], periods.estimates, periods.standard_errors, strict=True
            )
            if 0 < error < np.inf
        )

    def equality(self, contrasts: Floats) -> JointTest | None:
        """Return the test that some estimable combinations are equal, or None if there is only one.

        Its degrees of freedom pool those of uncorrelated differences, by Fai and Cornelius's method.
        """
        if len(contrasts) < 2:
            return None
        uncertainty, differences = self._fitted.model_based, (contrasts[:-1] - contrasts[-1])[:, self._kept]
        axes = np.linalg.eigh(differences @ uncertainty.covariance @ differences.T)[1]
        parts = [uncertainty.estimate(self._coefficients, each) for each in axes.T @ differences]
        count, f = len(parts), float(np.mean([(part.value / part.standard_error) ** 2 for part in parts]))
        if parts[0].degrees_of_freedom is None:
            return JointTest(f=f, contrasts=count, p_value=float(chdtrc(count, count * f)))
        each = np.array([part.degrees_of_freedom for part in parts], dtype=float)
        freedom = float(2 + count / (1 / (each - 2)).sum() if each.min() > 2 else each.min())
        return JointTest(f=f, contrasts=count, degrees_of_freedom=freedom, p_value=float(fdtrc(count, freedom, f)))


def _coefficient(name: str, found: Estimate[Number]) -> Coefficient:
    lower, upper = found.shifted_by(ndtri(np.array([1 - CONFIDENCE, 1 + CONFIDENCE]) / 2)).tolist()
    return Coefficient(
        name=name,
        estimate=float(found.value),
        standard_error=float(found.standard_error),
        degrees_of_freedom=None if found.degrees_of_freedom is None else float(found.degrees_of_freedom),
        p_value=float(2 * ndtr(-abs(found.z))),
        interval=(lower, upper),
    )
