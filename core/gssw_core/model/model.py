"""All that the numerics assume of a trial."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gssw_core.foundation.arrays import Flags, Floats, Wholes
from gssw_core.foundation.errors import InputError
from gssw_core.model.cells import Cells
from gssw_core.model.covariance import Variation, covariance_of_means, given_covariance
from gssw_core.model.estimand import Estimand, left_for_last
from gssw_core.model.family import Family
from gssw_core.model.hypothesis import Hypothesis
from gssw_core.model.outcome import Outcome
from gssw_core.model.specification import AnalysisPlan, Specification, default_test
from gssw_core.model.structure import Structure
from gssw_core.model.terms import CORRELATION_KEYS, TERMS, numbered
from gssw_core.model.variance import Variance

_CELLS = 2_000_000  # in any one array


@dataclass(frozen=True, eq=False)
class Model:
    """A scenario is turned into one of these once. Design, search, simulation and fitting all work from it."""

    family: Family
    outcome: Outcome | None  # None if it is continuous
    variation: Variation
    cells: Cells
    estimand: Estimand
    hypothesis: Hypothesis
    analyses: tuple[int, ...]  # the periods after which the data are analysed
    plan: AnalysisPlan | None

    @property
    def variance(self) -> Variance:
        """The variance components. Raises InputError if the model has a covariance function instead."""
        if not isinstance(self.variation, Variance):
            raise InputError("scenario.variance", "this needs variance components, and not a covariance function")
        return self.variation

    @property
    def structure(self) -> Structure:
        """The random terms that the variance components have."""
        return Structure.of(self.variance)

    @property
    def is_cohort(self) -> bool:
        """Whether the same people are measured in several periods."""
        return isinstance(self.variation, Variance) and self.variation.individual > 0

    @cached_property
    def columns(self) -> Floats:
        """The intervention's columns of the design matrix, by switch time and period. The last is that of τ."""
        return self.estimand.columns(self.cells.exposures, self.cells.lengths)

    @cached_property
    def covariance_follows_exposure(self) -> bool:
        """Whether clusters with different switch times have different covariances."""
        variation = self.variation
        has_term = isinstance(variation, Variance) and any(
            term.follows_exposure and getattr(variation, term.key) for term in TERMS
        )
        return has_term or self.family.is_ratio

    @cached_property
    def has_one_covariance(self) -> bool:
        """Whether all clusters share a covariance and there is one effect, so that information has a closed form."""
        return self.cells.is_uniform and not self.covariance_follows_exposure and self.columns.shape[-1] == 1

    def covariances(self, sizes: Floats, switch_times: Wholes) -> Floats:
        """Return the covariance of the period means of each cluster, given its own m and its switch time."""
        periods = self.cells.periods
        if not isinstance(self.variation, Variance):
            distinct, which = np.unique(sizes, return_inverse=True)
            return np.array([given_covariance(self.variation, size, periods) for size in distinct.tolist()])[which]
        return self.covariances_of(sizes[..., None] * self.cells.period_sizes, self.cells.exposures[switch_times - 1])

    def covariances_of(self, sizes: Floats, exposures: Floats) -> Floats:
        """Return the same for clusters with any size and exposure in each period."""
        parameters = {key: value for key, value in self.variance if value or key in CORRELATION_KEYS}
        if self.outcome is not None and self.family.is_ratio:
            # Linearised about each cell's mean under the alternative.
            means = self.outcome.mean_at(self.hypothesis.alternative_effect * exposures)
            parameters["residual"] = self.outcome.working_variance(means)[..., None]
        return covariance_of_means(parameters, numbered(sizes.shape[-1]), exposures, sizes)

    def estimable(self, allocations: Wholes, period: int) -> Flags:
        """Return, for each row of switch times, whether the data up to a period can estimate the effect."""
        if self.columns.shape[-1] == 1:
            return self.cells.estimable(allocations, period)
        found, step = [np.zeros(0, dtype=bool)], max(1, _CELLS // (allocations.shape[1] * self.columns[0].size))
        for first in range(0, len(allocations), step):
            times = allocations[first : first + step]
            seen = self.cells.observed(times)[:, :, :period, None]
            columns = self.columns[times - 1, :period] * seen
            centred = (
                columns - columns.sum(axis=1, keepdims=True) / np.maximum(seen.sum(axis=1, keepdims=True), 1)
            ) * seen
            rows = centred.reshape(len(times), -1, columns.shape[-1])
            found.append(left_for_last(rows.mT @ rows, np.ones(rows.shape[-1])) > 1e-8)
        return np.concatenate(found)

    def by_plan(self, plan: AnalysisPlan) -> Specification:
        """Return the analysis that a plan asks for, with its defaults filled in."""
        if plan.test == "known":
            return self.with_known_variances()
        own = self.structure
        structure = own.including("cluster_period") if plan.model is None else Structure.named(plan.model)
        structure = structure.including(*(term.key for term in own.terms if term.follows_exposure))
        return Specification(self.family, structure, self.estimand, plan.test or default_test(self.family))

    def with_known_variances(self) -> Specification:
        """Return the paper's analysis, which keeps the planned variances."""
        structure = self.structure if isinstance(self.variation, Variance) else Structure(())
        return Specification(self.family, structure, self.estimand, "known", self.variation)

    def with_estimated_variances(self) -> Specification:
        """Return the analysis that fits the assumed structure, and treats the Wald statistic as normal."""
        return Specification(self.family, self.structure, self.estimand, "wald")
