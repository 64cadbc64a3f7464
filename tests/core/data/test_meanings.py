"""Treatments, events, switches, dates and transitions: what the values in a column are taken to mean."""

from datetime import date, datetime

import pytest

from gssw_core import Columns, InputError, read_trial_data

WEDGE = [[0, 1, 1, 1], [0, 0, 1, 1], [0, 0, 0, 0]]
CELLS = [(cluster, period) for cluster in range(3) for period in range(4)]


def read(*, sites="ABC", periods=(1, 2, 3, 4), x=(0, 1), starts=None, y=None, **settings):
    """Read a row for each cell of WEDGE. `x` are the treatment's values, and `y` are outcomes that repeat."""
    table = {
        "c": [sites[c] for c, _ in CELLS],
        "t": [periods[t] for _, t in CELLS],
        "x": [starts[c] if starts else x[WEDGE[c][t]] for c, t in CELLS],
        "y": [y[n % len(y)] if y else n for n in range(len(CELLS))],
    }
    rollout = {"switch" if starts else "treatment": "x"}
    return read_trial_data(table, Columns(cluster="c", period="t", outcome="y", **rollout, **settings))


@pytest.mark.parametrize("x", [(1, 0), ("yes", "no"), (True, False), ("Intervention", "Control")])
def test_a_treatment_that_runs_backwards_is_warned_of(x):
    assert "The sign of the effect may be reversed" in read(x=x).warnings[0]
    named = read(x=x, control=str(x[0]))
    assert (named.exposures.tolist(), named.warnings) == (WEDGE, ())


def test_a_control_value_that_goes_against_the_rollout_is_warned_of():
    with pytest.raises(InputError, match='must be named; clusters move from "B" to "A"'):
        read(x="BA")
    assert "may be reversed" in read(x="BA", control="A").warnings[0]


def test_a_word_for_missing_is_a_cluster_only_if_its_rows_look_like_one():
    assert read(sites=["A", "B", "Nan"]).warnings == ()
    assert "taken as a cluster’s name" in read(sites=["A", "B", "NA"]).warnings[0]
    mixed = read(sites=["A", "NA", "NA"])
    assert (mixed.clusters, mixed.left_out[0].count) == (("A",), 8)


def test_a_typeset_apostrophe_does_not_make_another_cluster():
    assert read(sites=["St Mary's", "St Mary’s", "B"]).clusters == ("B", "St Mary's")


def test_an_outcome_of_two_words_needs_its_event():
    words = ["Died", "alive", "ALIVE ", "NA"]
    with pytest.raises(InputError, match='event: "y" has "Died" and "alive", so'):
        read(y=words)
    assert read(y=words, event="died").means[0, :3].tolist() == [1, 0, 0]
    assert read(y=["Y", "no", "yes"], event="No").means[0, :3].tolist() == [0, 1, 0]
    with pytest.raises(InputError, match='never has the value "Dead"'):
        read(y=words, event="Dead")
    with pytest.raises(InputError, match='must have two values; "Lost" is in row 12'):
        read(y=[*["Died", "Alive"] * 5, "Died", "Lost"], event="Died")


def test_percentages_lose_their_sign_unless_they_are_mixed_with_proportions():
    assert read(y=["52%", "7,5 %"]).means[0, :2].tolist() == [52, 7.5]
    assert "taken as percentages too" in read(y=["52%", "48"]).warnings[0]
    with pytest.raises(InputError, match="may be a proportion"):
        read(y=["52%", "0.48"])


MONTHS = ["2027-11", "2027-12", "2028-01", "2028-02"]
SWITCHES = [
    ((1, 2, 3, 4), (2, 3, 5)),
    ((1, 2, 3, 4), ("2", "3", "never")),
    ((0, 6, 12, 18), (6, 12, "Inf")),
    ((2025, 2026, 2027, 2028), (2026, 2027, 9999)),
    (["Wave 1", "Wave 2", "Wave 3", "Wave 4"], ("wave 2", 3, "Wave 7")),
    (["2027Q3", "2027Q4", "2028Q1", "2028Q2"], ("Q4 2027", date(2028, 1, 1), "2029Q1")),
    (MONTHS, ("Dec 2027", datetime(2028, 1, 1), "31/12/9999")),
    (MONTHS, (2, 3, 5)),
    (["25/01/2027", "01/02/2027", "08/02/2027", "15/02/2027"], ("01/02/2027", "08/02/2027", "01/03/2027")),
]


@pytest.mark.parametrize(("periods", "starts"), SWITCHES, ids=range(len(SWITCHES)))
def test_a_switch_may_be_written_as_a_period_a_date_or_a_count(periods, starts):
    data = read(periods=periods, starts=starts)
    assert (data.exposures.tolist(), data.warnings) == (WEDGE, ())


@pytest.mark.parametrize(
    ("periods", "starts", "warning"),
    [
        ((1, 2, 3, 4), (2, 3, None), '"C" was taken not to have switched'),
        ((1, 2, 3, 4), (2, 3, 0), '"C" switched before the first period'),
        (MONTHS, ("2027-12-15", "2028-01-01", "never"), 'first intervention period of "A" was taken to be "2027-12"'),
    ],
)
def test_a_switch_that_may_mean_something_else_is_warned_of(periods, starts, warning):
    assert warning in read(periods=periods, starts=starts).warnings[0]


