"""The multipliers at which the Bayes rule meets both error rates, and the bounds that they give."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri

from gssw_core.foundation.arrays import Floats
from gssw_core.sequential.bayes import LOOSE, SCREENING, BayesRules, bayes_rules, separated, step_spans
from gssw_core.sequential.boundaries import Boundaries
from gssw_core.sequential.problem import ERROR_MARGIN, BoundaryProblem, required_information
from gssw_core.sequential.quadrature import normal_density

# Closer analyses are moved this far apart, which caps the nodes that backward induction needs.
_SOLVING_GROWTH = 2e-4
_SCREENING_GROWTH = 2e-3
_SCREENING_BATCH = 256
# The least multiplier stands for zero, and keeps the last boundary finite.
_LOG_LEAST, _LOG_MOST = math.log(1e-7), math.log(1e12)
_ROUGH_GROWTH, _ROUGH_STEPS, _ROUGH_DIFFERENCE, _TRUSTED_STEP = 0.08, 4, 1e-2, 0.25
_ROUGH_LOGS = math.log(1e-3), math.log(1e4)
_DIFFERENCE = 1e-5
_PROBES = np.array([[0, 0], [_DIFFERENCE, 0], [0, _DIFFERENCE]])


@dataclass(frozen=True)
class Dual:
    """A lower `bound` on the cost with binding futility, and boundaries that should attain it but are unchecked."""

    bound: float
    boundaries: Boundaries
    rule: BayesRules | None  # None where both multipliers are zero


def solve_dual(
    problem: BoundaryProblem, information: Floats, similar: BayesRules | None = None, slack: float = 0.0
) -> Dual | None:
    """Return the best bound on the cost at this information, or None if no test has the power.

    The search starts from the rule of a `similar` problem, if there is one. It is quicker with some `slack` in
    the probits of the error rates, which lowers the bound by about its square.
    """
    if information[-1] < problem.sufficient_information:
        return None
    if not problem.stops_early:
        return Dual(1.0, problem.deciding_at(len(information)), None)
    if problem.first_can_decide and information[0] >= problem.sufficient_information:
        return Dual(problem.least_cost, problem.deciding_at(1), None)
    equations = _Equations(problem, separated(information, _SOLVING_GROWTH), similar, slack)
    starts = [np.log(typical_multipliers(problem))]
    if similar is not None:
        starts.insert(0, np.log(similar.multipliers[0]))
    rule = next(filter(None, map(equations.newton, starts)), None) or equations.nested_search(starts[0])
    return Dual(max(float(rule.bound[0]), problem.least_cost), rule.boundaries(0), rule)


def cost_bounds(
    problem: BoundaryProblem, information: Floats, rule: BayesRules | None, costs: Floats | None = None
) -> Floats:
    """Return a bound on the cost at each row's information or less. It is infinite where the power is short.

    The bounds use the rule's multipliers, and are tightest for rows that resemble its information.
    Rows of `costs` replace the problem's.
    """
    least = problem.least_cost if costs is None else problem.least_costs(costs)
    bounds = np.where(information[:, -1] < problem.sufficient_information, np.inf, least)
    if rule is None:
        return bounds
    # Close analyses are slow, so rows may be only somewhat closer than the rule's, and are batched with their like.
    levels = separated(information, float(np.clip(_closeness(rule.information[0]) / 3, _SCREENING_GROWTH, 0.1)))
    powered = np.flatnonzero(np.isfinite(bounds))
    powered = powered[np.argsort(_closeness(levels[powered]), kind="stable")]
    for first in range(0, len(powered), _SCREENING_BATCH):
        rows = powered[first : first + _SCREENING_BATCH]
        own_costs = None if costs is None else costs[rows]
        found = bayes_rules(problem, levels[rows], rule.multipliers[0], rule, own_costs, SCREENING)
        bounds[rows] = np.maximum(found.bound, bounds[rows])
    return bounds


def rough_multipliers(problem: BoundaryProblem, information: Floats, costs: Floats, start: Floats) -> BayesRules:
    """Return rules whose multipliers are nearly the best for each row, after a few steps of Newton's method."""
    levels, logs = separated(information, _ROUGH_GROWTH), np.log(start)
    targets, rows = ndtri([problem.alpha, problem.beta]), np.arange(len(logs))
    futility, efficacy, errors = np.empty_like(levels), np.empty_like(levels), np.empty_like(logs)
    bounds, steps, latest = np.full(len(logs), -np.inf), np.zeros_like(logs), None
    for _ in range(_ROUGH_STEPS):
        trials, thrice = np.clip(logs[rows] + steps[rows], *_ROUGH_LOGS), rows.repeat(3)
        probes = np.exp(trials[:, None] + _PROBES * (_ROUGH_DIFFERENCE / _DIFFERENCE)).reshape(-1, 2)
        if latest is not None:
            latest = replace(latest, futility=futility[thrice], efficacy=efficacy[thrice])
        latest = bayes_rules(problem, levels[thrice], probes, latest, costs[thrice], LOOSE)
        better = latest.bound[::3] > bounds[rows]
        moved, kept = rows[better], 3 * np.flatnonzero(better)
        logs[moved], bounds[moved], errors[moved] = trials[better], latest.bound[kept], latest.errors[kept]
        futility[moved], efficacy[moved] = latest.futility[kept], latest.efficacy[kept]
        excess = ndtri(np.clip(latest.errors.reshape(-1, 3, 2)[better], 1e-12, 1 - 1e-12)) - targets
        # The ridge gives a step towards zero where the error rates no longer respond.
        jacobians = (excess[:, 1:] - excess[:, :1]).mT / _ROUGH_DIFFERENCE - 1e-4 * np.eye(2)
        steps[rows[~better]] /= 3
        steps[moved] = -np.linalg.solve(jacobians, excess[:, 0, :, None])[..., 0]
        steps /= np.maximum(1, np.abs(steps).max(axis=1, keepdims=True) / 1.5)
        # A short step is taken on trust.
        is_short = np.abs(np.clip(logs[rows] + steps[rows], *_ROUGH_LOGS) - logs[rows]).max(axis=1) < _TRUSTED_STEP
        logs[rows[is_short]] += steps[rows[is_short]].clip(-_TRUSTED_STEP, _TRUSTED_STEP)
        if not len(rows := rows[~is_short]):
            break
    return BayesRules(levels, np.exp(logs.clip(*_ROUGH_LOGS)), futility, efficacy, errors, bounds)


