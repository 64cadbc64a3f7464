"""Backward induction for the rule that minimises cost + λ0 α + λ1 β, on many problems at once.

The state is x, the log likelihood ratio of an effect of 1 against none. When information grows by d,
x takes a normal step with variance d and mean -d/2 or +d/2. Futility boundaries are binding here.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.cancelling import Checkpoint, carry_on
from gssw_core.sequential.boundaries import Boundaries
from gssw_core.sequential.problem import BoundaryProblem
from gssw_core.sequential.quadrature import ROOT_TWO_PI, rule_on, rule_size

_DRIFTS = np.array([-0.5, 0.5])[None, :, None]
_REACH = 8.0  # standard deviations of x that can be reached, to a probability of 1e-15
_DECISIVE = 36.0  # the odds are 2e-16 that x gets this far on the wrong side
_EVERYWHERE = 1e30
_LEAST_INFORMATION = 1e-6
_LEAST_SPAN = 1e-6
_ROOT_TWO = float(np.sqrt(2))
_BAND_POINTS = 48  # with many more nodes than this, most are too far from any one point to matter
_KERNEL_CELLS = 200_000  # keeps memory, and the time between checkpoints, small


@dataclass(frozen=True)
class Precision:
    """The nodes on a continuation region, and the last step of Newton's method for its ends."""

    least_nodes: int
    nodes_per_sd: float
    last_step: float  # it leaves an error of about its square


EXACT = Precision(9, 1.8, 1e-6)  # probabilities to about 1e-12
SCREENING = Precision(9, 1.8, 3e-4)  # the least risk is as exact, since it is level at the best boundaries
LOOSE = Precision(3, 0.9, 3e-2)  # good enough to choose multipliers


@dataclass(frozen=True)
class BayesRules:
    """The rules of least risk, with a row for each problem. Boundaries are on the scale of x."""

    information: Floats
    multipliers: Floats
    futility: Floats
    efficacy: Floats
    errors: Floats  # columns: type I, type II
    bound: Floats  # by weak duality, no test within both error rates costs less

    def boundaries(self, row: int) -> Boundaries:
        """Return one rule's boundaries on the Z scale. Any that cannot be reached is infinite."""
        levels = self.information[row]
        edge = np.append(0.999 * np.minimum(_reach(levels[:-1]), _DECISIVE), np.inf)  # inside any edge used
        futility = np.where(self.futility[row] <= -edge, -np.inf, self.futility[row])
        efficacy = np.where(self.efficacy[row] >= edge, np.inf, self.efficacy[row])
        on_z_scale = (np.array([futility, efficacy]) + levels / 2) / np.sqrt(levels)
        return Boundaries(tuple(on_z_scale[0].tolist()), tuple(on_z_scale[1].tolist()))


def separated(information: Floats, growth: float) -> Floats:
    """Return levels of information that are raised until each step is at least `growth` times its span.

    More information is never worse, so a bound for the result holds for the original too.
    """
    levels = np.maximum.accumulate(np.maximum(information, _LEAST_INFORMATION), axis=-1)
    rises = np.zeros_like(levels)
    rises[..., 1:] = np.cumsum(growth * step_spans(levels), axis=-1)
    return np.asarray(np.maximum.accumulate(levels - rises, axis=-1) + rises)


def step_spans(information: Floats) -> Floats:
    """Return, for each step between analyses, the variance over which the continuation regions beside it extend.

    The nodes needed grow as a step shrinks against this. Small steps at the end are no trouble.
    """
    earlier = information[..., :-1]
    return np.asarray(np.minimum(earlier, information[..., -1:] - information[..., 1:]) + _LEAST_SPAN * earlier)


def bayes_rules(
    problem: BoundaryProblem,
    information: Floats,
    multipliers: Floats,
    similar: BayesRules | None = None,
    costs: Floats | None = None,
    precision: Precision = EXACT,
) -> BayesRules:
    """Return the rule of least risk for each row of `information`, which must rise strictly.

    `multipliers` has one row or as many. The boundaries of a `similar` problem only make the solution
    quicker. Rows of `costs` replace the problem's.
    """
    multipliers = np.broadcast_to(multipliers, (len(information), 2))
    spent = np.broadcast_to(problem.costs if costs is None else costs, information.shape)
    guesses = None
    if similar is not None:
        rows = slice(None if len(similar.futility) == len(information) else 1)
        guesses = np.stack([similar.futility[rows], similar.efficacy[rows]], axis=-1)
    steps, step_costs = np.diff(information, prepend=0), np.diff(spent, prepend=0)
    start, regions = _backward_induction(problem, steps, step_costs, multipliers, guesses, precision)
    errors = np.column_stack([start[:, 0, 0], 1 - start[:, 1, 0]])
    bounds = start[:, :, 1] @ problem.shares + (multipliers * (errors - [problem.alpha, problem.beta])).sum(axis=1)
    return BayesRules(information, multipliers, regions[..., 0], regions[..., 1], errors, bounds)


