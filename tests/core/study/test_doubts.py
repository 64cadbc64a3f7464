"""Mistakes at an interim are questioned, and ordinary results and data are not."""

import math

import numpy as np
import pytest
from scipy.special import expit, logit

from gssw_core import (
    AnalysisRecord,
    Calendar,
    Columns,
    Design,
    InputError,
    Scenario,
    Study,
    analyse,
    doubts_about,
    evaluate,
    monitor,
    read_study_data,
    record_analysis,
)
from gssw_core.study import encode_study, parse_study

TIMES = [2, 5, 3, 4, 2, 5, 4, 3, 2, 3, 5, 4]
NAMES = [f"Ward {letter}" for letter in "ABCDEFGHIJKL"]
DESIGN = Design(m=25, switch_times=TIMES, futility=[-0.5, 0.3, 2], efficacy=[3.5, 2.6, 2])
PLAIN = {"clusters": 12, "periods": 5, "analyses": [2, 3, 5], "alpha": 0.025, "beta": 0.2, "better": "lower"}
BINARY = {"kind": "binary", "control": 0.25, "intervention": 0.15}
SETTINGS = {
    "mean": {"delta": 3, "variance": {"sd": 10, "icc": 0.05}},
    "proportion": {"outcome": BINARY, "variance": {"icc": 0.02}},
    "odds": {"outcome": BINARY | {"scale": "odds-ratio"}, "variance": {"icc": 0.02}},
    "rate": {
        "outcome": {"kind": "count", "control": 0.8, "ratio": 0.7, "scale": "rate-ratio"},
        "variance": {"icc": 0.03},
    },
}
STUDIES = {
    key: Study(scenario=Scenario(**PLAIN, **own), design=DESIGN, cluster_names=NAMES) for key, own in SETTINGS.items()
}
EVENTS = Columns(cluster="ward", period="t", treatment="x", outcome="y")


def table(kind, periods=3, seed=0, *, is_rough=False):
    """A rough trial has a misjudged level or SD and ICC, a trend, poor recruitment, a late ward and a lost one."""
    random = np.random.default_rng(seed)
    level, spread, trend, effect, share = (
        (
            random.uniform(-0.5, 0.5),
            random.uniform(0.5, 2),
            random.uniform(-0.08, 0.08),
            random.uniform(0, 1.5),
            random.uniform(0.5, 1.3),
        )
        if is_rough
        else (0, 1, 0, 1, 1)
    )
    times, sizes = np.array(TIMES), random.poisson(25 * share, (12, 5))
    if is_rough:
        times[random.integers(12)] += 1
        sizes[random.integers(12), random.integers(5) :] = 0
    ward, t = (np.repeat(each.ravel(), sizes.ravel()) for each in np.indices((12, 5)))
    x = t + 1 >= times[ward]
    linear = 0.25 * spread * random.normal(size=12)[ward] + trend * t - effect * 0.4 * x
    if kind == "mean":
        y = 140 + 8 * linear + random.normal(0, 10 * math.exp(0.8 * level), len(x))
    else:
        y = (
            random.poisson(0.8 * np.exp(level + linear))
            if kind == "rate"
            else random.binomial(1, expit(logit(0.25) + level + linear))
        )
    columns = {"ward": np.array(NAMES)[ward], "t": t + 1, "x": x * 1, "y": y}
    return {name: values[t < periods] for name, values in columns.items()}


def kinds(study, columns):
    return [doubt.kind for doubt in doubts_about(study, read_study_data(study, columns, EVENTS))]


def false_alarms(kind, trials):
    return sum(bool(kinds(STUDIES[kind], table(kind, 2 + seed % 4, seed, is_rough=True))) for seed in range(trials))


def typed_false_alarms(kind, trials):
    """The effect is from none to 1.5 times that designed for, and the true error 0.75 to 1.6 times the planned."""
    study, random, found = STUDIES[kind], np.random.default_rng(0), 0
    planned, effect = evaluate(study.scenario, DESIGN).information, study.scenario.hypothesis.alternative_effect
    for trial in range(trials):
        error = planned[trial % 3] ** -0.5 * random.uniform(0.75, 1.6)
        record = AnalysisRecord(
            period=study.scenario.analyses[trial % 3],
            estimate=random.normal(random.uniform(0, 1.5) * effect, error),
            standard_error=error * math.sqrt(random.chisquare(10) / 10),
            degrees_of_freedom=10,
        )
        found += bool(doubts_about(study, record))
    return found


