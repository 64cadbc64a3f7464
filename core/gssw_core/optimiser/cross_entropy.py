"""The paper's search: the cross-entropy method on an objective with a penalty for missed error rates."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from gssw_core.design.characteristics import Characteristics, evaluate
from gssw_core.design.design import design_with
from gssw_core.design.fixed_sample import near_balanced_trial
from gssw_core.design.scenario import allowed_m
from gssw_core.foundation.arrays import Floats
from gssw_core.foundation.errors import InputError
from gssw_core.foundation.limits import MAX_RESTARTS, MAX_SEED
from gssw_core.foundation.progress import ProgressTracker, Status
from gssw_core.foundation.values import Value, number, whole
from gssw_core.optimiser.allocations import AllocationSpace
from gssw_core.optimiser.incumbent import Incumbent
from gssw_core.optimiser.landscape import Landscape
from gssw_core.optimiser.objective import objective_of
from gssw_core.optimiser.result import SearchResult
from gssw_core.optimiser.sampling import Proposal, Samples
from gssw_core.sequential.boundaries import Boundaries
from gssw_core.sequential.crossing import ROUGH

_MOST_ELITE = 20_000
_BATCH = 8_000
# Samples are scored with rough quadrature, so the penalty starts this far (relatively) inside each error rate.
_MARGIN = 1e-4
_LEAST_GROWTH = 1.01  # earlier information is lowered to this ratio when scoring, which caps the nodes needed
_HANDICAP = 0.005  # a design that misses an error rate is returned only if it wins by this share
_INADMISSIBLE = 1e100
_PATIENCE = 8  # iterations after which a run ends unless its elite has improved by the share below
_IMPROVEMENT = 2e-5


class CrossEntropy(Value):
    """Settings of the cross-entropy method, which is the paper's search.

    Parameters
    ----------
    seed
        Each run draws its own stream of random numbers from it.
    samples
        The designs drawn in each iteration. By default there are 3,000 for each of the C + 2K variables,
        up to 30,000.
    rarity
        The share of the samples, the best ones, that the sampling law moves towards.
    smoothing
        How far the law moves in each iteration. 1 is all the way.
    iterations
        The most iterations in a run. A run also ends after 8 with no gain.
    restarts
        The number of independent runs.

    Raises
    ------
    InputError
        If a setting is out of range.
    """

    seed: Annotated[int, whole(0, MAX_SEED)] = 0
    samples: Annotated[int, whole(100, 2_000_000)] | None = None
    rarity: Annotated[float, number("above 0 and at most 0.4", lambda x: 0 < x <= 0.4)] = 0.01
    smoothing: Annotated[float, number("above 0 and at most 1", lambda x: 0 < x <= 1)] = 0.5
    iterations: Annotated[int, whole(1, 10_000)] = 200
    restarts: Annotated[int, whole(1, MAX_RESTARTS)] = 4

    @model_validator(mode="after")
    def _check_elite(self) -> Self:
        if self.samples is not None and self.samples * self.rarity > _MOST_ELITE:
            raise InputError("samples", f"samples times rarity must be at most {_MOST_ELITE:,}")
        return self


class CrossEntropySearch:
    """The cross-entropy search. It holds the design that it starts from until it has sampled a better one."""

    def __init__(
        self, start: Incumbent, space: AllocationSpace, settings: CrossEntropy, tracker: ProgressTracker[SearchResult]
    ) -> None:
        scenario, self._problem = start.scenario, start.problem
        self._design, self._characteristics = start.design, start.characteristics
        if start.characteristics.spread is not None:
            raise InputError("method", "cross-entropy cannot average over assignments of unequal clusters")
        assigned = start.design.randomisation is not None
        self._landscape = Landscape(space, assigned=assigned, checkpoint=tracker.checkpoint)
        self._scenario, self._space, self._settings, self._tracker = scenario, space, settings, tracker
        self._traces: list[list[float]] = []
        self._samples = settings.samples or min(3000 * (space.free_clusters + 2 * len(scenario.analyses)), 30_000)
        try:
            fixed = near_balanced_trial(scenario)
            reference_m, self._penalty = fixed.m, fixed.measurements  # the paper's M_SW
        except InputError:
            reference_m, self._penalty = self._design.m, self._characteristics.max_measurements
        allowed = allowed_m(scenario)
        self._sizes = range(allowed[0], min(10 * max(reference_m, self._design.m), allowed[-1]) + 1)

    def run(self) -> None:
        for seed in np.random.SeedSequence(self._settings.seed).spawn(self._settings.restarts):
            self._restart(np.random.default_rng(seed))

    def result(self, status: Status) -> SearchResult:
        traces = tuple(tuple(trace) for trace in self._traces if trace)
        progress = self._tracker.progress(status, max(len(self._traces) - 0.5, 0) / self._settings.restarts)
        elapsed = self._tracker.elapsed
        return SearchResult(
            self._design, self._characteristics, None, status, progress, elapsed, traces, "cross-entropy"
        )

    def _restart(self, random: np.random.Generator) -> None:
        proposal = Proposal(self._space, self._sizes, self._problem, alike=not self._scenario.unobserved)
        trace: list[float] = []
        self._traces.append(trace)
        thresholds: list[float] = []
        for _ in range(self._settings.iterations):
            elite, scores = self._elite(proposal, random)
            proposal.move_towards(elite, self._settings.smoothing)
            if scores[0] < _INADMISSIBLE:
                trace.append(min([self._consider(proposal, elite), *trace[-1:]]))
            thresholds.append(min([scores[-1], *thresholds[-1:]]))
            if len(thresholds) > _PATIENCE and thresholds[-1] > thresholds[-1 - _PATIENCE] * (1 - _IMPROVEMENT):
                return

    def _elite(self, proposal: Proposal, random: np.random.Generator) -> tuple[Samples, Floats]:
        """Return the best of one iteration's samples in order, with their scores. Batches bound the memory."""
        count = max(2, math.ceil(self._samples * self._settings.rarity))
        batch = min(_BATCH, 1_000_000 // max(self._scenario.clusters, self._space.width))
        elite, scores = proposal.draw(0, random), np.zeros(0)
        for drawn in range(0, self._samples, batch):
            samples = proposal.draw(min(batch, self._samples - drawn), random)
            scores = np.concatenate([scores, self._scores(proposal, samples)])
            best = np.argsort(scores, kind="stable")[:count]
            elite, scores = elite.joined(samples).taking(best), scores[best]
        return elite, scores

    def _scores(self, proposal: Proposal, samples: Samples) -> Floats:
        scenario, counts = self._scenario, proposal.counts(samples)
        # Allocations that break a limit rank last, by how far they break it.
        breaches = self._space.excess(counts) + ~self._space.estimable(counts)
        scores: Floats = _INADMISSIBLE * breaches
        rows = np.flatnonzero(breaches == 0)
        if not len(rows):
            return scores
        rows = rows[np.argsort(samples.m[rows], kind="stable")]
        sizes, starts = np.unique(samples.m[rows], return_index=True)
        levels = []
        for m, group in zip(sizes.tolist(), np.split(rows, starts[1:]), strict=True):
            self._tracker.checkpoint()
            levels.append(self._landscape.information(m, counts[group]))
        measurements = self._landscape.measurements(counts[rows])
        growth = _LEAST_GROWTH ** np.arange(len(scenario.analyses))
        information = np.minimum.accumulate((np.vstack(levels) / growth)[:, ::-1], axis=1)[:, ::-1] * growth
        futility, efficacy = proposal.boundaries(samples.taking(rows))
        found = self._problem.performances(
            information + 1e-30, futility, efficacy, ROUGH, measurements / measurements[:, -1:]
        )
        penalties = self._penalties(found[:, :2] * (1 + _MARGIN))
        scores[rows] = objective_of(scenario, samples.m[rows] * measurements[:, -1], found[:, 2]) + penalties
        if len(valid := rows[penalties == 0]):
            self._consider(proposal, samples.taking(valid[[scores[valid].argmin()]]))
        return scores

    def _penalties(self, errors: Floats) -> Floats:
        excess = np.maximum(errors / [self._scenario.hypothesis.alpha, self._scenario.beta] - 1, 0)
        return np.asarray(self._penalty * excess.sum(axis=-1))

    def _penalised(self, found: Characteristics) -> float:
        errors = np.array([found.type_i_error / self._scenario.sides, 1 - found.power])
        return found.objective + float(self._penalties(errors))

    def _consider(self, proposal: Proposal, samples: Samples) -> float:
        """Evaluate the first sample exactly, keep it if it is the best yet, and return its penalised objective."""
        futility, efficacy = (tuple(values[0].tolist()) for values in proposal.boundaries(samples))
        times = self._space.switch_times(proposal.counts(samples)[0]).tolist()
        design = design_with(int(samples.m[0]), times, Boundaries(futility, efficacy), self._design.randomisation)
        found = evaluate(self._scenario, design)
        if self._merit(found) < self._merit(self._characteristics):
            self._design, self._characteristics = design, found
        return self._penalised(found)

    def _merit(self, found: Characteristics) -> float:
        return self._penalised(found) * (1 if found.meets_alpha and found.meets_power else 1 + _HANDICAP)
