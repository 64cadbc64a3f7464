"""One table, written in every format and style, gives one fit."""

from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from file_writers import GRID_WRITERS, PACKERS, WRITERS, delimited
from gssw_core import Columns, Variance, fit, read_trial_data
from made_up_data import RowByRow, made_up

VARIANCES = {"cluster": 0.3, "cluster_period": 0.1, "residual": 1}
START = date(2027, 11, 1)  # a Monday


def month(period, day=1):
    return date(2027 + (period + 9) // 12, (period + 9) % 12 + 1, day)


# Each style gives a cell, and the settings that it needs.
CLUSTERS = [lambda c: c, lambda c: f"Évry & {c}", lambda c: ["Nan", "Tak", "Phrae", "Trat", "Yala"][c - 1]]
PERIODS = [
    (lambda t, day: t, {}),
    (lambda t, day: f"Month {6 * t}", {}),
    (lambda t, day: f"{2027 + (t + 1) // 4}Q{(t + 1) % 4 + 1}", {}),
    (lambda t, day: month(t), {}),
    (lambda t, day: month(t, 1 + day), {"period_length": "month"}),
    (lambda t, day: f"{month(t, 1 + day):%m/%d/%Y} 23:59", {"period_length": "month", "date_order": "mdy"}),
    (lambda t, day: START + timedelta(7 * (t - 1) + day % 7), {"period_length": "week"}),
    (lambda t, day: START + timedelta(30 * (t - 1) + day), {"period_length": 30, "period_start": START}),
]
TREATMENTS = [
    ((0, 1), {}),
    (("No", "Yes"), {}),
    (("Usual care", "Intervention"), {}),
    ((2, 1), {"control": 2}),
    (("Routine", "Bundle"), {"control": "routine"}),
    None,  # a column of switches
]
OUTCOMES = [  # and the number that the cell stands for
    (lambda y: y, {}, lambda y: y),
    (lambda y: f"{y}%", {}, lambda y: y),
    (lambda y: "Died" if y > 0.5 else "Alive", {"event": "died"}, lambda y: y > 0.5),
    (lambda y: 1 if y > 0.5 else 2, {"event": 1}, lambda y: y > 0.5),
]
TEXT_STYLES = st.fixed_dictionaries(
    {
        "separator": st.sampled_from(",;\t|"),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
        "line_end": st.sampled_from(["\n", "\r\n", "\r"]),
        "decimal": st.sampled_from(".,"),
        "quote_all": st.booleans(),
    }
)


@st.composite
def trials(draw):
    """Return a table in some style, its `Columns`, and its rows as plain numbers."""
    seed = draw(st.integers(0, 10**6))
    rows, random = made_up(seed, 5, 4, 3), np.random.default_rng(seed)
    cluster, (period, dating), treatment, (outcome, naming, number) = (
        draw(st.sampled_from(styles)) for styles in (CLUSTERS, PERIODS, TREATMENTS, OUTCOMES)
    )
    body = [
        [
            cluster(c),
            period(t, random.integers(28).item()),
            treatment[0][int(x)] if treatment else period(2 + c % 3, 0),
            outcome(y),
        ]
        for c, t, x, _, y in rows
    ]
    body = [[*row, "seen, twice" if n % 3 else None] for n, row in enumerate([*body, [*body[0][:3], None]])]
    order = draw(st.permutations(range(5)))
    table = [["site", "visit", "arm", "score", "note"], *(body[n] for n in random.permutation(len(body)))]
    rollout = {"treatment": "arm", **treatment[1]} if treatment else {"switch": "arm"}
    columns = Columns(cluster="site", period="visit", outcome="score", **rollout, **dating, **naming)
    return [[row[place] for place in order] for row in table], columns, [(*row[:4], number(row[4])) for row in rows]


def assert_gives_the_fit(content, columns, rows, folder):
    """The fit is compared with generalised least squares on the plain rows."""
    (path := folder.mktemp("trial") / "export").write_bytes(content)
    data = read_trial_data(path, columns)
    found = fit(data, variance=Variance(**VARIANCES))
    assert (found.estimate, found.standard_error) == pytest.approx(RowByRow(rows).solve(**VARIANCES)[:2], abs=1e-9)
    assert (data.rows_used, data.period_numbers, data.warnings) == (len(rows), (1, 2, 3, 4), ())
    assert [each.count for each in data.left_out if each.reason != "empty"] == [1]


@pytest.mark.parametrize("kind", WRITERS)
@settings(max_examples=5)
@given(trial=trials(), packing=st.sampled_from(list(PACKERS)), has_title=st.booleans(), has_labels=st.booleans())
def test_every_format_gives_one_fit(kind, trial, packing, has_title, has_labels, tmp_path_factory):
    (header, *body), columns, rows = trial
    above = [["Exported on", date(2028, 5, 1)], []] if has_title and kind in GRID_WRITERS else []
    labels = [[f"The patient’s {name}" for name in header]] if has_labels and kind in GRID_WRITERS else []
    content = PACKERS[packing](WRITERS[kind]([*above, header, *labels, *body]))
    assert_gives_the_fit(content, columns, rows, tmp_path_factory)


@settings(max_examples=12)
@given(trial=trials(), style=TEXT_STYLES)
def test_every_style_of_text_gives_one_fit(trial, style, tmp_path_factory):
    table, columns, rows = trial
    assert_gives_the_fit(delimited(table, **style), columns, rows, tmp_path_factory)
