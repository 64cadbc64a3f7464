"""What a choice of boundaries must achieve, and what it costs."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from gssw_core.foundation.arrays import Flags, Floats
from gssw_core.foundation.cancelling import Checkpoint, carry_on
from gssw_core.sequential.boundaries import Boundaries
from gssw_core.sequential.crossing import FULL, Accuracy, beyond_recovery, crossings, false_rejections

# Solvers aim this far (relatively) inside each error rate, so that rounding never tips one over.
ERROR_MARGIN = 1e-8
ROUNDING = 1e-11


def exceeds(rate: float, limit: float) -> bool:
    """Return whether an error rate is over its limit by more than the error of computing it."""
    return rate > limit * (1 + 100 * ROUNDING) + 1e-13


def required_information(alpha: float, beta: float) -> float:
    """Return the information that a fixed-sample test needs to detect an effect of 1. No other test needs less."""
    return float(ndtri(alpha) + ndtri(beta)) ** 2


def critical_value(alpha: float) -> float:
    """Return a fixed-sample test's critical value, just inside α."""
    return -float(ndtri(alpha * (1 - ROUNDING)))


def sufficient_information(alpha: float, beta: float) -> float:
    """Return the required information less rounding, so that a size of 500.0000000001 is 500 and not 501."""
    return required_information(alpha, beta) * (1 - ROUNDING / 10)


@dataclass(frozen=True)
class Performance:
    """The error rates and expected cost of one choice of boundaries."""

    type_i_error: float
    type_ii_error: float
    cost: float


