"""Restricted draws, against the rule in docs/randomisation.md written out by brute force."""

import hashlib
import math
import random
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import accumulate, product

import numpy as np
import pytest
from scipy.stats import chisquare

from gssw_core import (
    Design,
    InputError,
    Randomisation,
    Scenario,
    SimulationPlan,
    Study,
    balance,
    evaluate,
    load_study,
    optimise,
    randomise,
    save_study,
    simulate,
)
from gssw_core.design import why_unrestricted
from gssw_core.design.calibrated_boundaries import checksum
from gssw_core.study import follows_its_seed, has_table_changed_since_draw, restriction_to_follow
from gssw_core.study.randomisation import _takers


def study_of(times, strata="", columns=(), share=0.3, pins=(), **scenario):
    periods = max(times)
    pinned = [{"cluster": row + 1, "switch_time": times[row]} for row in pins]
    characteristics = [{"name": f"x{n}", "values": list(values)} for n, values in enumerate(columns)]
    targets = {"alpha": 0.05, "beta": 0.2, "delta": 0.4, "variance": {"cluster": 0.05, "residual": 1}}
    return Study(
        scenario=Scenario(
            clusters=len(times), periods=periods, analyses=[periods], rollout={"pinned": pinned}, **targets, **scenario
        ),
        design=Design(m=20, switch_times=times, futility=[1.645], efficacy=[1.645]),
        strata=list(strata),
        constraint={"characteristics": characteristics, "share": share} if columns else None,
    )


def sha(text):
    return hashlib.sha256(text.encode()).hexdigest()


def orders_of(items):
    if not items:
        yield ()
    for first in sorted(set(items)):
        rest = list(items)
        rest.remove(first)
        yield from ((first, *others) for others in orders_of(rest))


class Manual:
    """The manual's rule. It shares no code with the product."""

    def __init__(self, times, strata="", columns=(), share=0.3, pins=()):
        self.times, self.columns, self.share = times, columns, Fraction(str(share))
        self.strata = list(strata) or ["all"] * len(times)
        self.free = [row for row in range(len(times)) if row not in pins]
        self.labels = sorted(set(self.strata), key=lambda label: (self.strata.count(label), self.strata.index(label)))
        self.steps = sorted(set(times))

    def table_of(self, allocation, rows):
        counts = Counter((allocation[row], self.strata[row]) for row in rows)
        return tuple(counts[cell] for cell in product(self.steps, self.labels))

    def unevenness(self, table):
        totals = [0, 0]
        for place, label in enumerate(self.labels):
            counts = table[place :: len(self.labels)]
            shares = [
                Fraction(self.strata.count(label) * self.times.count(step), len(self.times)) for step in self.steps
            ]
            for kind, pairs in enumerate(
                (zip(counts, shares, strict=True), zip(accumulate(counts), accumulate(shares), strict=True))
            ):
                totals[kind] += sum(
                    max(math.floor(due) - count, count - math.ceil(due), 0) ** 2 for count, due in pairs
                )
        return totals

    def candidates(self):
        every = []
        for order in orders_of([self.times[row] for row in self.free]):
            given = dict(zip(self.free, order, strict=True))
            every.append(tuple(given.get(row, time) for row, time in enumerate(self.times)))
        tables = {each: self.table_of(each, range(len(each))) for each in every}
        unevenness = {table: self.unevenness(table) for table in set(tables.values())}
        least = min(unevenness.values())
        return [each for each in every if unevenness[tables[each]] == least]

    def score(self, allocation):
        clusters, parts = len(allocation), []
        centred = [time - Fraction(sum(allocation), clusters) for time in allocation]
        for column in (each for each in self.columns if len(set(each)) > 1):
            if isinstance(column[0], str):
                groups = [[t for t, own in zip(centred, column, strict=True) if own == level] for level in set(column)]
                explained = sum(sum(group) ** 2 / len(group) for group in groups) / (len(groups) - 1)
            else:
                x = [Fraction(str(value)) for value in column]
                spread = sum(value**2 for value in x) - sum(x) ** 2 / clusters
                explained = sum(a * b for a, b in zip(x, centred, strict=True)) ** 2 / spread
            parts.append(explained / sum(t**2 for t in centred) * (clusters - 1))
        return sum(parts) / max(len(parts), 1)

    def limit(self, candidates):
        return sorted(map(self.score, candidates))[math.ceil(self.share * len(candidates)) - 1]

    def allowed(self):
        limit = self.limit(candidates := self.candidates())
        return [each for each in candidates if self.score(each) <= limit]

    def from_key(self, key, tables):
        """Return a key's candidate, given the number of candidates that have each table of the free clusters."""
        position = int(sha(f"{key}:table"), 16) * sum(tables.values()) // 2**256
        passed = accumulate(tables[each] for each in sorted(tables))
        table = next(each for each, total in zip(sorted(tables), passed, strict=True) if total > position)
        allocation = list(self.times)
        for place, label in enumerate(self.labels):
            rows = sorted(
                (row for row in self.free if self.strata[row] == label), key=lambda row: sha(f"{key}:{row + 1}")
            )
            for row, time in zip(rows, np.repeat(self.steps, table[place :: len(self.labels)]), strict=True):
                allocation[row] = int(time)
        return tuple(allocation)

    def draws(self, seeds, tables=None, limit=None):
        if tables is None:
            candidates = self.candidates()
            tables, limit = Counter(self.table_of(each, self.free) for each in candidates), self.limit(candidates)
        attempts = ((self.from_key(f"{seed}/{n}", tables) for n in range(1, 10**4)) for seed in seeds)
        return [next(each for each in own if self.score(each) <= limit) for own in attempts]