@pytest.mark.parametrize("kind", STUDIES)
def test_ordinary_trials_raise_no_doubt(kind):
    assert (false_alarms(kind, 8), typed_false_alarms(kind, 15)) == (0, 0)


@pytest.mark.parametrize(
    ("kind", "column", "change", "doubted"),
    [
        ("mean", "y", lambda y: y / 7.5, ["outcome"]),
        ("mean", "y", lambda y: np.where(np.arange(len(y)) % 50, y, 999), ["outcome"]),
        ("proportion", "y", lambda y: 1 - y, ["outcome"]),
        ("odds", "y", lambda y: 1 - y, ["outcome"]),
        ("proportion", "y", lambda y: 100 * y, ["outcome"]),
        ("rate", "y", lambda y: 12 * y, ["outcome"]),
        ("mean", "x", lambda x: 1 - x, ["switches"]),
        ("mean", "ward", lambda ward: np.char.replace(ward, "Ward", "Site"), ["clusters"]),
        ("mean", "ward", lambda ward: np.where(ward == "Ward A", "Wrad A", ward), ["clusters"]),
        ("mean", "ward", lambda ward: np.roll(NAMES, 1)[np.searchsorted(NAMES, ward)], ["switches"]),
    ],
)
def test_a_file_that_does_not_fit_is_questioned(kind, column, change, doubted):
    columns = table(kind)
    assert kinds(STUDIES[kind], columns | {column: change(columns[column])}) == doubted


def test_clusters_with_no_names_are_compared_by_their_number_and_their_switches():
    study, columns = STUDIES["mean"].replace(cluster_names=()), table("mean")
    numbered = columns | {"ward": 12 - np.searchsorted(NAMES, columns["ward"])}
    assert kinds(study, columns) == kinds(study, numbered) == []
    assert kinds(study, {name: values[columns["ward"] < "Ward G"] for name, values in columns.items()}) == ["clusters"]
    assert kinds(study, columns | {"x": (columns["t"] > 1) * 1}) == ["switches"]
    assert kinds(study, {name: np.tile(values, 3) for name, values in columns.items()}) == ["size"]


def test_earlier_periods_that_have_changed_are_named_and_the_doubt_is_kept():
    study, columns = STUDIES["mean"], table("mean")
    study = record_analysis(study, read_study_data(study, columns, EVENTS, through_period=2))

    def said(changed):
        return [doubt.in_full for doubt in doubts_about(study, read_study_data(study, changed, EVENTS))]

    assert said({name: values[::-1] for name, values in columns.items()}) == []
    size, swapped = (columns["t"] == 1).sum(), columns["y"].copy()
    (shorter,) = said({name: values[1:] for name, values in columns.items()})
    assert shorter.startswith(
        f"Period 1 has changed since analysis 1. In period 1, there were {size} measurements and are {size - 1}; "
        'the size differs for "Ward A".'
    )
    pair = [np.flatnonzero((columns["t"] == 2) & (columns["ward"] == name))[0] for name in ("Ward B", "Ward C")]
    swapped[pair] = swapped[pair[::-1]]
    assert "In period 2, some outcomes differ, though their mean does not." in said(columns | {"y": swapped})[0]
    shifted = columns | {"y": columns["y"] + 5 * (columns["t"] == 2)}
    later = record_analysis(study, read_study_data(study, shifted, EVENTS))
    (warning,) = monitor(later.scenario, DESIGN, parse_study(encode_study(later)).records).warnings
    mean = columns["y"][columns["t"] == 2].mean()
    assert f"the mean outcome was {mean:.0f} and is {mean + 5:.0f}" in warning
    first = study.records[0]
    study = study.replace(records=[first.replace(data=first.data.replace(conduct=None, outcomes=()))])
    assert (said(columns), len(said({name: values[1:] for name, values in columns.items()}))) == ([], 1)