def _backward_induction(
    problem: BoundaryProblem,
    steps: Floats,
    costs: Floats,
    multipliers: Floats,
    guesses: Floats | None,
    precision: Precision,
) -> tuple[Floats, Floats]:
    """Return the outlook at the start of the trial, and the continuation regions by problem and analysis.

    `steps` and `costs` have what each analysis adds. `guesses` are regions for one problem or for each.
    """
    sds = np.sqrt(steps)
    # Each analysis covers all that the last one's edge can reach. Otherwise going on from there would be misjudged.
    edges = np.minimum(np.cumsum(_reach(steps), axis=1), _DECISIVE)
    regions = np.empty((*steps.shape, 2))
    regions[:, -1] = np.log(multipliers[:, :1] / multipliers[:, 1:])
    # For accepting and for rejecting: the boundary to be passed, and the information and cost until that can be done.
    waits = np.zeros((len(steps), 2, 3))
    waits[:, :, 0] = regions[:, -1]
    ahead = _Continuation(sds[:, -1], costs[:, -1, None, None], regions[:, -1, 0], regions[:, -1, 1])
    for k in reversed(range(steps.shape[1] - 1)):
        problem.checkpoint()
        guess = None if guesses is None else guesses[:, k]
        lower, upper = _continuation_region(problem, k, ahead, multipliers, edges[:, k], guess, precision.last_step)
        # Going on can be free, but it is of no use beyond the reach of the information that is left.
        last, reach = regions[:, -1, 0], _reach(steps[:, k + 1 :].sum(axis=1))
        lower = np.clip(last - reach, lower, upper) if problem.futility_stops[k] else lower
        upper = np.clip(last + reach, lower, upper) if problem.efficacy_stops[k] else upper
        regions[:, k, 0], regions[:, k, 1] = lower, upper
        waits[:, :, 1] += steps[:, k + 1, None]
        waits[:, :, 2] += costs[:, k + 1, None]
        lower, upper = _unsettled(problem, k, lower, upper, waits)
        # The nodes must resolve the product of the steps in and out.
        widths = (upper - lower) * np.hypot(1 / sds[:, k], 1 / sds[:, k + 1])
        nodes, weights = rule_on(lower, upper, rule_size(precision.least_nodes + precision.nodes_per_sd * widths.max()))
        weighted = ahead.at(nodes, problem.checkpoint)
        weighted *= (weights[:, None] * np.exp(_DRIFTS * _within_edges(nodes)[:, None]))[..., None]
        ahead = _Continuation(
            sds[:, k],
            costs[:, k, None, None],
            lower,
            upper,
            (nodes, weighted.transpose(0, 2, 1, 3).reshape(*nodes.shape, 4)),
            cost_below=None if problem.futility_stops[k] else waits[:, 0, 2, None, None].copy(),
            cost_above=None if problem.efficacy_stops[k] else waits[:, 1, 2, None, None].copy(),
        )
    return ahead.at(np.zeros((len(steps), 1)))[:, :, 0], regions


def _unsettled(
    problem: BoundaryProblem, interim: int, lower: Floats, upper: Floats, waits: Floats
) -> tuple[Floats, Floats]:
    """Return the part of a continuation region in which the decision is in doubt, and bring `waits` up to date.

    Beyond the reach of the later boundaries, a trial that cannot stop yet has its fate sealed.
    """
    start, end = lower, upper
    if problem.futility_stops[interim]:
        waits[:, 0, 0], waits[:, 0, 1:] = lower, 0
    else:
        start = np.minimum(np.maximum(lower, waits[:, 0, 0] - _reach(waits[:, 0, 1])), upper)
        waits[:, 0, 0] = np.minimum(waits[:, 0, 0], upper)
    if problem.efficacy_stops[interim]:
        waits[:, 1, 0], waits[:, 1, 1:] = upper, 0
    else:
        end = np.maximum(np.minimum(upper, waits[:, 1, 0] + _reach(waits[:, 1, 1])), start)
        waits[:, 1, 0] = np.maximum(waits[:, 1, 0], lower)
    return start, end


def _reach(information: Floats) -> Floats:
    """Return how far x can move, under either hypothesis, as this much information is added."""
    return np.asarray(information / 2 + _REACH * np.sqrt(information))


