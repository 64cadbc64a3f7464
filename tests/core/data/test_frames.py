from datetime import date
from types import SimpleNamespace

import numpy as np
import pytest

from gssw_core import InputError, read_trial_data
from made_up_data import COHORT, COLUMNS, HEADER, data_of, made_up

ROWS = made_up(7, 4, 4, 4)
MAPPING = dict(zip(HEADER, map(list, zip(*ROWS, strict=True)), strict=True))
SEASONS = ["Spring", "Summer", "Autumn", "Winter"]


class NAType:
    """Stands in for pandas.NA, which cannot be compared."""

    def __bool__(self):
        raise TypeError


class Categorical(list):
    dtype = SimpleNamespace(categories=SEASONS, ordered=False)


@pytest.mark.parametrize("kind", [list, tuple, np.array, lambda values: list(np.array(values))])
def test_a_mapping_gives_what_its_file_does(kind, tmp_path):
    data = read_trial_data({name: kind(values) for name, values in MAPPING.items()}, COHORT)
    expected = data_of(tmp_path, ROWS, COHORT)
    assert (data.clusters, data.periods, data.notes) == (expected.clusters, expected.periods, ())
    assert (data.means == expected.means).all()
    assert (data.people == expected.people).all()
    assert data.sha256 == read_trial_data(MAPPING, COLUMNS).sha256
    assert data.sha256 != read_trial_data(MAPPING | {"y": MAPPING["y"][::-1]}, COLUMNS).sha256
    assert repr(data) == '<TrialData from "data frame": 4 clusters, 4 periods, 48 measurements>'


@pytest.mark.parametrize("gap", [None, float("nan"), np.float32("nan"), NAType(), np.datetime64("NaT"), np.ma.masked])
@pytest.mark.parametrize("name", ["cluster", "period", "treatment", "y"])
def test_every_kind_of_missing_value_is_left_out(name, gap):
    data = read_trial_data(MAPPING | {name: [gap, *MAPPING[name][1:]]}, COLUMNS)
    assert [(group.reason, group.first_rows) for group in data.left_out] == [(f'no value of "{name}"', (1,))]


def test_dates_and_categories_give_the_order_of_periods():
    dates = [date(2024, 3 * period, 1) for period in MAPPING["period"]]
    for values in (dates, np.array(dates, "datetime64[ns]"), np.array(dates, "datetime64[M]")):
        assert read_trial_data(MAPPING | {"period": values}, COLUMNS).periods[::3] == ("2024-03-01", "2024-12-01")
    seasons = Categorical(SEASONS[period - 1] for period in MAPPING["period"])
    assert list(read_trial_data(MAPPING | {"period": seasons}, COLUMNS).periods) == SEASONS


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (MAPPING | {"y": [1]}, '"y" has 1 value, but "cluster" has 48'),
        (MAPPING | {"y": 1}, '"y" must be a list of values'),
        (MAPPING | {"y": np.zeros((48, 2))}, '"y" must be a list of values'),
        ({}, "no columns"),
        (ROWS, "path: must be"),
    ],
    ids=range(5),
)
def test_what_is_no_table_is_refused(source, message):
    with pytest.raises(InputError, match=message):
        read_trial_data(source, COLUMNS)