BEDS = [120, 340.5, 80, 510, 260, 95, 410]
CASES = {
    "stratified": {"times": (2, 2, 2, 3, 4, 4), "strata": "abbbcc"},
    "stratified with a pin": {"times": (2, 2, 3, 3, 4, 4, 5), "strata": "aaabbbb", "pins": (0, 1)},
    "constrained": {"times": (2, 2, 3, 3, 5, 5), "columns": (BEDS[:6], "xyxyzz")},
    "combined": {"times": (2, 2, 3, 3, 4, 4, 4), "strata": "abababa", "columns": (BEDS,), "share": 0.5, "pins": (6,)},
}


@pytest.mark.parametrize("name", ["simple", *CASES])
def test_draws_are_uniform_over_the_allowed_allocations(name):
    case = CASES.get(name, {"times": (2, 2, 3, 4, 5), "pins": (4,)})
    study, allowed = study_of(**case), Manual(**case).allowed()
    restriction, times, counts = restriction_to_follow(study), case["times"], Counter()
    for seed in range(10 * len(allowed)):  # the draw itself, without the cost of writing each to a log
        rows = {cluster: row for row, cluster in _takers(study.scenario, times, seed, restriction).items()}
        counts[tuple(times[rows.get(cluster, cluster)] for cluster in range(len(times)))] += 1
    assert set(counts) == set(allowed)
    assert chisquare(list(counts.values())).pvalue > 0.001


@pytest.mark.parametrize("seed", range(25))
def test_any_strata_steps_and_pins_follow_the_manual(seed):
    chance = random.Random(seed)
    clusters = chance.randint(4, 7)
    case = {
        "times": (2, 5, *chance.choices([2, 3, 4, 5], k=clusters - 2)),
        "strata": chance.choices("abcd"[: chance.randint(1, 4)], k=clusters),
        "columns": [chance.choices([0.1, 0.2, 0.3, 7], k=clusters), chance.choices("uvw", k=clusters)][: seed % 3],
        "pins": chance.sample(range(clusters), chance.choice([0, 0, 1, 2, 3, clusters])),
    }
    study, manual = study_of(**case), Manual(**case)
    assert [randomise(study, n).design.switch_times for n in range(3)] == manual.draws(range(3))
    found = balance(study)
    assert (found.candidates, found.allowed) == (len(manual.candidates()), len(manual.allowed()))


def test_a_large_trial_takes_its_limit_from_the_manuals_sample():
    case = {
        "times": (2,) * 26 + (3,) * 26,
        "strata": "a" * 21 + "b" * 31,
        "columns": ([n * n % 17 for n in range(52)],),
    }
    tables = {(a, 26 - a, 21 - a, 5 + a): math.comb(21, a) * math.comb(31, 26 - a) for a in (10, 11)}
    manual, study = Manual(**case), study_of(**case)
    manual.score = cache(
        lambda times: (sum(np.multiply(times, case["columns"][0])) - 2.5 * sum(case["columns"][0])) ** 2
    )
    limit = manual.limit([manual.from_key(f"candidate/{n}", tables) for n in range(1, 1001)])
    assert [randomise(study, n).design.switch_times for n in range(20)] == manual.draws(range(20), tables, limit)
    assert (balance(study).candidates, balance(study).is_exhaustive) == (sum(tables.values()), False)