@dataclass(frozen=True)
class _Continuation:
    """What follows from going on to the next analysis, and acting optimally from there."""

    sd: Floats
    step_cost: Floats
    lower: Floats
    upper: Floats
    inside: tuple[Floats, Floats] | None = None  # nodes, and the weighted outlook from each
    # Where a kind of stop is not allowed, trials beyond the edge run on until it is, with their fate sealed.
    cost_below: Floats | None = None
    cost_above: Floats | None = None

    @cached_property
    def _scaled(self) -> tuple[Floats, Floats, Floats, Floats]:
        """The step's SD, the drifts and the upper edge in that unit, and the log of its density's constant."""
        sd = self.sd[:, None, None]
        return sd, _DRIFTS * sd, self.upper[:, None, None] / sd, -sd * sd / 8 - np.log(ROOT_TWO_PI * sd)

    def at(self, x: Floats, checkpoint: Checkpoint = carry_on) -> Floats:
        """Return the chance of rejecting and the cost to come, on the last axis, by problem, hypothesis and point."""
        sd, drifts, upper, log_constant = self._scaled
        points = x[:, None, :] / sd
        means = points + drifts
        result = np.empty((*means.shape, 2))
        result[..., 0] = above = ndtr(means - upper)
        result[..., 1] = self.step_cost if self.cost_above is None else self.step_cost + self.cost_above * above
        if self.cost_below is not None:
            result[..., 1] += self.cost_below * ndtr(self.lower[:, None, None] / sd - means)
        if self.inside is None:
            return result
        # The step's density under each hypothesis is one kernel times a factor at each end. The nodes have theirs.
        nodes, weighted = self.inside
        nodes, points = nodes[:, None, :] / (_ROOT_TWO * sd), points.mT / _ROOT_TWO
        totals = np.empty((*x.shape, 4))
        batch = max(1, _KERNEL_CELLS // nodes.size)
        is_banded = min(x.shape[1], nodes.shape[-1]) > 2 * _BAND_POINTS
        batch = min(batch, _BAND_POINTS) if is_banded else batch
        for first in range(0, x.shape[1], batch):
            checkpoint()
            rows = slice(first, first + batch)
            near = _within_reach(_ROOT_TWO * nodes, means[:, :, rows]) if is_banded else slice(None)
            kernel = nodes[..., near] - points[:, rows]
            kernel *= kernel
            np.maximum(np.negative(kernel, out=kernel), -600, out=kernel)  # underflow is slow
            totals[:, rows] = np.exp(kernel, out=kernel) @ weighted[:, near]
        factors = np.exp(log_constant - _DRIFTS * _within_edges(x)[:, None])
        result += factors[..., None] * totals.reshape(*x.shape, 2, 2).transpose(0, 2, 1, 3)
        return result


def _within_edges(x: Floats) -> Floats:
    return np.asarray(np.minimum(np.maximum(x, -2 * _DECISIVE), 2 * _DECISIVE))


def _within_reach(nodes: Floats, centres: Floats) -> slice:
    """Return the rising nodes that matter to some centre. Both are in standard deviations of a step."""
    lowest, highest = centres[:, :1, :1] - _REACH, centres[:, 1:, -1:] + _REACH
    return slice((nodes < lowest).sum(axis=-1).min(), (nodes <= highest).sum(axis=-1).max())


def _continuation_region(
    problem: BoundaryProblem,
    interim: int,
    ahead: _Continuation,
    multipliers: Floats,
    edge: Floats,
    guess: Floats | None,
    tolerance: float,
) -> tuple[Floats, Floats]:
    """Return the ends of the interval of x in which going on beats stopping.

    The risk of going on is concave in the likelihood ratio, with its tangent given by the risks under
    the two hypotheses. So Newton's method steps inside each boundary and closes on it, with no bracket.
    """
    null_price, alternative_price = multipliers[:, :1], multipliers[:, 1:]
    start = np.clip(np.log(null_price / alternative_price)[:, 0], -edge, edge)
    accepts, rejects = problem.futility_stops[interim], problem.efficacy_stops[interim]
    if accepts and rejects:
        least, most = np.column_stack([-edge, start]), np.column_stack([start, edge])
    else:
        least = np.column_stack([-edge, -edge if rejects else edge])
        most = np.column_stack([edge if accepts else -edge, edge])
    x = np.minimum(np.maximum(start[:, None] if guess is None else guess, least), most)
    for _ in range(100):
        outlook = ahead.at(x)
        loss = null_price * outlook[:, 0, :, 0] + problem.null_share * outlook[:, 0, :, 1]
        gain = alternative_price * outlook[:, 1, :, 0] - (1 - problem.null_share) * outlook[:, 1, :, 1]
        # Those compare going on with accepting; the second column compares it with rejecting.
        loss[:, 1] = null_price[:, 0] - loss[:, 1]
        gain[:, 1] = alternative_price[:, 0] - gain[:, 1]
        crossing = np.log(np.maximum(loss, 1e-200) / np.maximum(gain, 1e-100))
        crossing[gain[:, 0] <= 0, 0] = np.inf
        previous, x = x, np.minimum(np.maximum(crossing, least), most)
        if np.abs(x - previous).max() < tolerance:
            break
    if not accepts:
        x[x[:, 1] <= -edge] = -_EVERYWHERE
    if not rejects:
        x[x[:, 0] >= edge] = _EVERYWHERE
    return x[:, 0], x[:, 1]