@pytest.mark.parametrize(
    ("kind", "typed", "doubted"),
    [
        ("proportion", {"estimate": -0.08, "standard_error": 0.04}, []),
        ("proportion", {"estimate": -0.8, "standard_error": 0.04}, ["estimate"]),
        ("mean", {"estimate": -2, "standard_error": 10}, ["standard error"]),
        ("odds", {"estimate": 0.8, "standard_error": 0.27}, ["ratio"]),
        ("odds", {"ratio": 0.8, "standard_error": 0.27}, []),
        ("odds", {"ratio": math.exp(0.8), "standard_error": 0.27}, []),
    ],
)
def test_a_typed_result_is_questioned_alike_in_quick_entry_and_in_a_record(kind, typed, doubted):
    study = STUDIES[kind]
    quick, (record,) = (
        analyse(study.scenario, DESIGN, stage=2, **typed),
        record_analysis(study, period=3, **typed).records,
    )
    assert [doubt.kind for doubt in quick.doubts] == doubted
    assert (record.doubts, quick.warnings) == (quick.doubts, tuple(doubt.in_full for doubt in quick.doubts))


def test_a_log_that_is_typed_as_a_ratio_is_questioned():
    outcome = {"kind": "binary", "control": 0.15, "intervention": 0.25, "scale": "odds-ratio"}
    scenario = STUDIES["odds"].scenario.replace(outcome=outcome, better="higher", variance={"icc": 0.02})
    (doubt,) = analyse(scenario, DESIGN, stage=3, ratio=0.5, standard_error=0.2).doubts
    assert doubt.advice == "If it is a log, the ratio is 1.65."


def test_what_cannot_be_a_difference_of_proportions_is_refused():
    study, columns = STUDIES["proportion"], table("proportion")
    for attempt in (
        lambda: record_analysis(study, estimate=-8, standard_error=0.04),
        lambda: analyse(study.scenario, DESIGN, stage=1, estimate=-8),
        lambda: analyse(study.scenario, DESIGN, stage=1, z=-183),
        lambda: record_analysis(study, read_study_data(study, columns | {"y": 100 * columns["y"]}, EVENTS)),
    ):
        with pytest.raises(InputError, match="must lie between −1 and 1"):
            attempt()
    with pytest.raises(InputError, match=r"only be recorded as the final one\. The standard error, 0\.002, is only"):
        record_analysis(study, estimate=-0.05, standard_error=0.002)


def test_departures_from_the_plan_are_kept_with_the_record():
    study = STUDIES["mean"].replace(scenario=STUDIES["mean"].scenario.replace(plan={"covariates": ["age"]}))
    data = read_study_data(study, table("mean"), EVENTS)
    (record,) = record_analysis(study, data, model="exchangeable", test="robust").records
    assert [(each.aspect, each.planned, each.used) for each in record.plan_departures] == [
        ("test", ("kenward-roger",), ("robust",)),
        ("model", ("nested",), ("exchangeable",)),
        ("covariates", ("age",), ()),
        ("timing", ("2",), ("3",)),
    ]
    (ended,) = record_analysis(study, estimate=-1, standard_error=2, final=True).records
    assert [each.aspect for each in ended.plan_departures] == ["early end"]
    assert record_analysis(STUDIES["mean"], data.through(2)).records[0].plan_departures == ()


def test_dates_are_grouped_by_the_studys_calendar():
    columns = table("mean")
    days = np.datetime64("2027-03-10") + 14 * (columns["t"] - 1) + np.arange(len(columns["t"])) % 14
    dated, plain = columns | {"t": days.astype(str)}, read_study_data(STUDIES["mean"], columns, EVENTS)
    study = STUDIES["mean"].replace(calendar=Calendar(unit="week", length=2, start="2027-03-10"))
    data = read_study_data(study, dated, EVENTS)
    assert (data.periods, data.sizes.tolist()) == (("2027-03-10", "2027-03-24", "2027-04-07"), plain.sizes.tolist())
    assert read_study_data(study, columns, EVENTS).periods == plain.periods
    assert len(read_study_data(study, dated, EVENTS.replace(period_length="none")).periods) == 42
    assert read_study_data(study, dated, EVENTS.replace(period_length="month")).periods == ("2027-03", "2027-04")
    with pytest.raises(InputError, match="do not fit the study’s calendar: the start, 2030-01-01, is after"):
        read_study_data(study.replace(calendar=Calendar(start="2030-01-01")), dated, EVENTS)
    quarters = read_study_data(study, columns | {"t": [f"2027Q{t}" for t in columns["t"]]}, EVENTS)
    assert (len(quarters.periods), "do not fit the study’s calendar" in quarters.warnings[0]) == (3, True)