def test_matched_pairs_are_split_and_too_many_strata_are_refused():
    pairs = [str(n // 2) for n in range(60)]
    drawn = randomise(study_of((2,) * 30 + (3,) * 30, pairs), 1)
    assert len(set(zip(pairs, drawn.design.switch_times, strict=True))) == 60
    assert balance(drawn).candidates == 2**30
    strata = [str(size) for size in range(1, 25) for _ in range(size)]
    with pytest.raises(InputError, match="24 strata of these sizes are too many"):
        randomise(study_of((2, 3, 4) * 100, strata), 1)


def test_sequences_with_one_switch_time_go_by_a_hash_of_their_own():
    study = study_of((2, 2, 3, 3), "abab", unobserved=[{"cluster": 1, "periods": [3]}])
    for seed in range(8):
        drawn = randomise(study, seed)
        early = [row + 1 for row, time in enumerate(drawn.design.switch_times) if time == 2]
        assert drawn.scenario.unobserved[0].cluster == max(early, key=lambda n: sha(f"{seed}/1:{n}:sequence"))


@pytest.mark.parametrize("name", CASES)
def test_power_is_averaged_over_the_allocations_that_can_be_drawn(name):
    study = study_of(**CASES[name], cluster_sizes=[1, 9, 2, 30, 4, 1, 12][: len(CASES[name]["times"])])
    each = [study.design.replace(switch_times=times, randomisation={}) for times in Manual(**CASES[name]).allowed()]
    powers = sorted(evaluate(study.scenario, design).power for design in each)
    found = evaluate(study.scenario, study.design)
    assert (sorted(found.spread.powers), found.spread.is_exhaustive) == (pytest.approx(powers), True)
    assert found.power == pytest.approx(np.mean(powers))


BY_SIZE = study_of((2, 2, 3, 3), "aabb", cluster_sizes=[1, 1, 20, 20])


def test_searches_and_simulations_average_over_the_same_allocations():
    as_drawn, simple = BY_SIZE.design.replace(switch_times=(2, 3, 2, 3), randomisation={}), BY_SIZE.replace(strata=())
    power = evaluate(BY_SIZE.scenario, as_drawn).power
    assert evaluate(simple.scenario, simple.design).power < power - 0.05
    simulated = simulate(BY_SIZE.scenario, BY_SIZE.design, SimulationPlan(effects=[0.4], replicates=4000, seed=1))
    assert simulated.results[0].rejection_rate.value == pytest.approx(power, abs=0.025)
    best = optimise(BY_SIZE.scenario, switch_times=(2, 2, 3, 3)).design
    assert best.m == optimise(BY_SIZE.scenario, switch_times=(2, 3, 2, 3), randomisation=Randomisation()).design.m


def test_a_restriction_enters_a_checksum_only_where_it_bears_on_the_figures(tmp_path):
    simple, drawn = BY_SIZE.replace(strata=()), randomise(BY_SIZE, 1).design
    assert checksum(BY_SIZE.scenario, BY_SIZE.design) != checksum(simple.scenario, simple.design)
    assert checksum(BY_SIZE.scenario, drawn) == checksum(simple.scenario, drawn)
    assert study_of((2, 2, 3, 3), "aabb").scenario == study_of((2, 2, 3, 3)).scenario
    save_study(BY_SIZE, tmp_path / "a.gssw")
    assert "restriction" not in (tmp_path / "a.gssw").read_text()
    assert load_study(tmp_path / "a.gssw") == BY_SIZE == Study(scenario=BY_SIZE.scenario, design=BY_SIZE.design)


def test_a_draw_keeps_the_table_that_it_followed(tmp_path):
    save_study(randomise(BY_SIZE.replace(constraint={"size": True}), 5), tmp_path / "a.gssw")
    drawn = load_study(tmp_path / "a.gssw")
    resized = drawn.replace(scenario=drawn.scenario.replace(cluster_sizes=[1, 2, 3, 4]))
    assert not has_table_changed_since_draw(drawn)
    for edited in (drawn.replace(strata=list("abab"), strata_name="other"), drawn.replace(constraint=None), resized):
        assert (has_table_changed_since_draw(edited), follows_its_seed(edited)) == (True, True)
        assert balance(edited) == balance(drawn)
    assert has_table_changed_since_draw(randomise(BY_SIZE.replace(strata=()), 5).replace(strata=list("aabb")))


def test_the_table_is_neither_lost_nor_misaligned_as_the_clusters_change():
    study = study_of((2, 2, 3, 3), "aabc", [[1, 2, 3, 4]], cluster_sizes=[1, 2, 3, 4]).replace(
        cluster_names=list("WXYZ")
    )
    three = study.scenario.replace(clusters=3, cluster_sizes=[1, 2, 3])
    fewer = study.replace(scenario=three, design=study.design.replace(switch_times=(2, 3, 3)))
    assert (fewer.strata, why_unrestricted(fewer.scenario)) == ((), "there are 3 clusters, but 4 labels")
    with pytest.raises(InputError, match="for 4 clusters were set aside"):
        randomise(fewer, 1)
    assert fewer.replace(scenario=study.scenario, design=study.design) == study
    moved = study.replace(scenario=three, cluster_names=list("ZWY"))
    assert (moved.strata, moved.constraint.characteristics[0].values) == (tuple("cab"), (4, 1, 3))
    assert study.replace(cluster_names=list("WXYQ")).strata == study.strata


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"strata": ["a", "b"]}, "strata: there are 4 clusters, but 2 labels"),
        ({"strata": ["a", "b", " ", "a"]}, "row 3 has no stratum"),
        ({"strata": "aabb"}, "must be a list"),
        ({"constraint": {"characteristics": [{"name": "x", "values": [1, "b", 2, 3]}]}}, "all numbers, or all text"),
        ({"constraint": {"characteristics": [{"name": "x", "values": [1, "", 2, 3]}]}}, 'row 2 has no value of "x"'),
        ({"constraint": {"characteristics": [{"name": "x", "values": [1, 2, 3]}]}}, '3 values of "x"'),
        ({"constraint": {"characteristics": [{"name": "x", "values": [1, 2, 3, math.nan]}]}}, "a number or text"),
        ({"constraint": {"share": 10}}, "share from 0.01 to 1"),
        ({"constraint": {"size": True}}, "no sizes to balance"),
    ],
)
def test_a_bad_table_is_refused_by_name(changes, cause):
    with pytest.raises(InputError, match=cause):
        randomise(study_of((2, 2, 3, 3)).replace(**changes), 1)