def test_switches_that_cannot_be_placed_are_refused():
    with pytest.raises(InputError, match='"soon" in "x" cannot be placed'):
        read(starts=(2, 3, "soon"))
    with pytest.raises(InputError, match='cluster "A" has both "2" and "3"'):
        read(sites="AAB", starts=(2, 3, 4))
    with pytest.raises(InputError, match="comes before the first period"):
        read(periods=(2025, 2026, 2027, 2028), starts=(2, 3, 4))


def test_rows_in_a_transition_are_left_out_and_counted():
    data = read(starts=(2, 3, 5), transition_periods=2)
    assert data.sizes.tolist() == [[1, 0, 0, 1], [1, 1, 0, 0], [1, 1, 1, 1]]
    assert [(each.reason, each.first_rows) for each in data.left_out] == [("in a transition period", (2, 3, 7, 8))]
    assert data.through(2).left_out[0].count == 1
    assert read(x=("control", "Transition")).left_out[0].count == 5


@pytest.mark.parametrize(
    ("settings", "dates", "labels"),
    [
        (
            {"period_length": "week"},
            "2027-01-03 2027-01-04 2027-01-17 2027-01-18",
            "2026-W53 2027-W01 2027-W02 2027-W03",
        ),
        ({"period_length": "month"}, "31/12/2027 01/01/2028 29/02/2028 01/03/2028", "2027-12 2028-01 2028-02 2028-03"),
        ({"period_length": "quarter"}, "31mar2027 01apr2027 30sep2027 01oct2027", "2027Q1 2027Q2 2027Q3 2027Q4"),
        ({"period_length": "year"}, "2025-12-31T23:59 2026-01-01T00:01 2027-06-01 2028-12-31", "2025 2026 2027 2028"),
        (
            {"period_length": "month", "period_start": "2027-01-31"},
            "2027-02-27 2027-02-28 2027-03-31 2027-05-30",
            "2027-01-31 2027-02-28 2027-03-31 2027-04-30",
        ),
        (
            {"period_length": 10, "period_start": date(2027, 1, 1)},
            "20270110 20270111 20270130 20270131",
            "2027-01-01 2027-01-11 2027-01-21 2027-01-31",
        ),
    ],
    ids=range(6),
)
def test_dates_on_either_side_of_a_boundary_fall_in_different_periods(settings, dates, labels):
    data = read(periods=dates.split(), **settings)
    assert (list(data.periods), data.period_numbers, data.exposures.tolist()) == (labels.split(), (1, 2, 3, 4), WEDGE)


def test_grouping_keeps_gaps_and_counts_the_rows_before_the_start():
    dates = ["2026-12-31", "2027-01-01", "2027-02-10", "2027-04-30"]
    data = read(periods=dates, period_length="month", period_start="2027-01-01")
    assert (data.period_numbers, data.left_out[0].reason, data.left_out[0].count) == (
        (1, 2, 4),
        "before the first period",
        3,
    )
    assert "No date falls in period 3" in data.warnings[0]


def test_within_a_period_each_row_s_own_date_is_compared_with_its_switch():
    dates = ["2027-01-10", "2027-02-14", "2027-02-15", "2027-03-01"]
    data = read(periods=dates, starts=("2027-02-15", "2027-03-01", "never"), period_length="month")
    assert data.exposures.tolist() == [[0, 0.5, 1], [0, 0, 1], [0, 0, 0]]


def test_the_order_of_day_and_month_is_never_guessed():
    dates = ["01/02/2027", "02/03/2027", "03/04/2027", "04/05/2027"]
    with pytest.raises(InputError, match=r"date_order: .* could be 1 February 2027 or 2 January 2027"):
        read(periods=dates, period_length="month")
    assert read(periods=dates, period_length="month", date_order="mdy").periods[0] == "2027-01"
    by_switch = read(periods=dates, starts=("28/02/2027", "never", "never"), period_length="month")
    assert by_switch.periods[0] == "2027-02"


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"period_length": "month"}, '"1" in row 1 of "t" is not a date'),
        ({"period_length": "month", "periods": ["2027Q1"] * 4}, "does not lie in one of the months"),
        ({"period_length": "week", "periods": ["2027-01-01", "2072-01-01"] * 2}, "any date that is mistyped"),
        ({"period_length": "week", "periods": MONTHS, "period_start": "2030-01-01"}, "is after the last date"),
        ({"period_length": "month", "periods": [46392] * 4}, "give the column a date format"),
        ({"period_length": "fortnight"}, "period_length: must be week, month, quarter, year, none, or a whole number"),
        ({"period_length": 14}, "period_start: periods of so many days need"),
        ({"period_length": 14, "period_start": "1/2/27"}, "period_start: must be a date such as"),
        ({"transition_periods": 1}, "needs a column of switches"),
        ({"starts": (1, 2, 3), "control": 0}, "control: goes with a column of the treatment"),
    ],
    ids=range(10),
)
def test_settings_that_do_not_suit_are_named(settings, message):
    with pytest.raises(InputError, match=message):
        read(**settings)


def test_the_data_have_a_summary():
    shown = read(y=[1, None, 0]).summary()
    assert all(part in shown for part in ("A, B and C", "binary", 'no value of "y"'))
