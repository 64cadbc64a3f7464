"""Covariates, person-time and totals of counts."""

import numpy as np
import pytest

from gssw_core import Columns, InputError, read_trial_data

CELLS = {"c": [1, 1, 1, 2, 2, 2], "t": [1, 1, 2, 1, 2, 2], "x": [0, 0, 1, 0, 0, 0], "y": [0, 1, 3, 1, 0, 2]}


def read(values=(), **settings):
    settings = settings if settings.keys() & {"events", "mean"} else settings | {"outcome": "y"}
    return read_trial_data(CELLS | dict(values), Columns(cluster="c", period="t", treatment="x", **settings))


def test_covariates_are_numbers_or_categories():
    values = {
        "age": ["61,5", "70", "NA", "55", "48", "80"],
        "sex": ["m", "F", "other", "M", "", "f"],
        "ward": [10, 2, 7, 2, 2, 10],
    }
    data = read(values, covariates=list(values), categorical=["ward"])
    assert [(each.name, each.values.tolist(), each.levels) for each in data.used_rows.covariates] == [
        ("age", [61.5, 70, 55, 80], ()),
        ("sex", [1, 0, 1, 0], ("F", "m")),
        ("ward", [1, 0, 0, 1], ("2", "10")),
    ]
    assert [(each.reason, each.first_rows) for each in data.left_out] == [
        ('no value of "age"', (3,)),
        ('no value of "sex"', (5,)),
    ]
    assert data.through(1).used_rows.covariates[0].values.tolist() == [61.5, 70, 55]
    assert read().used_rows is None


@pytest.mark.parametrize("role", ["outcome", "events"])
def test_a_row_with_person_time_is_one_measurement(role):
    data = read({"days": [0, 2.5, 4, None, 1, 3]}, person_time="days", **{role: "y"})
    rows = data.used_rows
    assert (rows.sizes.tolist(), rows.means.tolist()) == ([1] * 4, [1, 3, 0, 2])
    assert rows.person_time.tolist() == [2.5, 4, 1, 3]
    assert [each.reason for each in data.left_out] == ["a person-time of 0", 'no value of "days"']
    assert (data.layout, data.outcome_kind) == (role, "count")


@pytest.mark.parametrize(
    ("values", "settings", "message"),
    [
        ([1, 2, "old", 4, 5, 6], {"covariates": ["v"]}, '"old" in row 3 of "v" is not a number, as most'),
        ([1] * 6, {"covariates": ["y"]}, "both the outcome and a covariate"),
        ([1] * 6, {"covariates": ["v", "v"]}, "named twice"),
        ([1] * 6, {"categorical": ["v"]}, "not one of the covariates"),
        ([1, -1, 1, 1, 1, 1], {"person_time": "v"}, '"v" in row 2 is negative'),
        ([1, 0, 1, 1, 1, 1], {"person_time": "v"}, '"v" in row 2 is 0, but the row has events'),
        ([1] * 6, {"person_time": "v", "events": "y", "size": "c"}, "in place of the size"),
        ([1, 0, 1, 1, 1, 1], {"events": "y", "size": "v", "counts": True}, "row 2 is above 0, but the size is 0"),
    ],
    ids=range(8),
)
def test_a_fault_is_named(values, settings, message):
    with pytest.raises(InputError, match=message):
        read({"v": values}, **settings)


def test_a_category_has_at_most_50_levels():
    values = {name: column * 9 for name, column in CELLS.items()}
    levels = read(values | {"v": [f"w{n % 50}" for n in range(54)]}, covariates=["v"]).used_rows.covariates[0].levels
    assert len(levels) == 50
    with pytest.raises(InputError, match="51 categories"):
        read(values | {"v": [f"w{n % 51}" for n in range(54)]}, covariates=["v"])


def test_totals_of_counts_have_the_spread_of_poisson_counts():
    """Given their total, Poisson counts are multinomial, which is simulated here."""
    data = read({"y": [0, 1, 12, 1, 0, 2], "n": [5] * 6}, events="y", size="n", counts=True)
    simulated = 5 * np.random.default_rng(1).multinomial(12, [0.2] * 5, 100_000).var(axis=1).mean()
    assert data.scatter[0, 1, 1, 1] == pytest.approx(simulated, rel=0.01)
    assert (data.layout, data.outcome_kind, data.means[0, 1]) == ("events", "count", 2.4)


def test_events_can_be_taken_as_counts_after_they_are_read():
    binary, counts = (read({"n": [5] * 6}, events="y", size="n", counts=each) for each in (False, True))
    assert (binary.outcome_kind, binary.as_counts().outcome_kind) == ("binary", "count")
    assert binary.scatter[0, 1, 1, 1] == pytest.approx(5 * np.var([1, 1, 1, 0, 0]))
    assert (binary.through(1).as_counts().scatter == counts.through(1).scatter).all()
    assert counts.as_counts() is counts


def test_the_kind_of_outcome_is_that_of_the_periods_kept():
    assert (read().outcome_kind, read().through(1).outcome_kind) == ("count", "binary")
    for value in (0.5, -1):
        assert read({"y": [value, 1, 1, 1, 1, 1]}).outcome_kind == "continuous"
    summaries = read({"s": [0] * 6, "n": [2] * 6}, mean="y", sd="s", size="n")
    assert (summaries.layout, summaries.outcome_kind) == ("summary", "continuous")
    assert summaries.as_counts() is summaries