def test_the_balance_is_that_of_the_brute_force_list():
    case = CASES["constrained"]
    manual, drawn = Manual(**case), randomise(study_of(**case), 3)
    found, times, scores = balance(drawn), drawn.design.switch_times, sorted(map(manual.score, manual.candidates()))
    assert (found.scores, sum(scores) / len(scores)) == (tuple(map(float, scores)), 1)
    assert (found.score, found.share_better) == (float(manual.score(times)), scores.index(manual.score(times)) / 90)
    cells = [(period >= time, beds) for time, beds in zip(times, BEDS, strict=False) for period in range(1, 6)]
    means = [np.mean([beds for is_treated, beds in cells if is_treated == arm]) for arm in (False, True)]
    assert [found.imbalances[0].control, found.imbalances[0].intervention] == pytest.approx(means)
    assert [each.level for each in found.imbalances] == [None, "x", "y", "z"]


def test_a_tight_constraint_is_warned_of_and_a_share_that_mends_it_is_offered():
    study = study_of((2,) * 5 + (3,) * 5, columns=[[1, 2, 3, 4, 5, 6, 7, 8, 99, 100]], share=0.01)
    allowed = Manual(
        study.design.switch_times, columns=[study.constraint.characteristics[0].values], share=0.01
    ).allowed()
    found, pairs = balance(study), [(a, b) for a in range(1, 11) for b in range(a + 1, 11)]
    assert found.never_together == tuple(p for p in pairs if all(each[p[0] - 1] != each[p[1] - 1] for each in allowed))
    assert (found.is_too_few, found.never_together[-1], found.safer_share) == (True, (9, 10), 0.8)
    looser = balance(study.replace(constraint=study.constraint.replace(share=0.8)))
    assert (looser.is_too_few, looser.never_together, looser.safer_share) == (False, (), None)
    tied = balance(study_of((2, 2, 3, 3), columns=[[1, 2, 3, 4]], share=0.1))
    assert tied.always_together == ((1, 4), (2, 3))
    assert balance(study_of((2, 2, 3, 3), "aabb", pins=(0,))).settled == (2,)