def information_values(problem: BoundaryProblem, rule: BayesRules) -> Floats:
    """Return how fast the cost falls as each analysis gains information."""
    levels = separated(rule.information[0], _SCREENING_GROWTH)
    steps = 1e-4 * levels
    raised = separated(levels + np.diag(steps), _SCREENING_GROWTH / 2)
    bounds = bayes_rules(problem, np.vstack([levels, raised]), rule.multipliers[0], rule).bound
    return np.asarray(np.maximum(bounds[0] - bounds[1:], 0) / steps)


def _closeness(levels: Floats) -> Floats:
    """Return the smallest step between analyses, as a share of its span."""
    return np.asarray(np.min(np.diff(levels) / step_spans(levels), axis=-1, initial=1))


def typical_multipliers(problem: BoundaryProblem) -> Floats:
    """Return first guesses: the rates at which a fixed-sample trial's size trades against each error rate."""
    drift = math.sqrt(required_information(problem.alpha, problem.beta))
    return 1.5 / (drift * normal_density(ndtri(np.array([problem.alpha, problem.beta]))))


class _Equations:
    """Each error rate's excess over its target, on the probit scale, against the log multipliers."""

    def __init__(self, problem: BoundaryProblem, information: Floats, similar: BayesRules | None, slack: float) -> None:
        self._latest = similar
        self._problem = problem
        self._information = information
        rates = np.array([problem.alpha, problem.beta])
        self._targets = ndtri(rates * (1 - ERROR_MARGIN))
        # Half the margin, or as near as the quadrature can tell.
        self._tolerance = np.maximum(rates * ERROR_MARGIN / 2, 1e-14) / normal_density(self._targets) + slack

    def rules(self, logs: Floats) -> BayesRules:
        self._latest = bayes_rules(
            self._problem, np.tile(self._information, (len(logs), 1)), np.exp(logs), self._latest
        )
        return self._latest

    def excess(self, rules: BayesRules) -> Floats:
        return np.asarray(ndtri(np.clip(rules.errors, 1e-300, 1 - 1e-15)) - self._targets)

    def newton(self, logs: Floats) -> BayesRules | None:
        """Solve by Newton's method. It returns None where a multiplier is zero or the equations are nearly singular."""
        accepted, accepted_norm, step = logs, math.inf, np.zeros(2)
        for _ in range(30):
            rules = self.rules(logs + _PROBES)
            excess = self.excess(rules)
            if np.all(np.abs(excess[0]) < self._tolerance):
                return rules
            jacobian = (excess[1:] - excess[0]).T / _DIFFERENCE
            norm = float(np.linalg.norm(excess[0]))
            if norm < accepted_norm and np.linalg.det(jacobian) > 1e-9 * np.abs(jacobian).max() ** 2:
                accepted, accepted_norm = logs, norm
                step = -np.linalg.solve(jacobian, excess[0])
                step /= max(1.0, np.abs(step).max() / 1.5)
            else:
                step = step / 3
                if np.abs(step).max() < 1e-4:
                    return None
            logs = np.clip(accepted + step, _LOG_LEAST, _LOG_MOST)
        return None

    def nested_search(self, start: Floats) -> BayesRules:
        """Solve for one multiplier inside a search for the other, which is slow but sure.

        The dual is concave, so each excess falls as its own multiplier rises.
        """

        def rule_at(first: float, second: float) -> BayesRules:
            return self.rules(np.array([[first, second]]))

        def meeting_alpha(second: float) -> BayesRules:
            start[0] = _falling_root(lambda first: self.excess(rule_at(first, second))[0, 0], start[0])
            return rule_at(start[0], second)

        return meeting_alpha(_falling_root(lambda second: self.excess(meeting_alpha(second))[0, 1], start[1]))


def _falling_root(function: Callable[[float], float], start: float) -> float:
    """Return the root of a falling function of a log multiplier, or the limit that it lies beyond."""
    function = cache(function)  # asked twice, a value next to the root could change its sign
    step = math.copysign(0.25, function(start))
    while True:
        end = min(max(start + step, _LOG_LEAST), _LOG_MOST)
        if function(end) * step <= 0:
            return float(brentq(function, start, end, xtol=1e-11, disp=False))
        if end in (_LOG_LEAST, _LOG_MOST):
            return end
        start, step = end, 2 * step