@dataclass(frozen=True)
class BoundaryProblem:
    """Minimise the expected cost within two error rates.

    Information is given in units where the effect to detect is 1. `costs` rise to 1 at the last
    analysis. `null_share` of the expectation is taken with no effect, and the rest with the effect.
    The kinds of stop are given for all interim analyses, or for each. Solvers call `checkpoint` often;
    it may raise to abandon them.
    """

    alpha: float
    beta: float
    costs: tuple[float, ...]
    null_share: float
    stops_for_futility: bool | tuple[bool, ...] = True
    stops_for_efficacy: bool | tuple[bool, ...] = True
    binding: bool = True
    checkpoint: Checkpoint = carry_on
    # Equally likely rows of information, as ratios to their mean, and of costs. Performance is averaged over them.
    variants: tuple[Floats, Floats] | None = field(default=None, compare=False)
    # For each interim, a Z that the test must have, or None. Bounds on the cost treat these as free.
    fixed_futility: tuple[float | None, ...] = ()

    @cached_property
    def sufficient_information(self) -> float:
        return sufficient_information(self.alpha, self.beta)

    @cached_property
    def futility_stops(self) -> Flags:
        """Whether each interim analysis may stop for futility."""
        return np.full(len(self.costs) - 1, self.stops_for_futility, dtype=bool)

    @cached_property
    def efficacy_stops(self) -> Flags:
        """Whether each interim analysis may stop for efficacy."""
        return np.full(len(self.costs) - 1, self.stops_for_efficacy, dtype=bool)

    @cached_property
    def fixed_boundaries(self) -> Floats:
        """The fixed futility boundary at each interim analysis, or minus infinity."""
        return np.array([-np.inf if z is None else z for z in self.fixed_futility or [None] * (len(self.costs) - 1)])

    @property
    def has_fixed_futility(self) -> bool:
        return any(z is not None for z in self.fixed_futility)

    @property
    def can_attain_bound(self) -> bool:
        """Whether the Bayes rule solves the problem itself, and not just an easier one."""
        return self.binding and self.variants is None and not self.has_fixed_futility

    @cached_property
    def stops_early(self) -> bool:
        return bool(self.futility_stops.any() or self.efficacy_stops.any())

    @cached_property
    def first_can_decide(self) -> bool:
        """Whether the first analysis is an interim one that may stop for either reason."""
        return bool((self.futility_stops & self.efficacy_stops)[:1].any())

    @property
    def shares(self) -> Floats:
        return np.array([self.null_share, 1 - self.null_share])

    @property
    def least_cost(self) -> float:
        """A bound on the cost however much information there is."""
        return float(self.least_costs(np.array(self.costs)))

    def least_costs(self, costs: Floats) -> Floats:
        """Return a bound on the cost however much information there is, for each row of costs."""
        accepting, rejecting = (np.append(stops, True).argmax() for stops in (self.futility_stops, self.efficacy_stops))
        # A trial gets the right decision as soon as that is allowed, unless an error ends it sooner.
        first, right = costs[..., [min(accepting, rejecting)]], costs[..., [accepting, rejecting]]
        return np.asarray((right - (right - first) * [self.alpha, self.beta]) @ self.shares)

    def with_stand_ins(self) -> "BoundaryProblem":
        """Return the problem with a few variants in place of many. Their log ratios keep their mean and covariance."""
        analyses = len(self.costs)
        if self.variants is None or len(self.variants[0]) <= 2 * analyses:
            return self
        logs, costs = np.log(self.variants[0]), self.variants[1]
        scores, spreads, axes = np.linalg.svd(logs - logs.mean(axis=0), full_matrices=False)
        reach = np.sqrt(analyses / len(logs))
        steps, cost_steps = reach * spreads[:, None] * axes, reach * scores.T @ (costs - costs.mean(axis=0))
        ratios = np.exp(logs.mean(axis=0) + np.vstack([steps, -steps]))
        return replace(self, variants=(ratios, costs.mean(axis=0) + np.vstack([cost_steps, -cost_steps])))

    def deciding_at(self, stage: int) -> Boundaries:
        return Boundaries.deciding_at(stage, len(self.costs), critical_value(self.alpha))

    def type_i_error(self, information: Floats, boundaries: Boundaries) -> float:
        obeyed = boundaries if self.binding else boundaries.without_futility()
        return float(false_rejections(self.levels(information), obeyed, self.checkpoint).sum(axis=1).mean())

    def levels(self, information: Floats) -> Floats:
        """Return a row of information for each variant, given their mean."""
        return np.maximum.accumulate(information * (self.variants[0] if self.variants else np.ones((1, 1))), axis=1)

    def performance(self, information: Floats, boundaries: Boundaries) -> Performance:
        found = self.performances(information, np.array([boundaries.futility]), np.array([boundaries.efficacy]))
        return Performance(*found[0].tolist())

    def performances(
        self,
        information: Floats,
        futility: Floats,
        efficacy: Floats,
        accuracy: Accuracy = FULL,
        costs: Floats | None = None,
    ) -> Floats:
        """Return the fields of Performance for each row of boundaries. The other arrays have one row or as many."""
        if self.variants is not None:
            ratios, costs = (np.tile(rows, (len(futility), 1)) for rows in self.variants)
            each = (np.repeat(rows, len(self.variants[0]), axis=0) for rows in (futility, efficacy))
            levels = np.maximum.accumulate(information * ratios, axis=1)
            found = replace(self, variants=None).performances(levels, next(each), next(each), accuracy, costs)
            return np.asarray(found.reshape(len(futility), -1, 3).mean(axis=1))
        tests = len(futility)
        cases = [(futility, 0.0), (futility, 1.0)]
        if not self.binding:
            cases.append((beyond_recovery(np.broadcast_to(information, efficacy.shape), efficacy), 0.0))
        # Regions with no futility boundary need many more nodes, so among many tests they are taken apart.
        chances = [
            crossings(
                np.tile(np.broadcast_to(information, futility.shape), (len(part), 1)),
                np.vstack([lower for lower, _ in part]),
                np.tile(efficacy, (len(part), 1)),
                np.repeat([effect for _, effect in part], tests),
                accuracy,
                self.checkpoint,
            )
            for part in ([cases] if self.binding or tests < 4 else [cases[:2], cases[2:]])
        ]
        accepting, rejecting = np.concatenate(chances, axis=1).reshape(2, len(cases), tests, -1)
        cost = self.shares @ np.vecdot(accepting[:2] + rejecting[:2], self.costs if costs is None else costs)
        return np.column_stack([rejecting[0 if self.binding else 2].sum(axis=1), 1 - rejecting[1].sum(axis=1), cost])

    def is_met_by(self, performance: Performance) -> bool:
        return performance.type_i_error <= self.alpha and performance.type_ii_error <= self.beta
