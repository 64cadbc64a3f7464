import gzip
import hashlib
import subprocess
import sys
import zipfile

import numpy as np
import pytest

from gssw_core import InputError
from gssw_core.data import grid, limits, table
from gssw_core.data.columns import Columns, guess_columns
from gssw_core.data.entries import Labelled
from gssw_core.data.files import DataFile
from gssw_core.data.numbers import NumberColumn
from gssw_core.data.periods import period_numbers
from gssw_core.data.reading import read_trial_data
from gssw_core.data.trial_data import LeftOut
from made_up_data import COHORT, COLUMNS, FILES, HEADER, data_of, made_up, write

ROWS = made_up(7, 4, 4, 4)  # the rows of every file in FILES, each of which also has one with no outcome
COUNTS = Columns(cluster="c", period="t", treatment="x", events="e", size="n")
FORMATS = sorted(path.name for path in FILES.iterdir() if path.suffix != ".json")


def text(rows=ROWS, separator=",", change=lambda *row: row):
    return "".join(separator.join(map(str, row)) + "\n" for row in [HEADER, *(change(*row) for row in rows)])


@pytest.fixture
def read(tmp_path):
    def run(content, columns=COLUMNS, **options):
        path = tmp_path / "trial.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_trial_data(path, columns, **options)

    return run


def assert_is_the_trial(data):
    cells = [[[row for row in ROWS if row[:2] == (c, t)] for t in range(1, 5)] for c in range(1, 5)]
    assert data.sizes.tolist() == [list(map(len, cluster)) for cluster in cells]
    for found, column in ((data.exposures, 2), (data.means, 4)):
        assert found == pytest.approx(np.array([[np.mean(cell, axis=0)[column] for cell in row] for row in cells]))


@pytest.mark.parametrize("name", FORMATS)
def test_each_kind_of_file(name):
    """Written by R, haven, openpyxl, xlwt and pandas. The labelled ones code intervention as 1 and control as 2."""
    data = read_trial_data(FILES / name, COHORT)
    assert_is_the_trial(data)
    assert [(group.reason, group.count) for group in data.left_out] == [('no value of "y"', 1)]
    assert (data.file_name, data.sha256) == (name, hashlib.sha256((FILES / name).read_bytes()).hexdigest())


@pytest.mark.parametrize("name", FORMATS)
def test_a_file_that_is_cut_short_is_refused(name, tmp_path):
    content = (FILES / name).read_bytes()
    (tmp_path / name).write_bytes(content[: len(content) * 3 // 4 + 1])
    with pytest.raises(InputError, match="damaged, cut short"):
        read_trial_data(tmp_path / name, COLUMNS)


def test_labels_dates_and_row_numbers_are_the_file_s_own():
    workspace, sheets = (read_trial_data(FILES / name, COLUMNS) for name in ("workspace.rda", "sheets.xlsx"))
    assert (workspace.clusters[0], workspace.periods[1]) == ("Hôpital 1", "2024-04-01")
    assert read_trial_data(FILES / "labelled.sav", COLUMNS).periods == ("Spring", "Summer", "Autumn", "Winter")
    assert sheets.left_out[0].first_rows == (53,)
    assert sheets.notes[0] == 'The data are from "Data", one of 2 in the file.'
    for control in ("2", "control"):
        assert_is_the_trial(read_trial_data(FILES / "labelled.dta", COLUMNS.replace(control=control)))
    with pytest.raises(InputError, match='no sheet or data frame named "x"; it has "other" and "trial"'):
        read_trial_data(FILES / "workspace.rda", COLUMNS, sheet="x")


def test_a_labelled_outcome_is_read_by_its_meaning_or_else_by_its_codes_with_a_warning():
    def read(**codes):
        column, log = NumberColumn("outcome", "y", None, point_may_group=False), table.Log()
        column.add(range(len(codes)), [Labelled(label, code, code_is_value=True) for label, code in codes.items()])
        return np.nan_to_num(column.values(log), nan=-1).tolist(), log.notes, log.warnings

    assert read(Yes=1, No=2, Missing=9) == (
        [1, 0, -1],
        ['In "y", yes or true was read as 1, and no or false as 0.'],
        [],
    )
    values, notes, (warning,) = read(Yes=1, No=2, Refused=9)
    assert (values, notes) == ([1, 2, 9], [])
    assert '"Yes" as 1, "No" as 2 and "Refused" as 9' in warning


def test_two_sheets_with_the_columns_need_a_choice(tmp_path):
    with zipfile.ZipFile(FILES / "sheets.xlsx") as old, zipfile.ZipFile(tmp_path / "two.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name.replace("sheet1", "sheet2")))
    with pytest.raises(InputError, match='in each of "Read me" and "Data"'):
        read_trial_data(tmp_path / "two.xlsx", COLUMNS)
    assert_is_the_trial(read_trial_data(tmp_path / "two.xlsx", COLUMNS, sheet="Read me"))


SITES = text(change=lambda c, *rest: (f"Évry {c}", *rest))
SAME = {
    "tabs": text(separator="\t"),
    "spaces": text(separator="  "),
    "decimal commas": text(separator=";").replace(".", ","),
    "quoted decimal commas": text(change=lambda *row: (*row[:4], f'"{row[4]}"'.replace(".", ","))),
    **{encoding: SITES.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    "carriage returns": text().replace("\n", "\r"),
    "compressed": gzip.compress(text().encode()),
    "a title": "Export, made by hand, on Monday, for review, in haste\nsep=,\n\n" + text(),
    "empty rows": text().replace("\n", "\n,,,,\n\n"),
    "stray spaces": text(separator=" ,\u00a0"),
    "capitals": SITES.upper(),
    "a repeated header": text(ROWS[:9]) + text(ROWS[9:]),
    "a footer": text() + "Total,,,,about 12\n48 rows\n",
    "R's row names": "\t".join(HEADER)
    + "\n"
    + "".join("\t".join(map(str, (n, *r))) + "\n" for n, r in enumerate(ROWS)),
    "any order": text(ROWS[::-1]),
    "yes and no": text(change=lambda c, t, x, i, y: (c, t, ["No", "YES"][int(x)], i, y)),
    "conditions": text(change=lambda c, t, x, i, y: (c, t, ["control", "Intervention"][int(x)], i, y)),
    "mixed spellings": text(change=lambda c, t, x, i, y: (["01", "1.0"][i % 2].replace("1", str(c)), t, x, i, y)),
    "minus signs": text().replace("-", "−"),
}


@pytest.mark.parametrize("variant", SAME)
def test_an_untidy_file_gives_the_same_data(variant, read):
    assert_is_the_trial(read(SAME[variant]))


def test_every_row_is_accounted_for(read):
    extra = ["1,1,0,1,NA", "1,1,0,1,.", "1,1,0,1,", ",1,0,1,2", "1,,0,1,2", "1,1,n/a,1,2", ",,,,"]
    extra += ["1,5,1,1,", "1,4,1,1,", "1,4,,1,2"]
    data = read(text() + "\n".join(extra), through_period=3)
    assert set(data.left_out) == {
        LeftOut('no value of "y"', 3, (50, 51, 52)),
        LeftOut('no value of "cluster"', 1, (53,)),
        LeftOut('no value of "period"', 1, (54,)),
        LeftOut('no value of "treatment"', 1, (55,)),
        LeftOut("empty", 1, (56,)),
        LeftOut("after the last period analysed", 15),
    }
    assert (data.rows_read, data.rows_used, data.periods) == (58, 36, ("1", "2", "3"))
    assert (data.through(2).rows_read, data.through(2).rows_after_cut) == (58, 27)


def test_batches_join_up(read, monkeypatch):
    monkeypatch.setattr(grid, "BATCH_ROWS", 1)
    assert_is_the_trial(read(SAME["a repeated header"]))
    assert_is_the_trial(read(SAME["empty rows"]))
    assert_is_the_trial(read(SAME["decimal commas"]))
    with pytest.raises(InputError, match=r"row 50 .* decimal mark"):
        read(SAME["decimal commas"] + "1;1;0;1;2.5")


def test_a_period_with_no_outcomes_keeps_its_place(read):
    data = read(text(change=lambda c, t, x, i, y: (c, f"Wave {t}", x, i, "" if t in (2, 4) else y)))
    assert (data.periods, data.sizes.sum(axis=0).tolist()) == (("Wave 1", "Wave 2", "Wave 3"), [12, 0, 12])


@pytest.mark.parametrize(
    ("content", "columns", "remark"),
    [
        (SITES + "évry 1,1,0,1,2", COLUMNS, 'counted as the same, such as "évry 1" for "Évry 1"'),
        (SITES + "Evry 1,1,0,1,2", COLUMNS, 'Very few rows have the cluster "Evry 1"'),
        (SITES.encode("cp1252"), COLUMNS, "read as Windows-1252"),
        (text() + "1,6,0,1,2", COLUMNS, 'lack number 5 of the series, so "6" counts as period 6'),
        (text() + "1,1,0,1,-999", COLUMNS, "The outcome is -999 in 1 row"),
        (text() + "1,1,0,1,yes", COLUMNS, "yes or true was read as 1"),
        (text() + "1,1,0,1000,2", COHORT, "measured again within one period in 1 row"),
        (text() + "2,1,0,1000,2", COHORT, "different people in each"),
        (text() + "1,1,2,1,2", COLUMNS.replace(control=0), 'takes "0.0" as control; "1.0" and "2" as intervention'),
        ("c,t,x,e,n\n1,1,0,1,4\n1,1,0,1,4", COUNTS, "pooled in 1 cluster-period"),
        ("c,t,x,e,n,note\n1,1,0,1,4,a\n1,2,0,1,4", COUNTS, "Fewer values than the header"),
    ],
    ids=range(11),
)
def test_every_interpretation_is_reported(content, columns, remark, read):
    data = read(content, columns)
    assert remark in " ".join(data.notes + data.warnings)
    assert read(text()).notes == read(text()).warnings == ()


@pytest.mark.parametrize(
    ("content", "columns", "message"),
    [
        ("", COLUMNS, "no data in the file"),
        (text([]), COLUMNS, "no rows of data"),
        (text().split("\n", 1)[1], COLUMNS, "no row names the columns"),
        (bytes(range(256)), COLUMNS, "not a CSV, Excel"),
        (text(), COLUMNS.replace(period="perod"), 'period: no column is named "perod"; the nearest is "period"'),
        (text(), COLUMNS.replace(outcome="period"), "both the period and the outcome"),
        (text().replace("person", "y"), COLUMNS, '2 columns are named "y"'),
        (text() + "1,1,0,1,<5", COLUMNS, 'outcome: "<5" in row 50 of "y" is not a number'),
        (text() + "1,1,0,1,1;2", COLUMNS, "is not a number"),
        (text() + "1,1,0,1,1_0", COLUMNS, "is not a number"),
        (text() + "1,1,0,1,1e999", COLUMNS, "beyond the limit"),
        (text() + "1,1,0,1,2,5", COLUMNS, "row 50 has 6 values, but the header has 5"),
        (text() + '1,1,0,1,"2,5"', COLUMNS, "does not have the decimal mark of the rows above"),
        (text().replace(",1001,", ',"1001,', 2), COLUMNS, "row 3 opens a quotation mark"),
        (text() + "1,1,2,1,2", COLUMNS, 'control: "treatment" has "0.0", "1.0" and "2", and not just'),
        (text(), COLUMNS.replace(control="A"), 'never has the value "A"'),
        (SITES.encode() + b"\xe9,1,0,1,2", COLUMNS, "row 50 has a byte that is not UTF-8"),
        (text([(1, t, 0, 1, 2) for t in range(101)]), COLUMNS, "more than 100 different values"),
        (text([(c, 1, 0, 1, 2) for c in range(1001)]), COLUMNS, "more than 1,000 different values"),
        ("c,t,x,e,n\n1,1,0,5,4", COUNTS, '"e" in row 2 is more than the size'),
        ("c,t,x,e,n\n1,1,0,0.5,4", COUNTS, "must be a whole number"),
        ("c,t,x,e,n\n1,1,0,0,0", COUNTS, "no row can be used .1 row: a size of 0"),
    ],
    ids=range(22),
)
def test_a_fault_is_named(content, columns, message, read):
    with pytest.raises(InputError, match=message):
        read(content, columns)


def test_a_mark_that_could_group_thousands_is_never_guessed(read):
    for mark, thousands in ((",", "point"), (".", "comma")):
        content = f"cluster;period;treatment;y\n1;1;0;1{mark}250\n"
        with pytest.raises(InputError, match=r"decimal: .* in row 2 .* could be 1.250 as a decimal, or 1250"):
            read(content)
        assert read(content, COLUMNS.replace(decimal=thousands)).means[0, 0] == 1250
        assert read(content + f"1;2;0;0{mark}5").means[0, 0] == 1.25
        assert read(f"c;t;x;e;n\n1;1;0;3;1{mark}250", COUNTS).measurements == 1250


def test_another_encoding_can_be_named(read):
    content = SITES.replace("Évry", "Москва").encode("cp1251")
    assert read(content, encoding="cp1251").clusters[0] == "Москва 1"
    with pytest.raises(InputError, match="not a known text encoding"):
        read(content, encoding="rot13")


@pytest.mark.parametrize(
    ("labels", "numbers"),
    [
        ("1|2|10", [1, 2, 10]),
        ("0|6|12|24", [1, 2, 3, 5]),
        ("-1|0|1", [1, 2, 3]),
        ("0,5|1|1,5", [1, 2, 3]),
        ("Period 1|period 2|Period10", [1, 2, 10]),
        ("Baseline|Month 6|Month 12", [1, 2, 3]),
        ("2015Q4|2016Q1|2016 q3", [1, 2, 4]),
        ("Q4 2015|Q1 2016|Q2 2016", [1, 2, 3]),
        ("Q4-15|Q1-16|Q2-16", [1, 2, 3]),
        ("2016.1|2016.9|2016.10", [1, 2, 3]),
        ("Week 40|Week 41|Week 42", [1, 2, 3]),
        ("20154|20161|20162", [1, 2, 3]),
        ("Year 1 Term 3|Year 2 Term 1|Year 2 Term 2", [1, 2, 3]),
        ("2023-W52|2024-W01|2024-W10", [1, 2, 3]),
        ("2026-W52|2026-W53|2027-W01|2027-W03", [1, 2, 3, 5]),
        ("Week 52 2027|Week 1 2028|Week 3 2028", [1, 2, 4]),
        ("2023-12|2024-01|2024-02", [1, 2, 3]),
        ("202311|202312|202401", [1, 2, 3]),
        ("12/2023|1/2024|2/2024", [1, 2, 3]),
        ("Dec-23|Jan-24|February 2024", [1, 2, 3]),
        ("Nov|Dec|Jan", [1, 2, 3]),
        ("31dec2023|31jan2024|29feb2024", [1, 2, 3]),
        ("2024-01-01 00:00:00|2024-01-08|2024-01-22", [1, 2, 4]),
        ("01/12/2023|01/01/2024|01/02/2024", [1, 2, 3]),
        ("25.01.2024|01.02.2024|08.02.2024", [1, 2, 3]),
        ("1/25/24|2/1/24|2/8/24", [1, 2, 3]),
    ],
)
def test_periods_are_put_in_time_order(labels, numbers):
    assert period_numbers(labels.split("|")[::-1], "period", ()) == numbers[::-1]


@pytest.mark.parametrize(
    "labels",
    [
        "05/01/2024|03/02/2024",
        "before|after",
        "2016.9|2016.10|2016.11",
        "Jan|Jul",
        "P1|Q2",
        "1|Total",
    ],
)
def test_an_unclear_order_is_asked_for(labels):
    labels = labels.split("|")
    with pytest.raises(InputError, match="list them in time order"):
        period_numbers(labels, "period", ())
    assert period_numbers(labels, "period", [label.upper() for label in labels[::-1]]) == [*range(len(labels), 0, -1)]


def test_files_past_the_limits_are_refused_before_they_are_parsed(tmp_path, monkeypatch):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    (tmp_path / "long.csv").write_bytes(b"a,b,c,d\n" + b"1,1,1,1\n" * limits.MAX_ROWS + b"1")
    (tmp_path / "packed.gz").write_bytes(gzip.compress(bytes(20_000_000), 1))
    with pytest.raises(InputError, match="larger than 500 MB"):
        DataFile(tmp_path / "large.csv")
    with pytest.raises(InputError, match="more than 5,000,000 rows"):
        read_trial_data(tmp_path / "long.csv", COLUMNS)
    monkeypatch.setattr(limits, "MAX_BYTES", 11_000_000)
    with pytest.raises(InputError, match="once unpacked"):
        DataFile(tmp_path / "packed.gz")
    monkeypatch.setattr(limits, "MAX_ROWS", len(ROWS))
    assert data_of(tmp_path, ROWS).rows_used == len(ROWS)
    for path in (write(tmp_path / "over.csv", [*ROWS, ROWS[0]]), *(FILES / name for name in FORMATS)):
        with pytest.raises(InputError, match="more than 48 rows"):
            read_trial_data(path, COLUMNS)


@pytest.mark.parametrize("name", ["workspace.rda", "labelled.dta", "sheets.xlsx"])
def test_a_checkpoint_ends_the_reading_with_its_own_error(name):
    def stop():
        raise TimeoutError

    with pytest.raises(TimeoutError):
        read_trial_data(FILES / name, COLUMNS, checkpoint=stop)


@pytest.mark.parametrize(
    ("names", "roles"),
    [
        ("site_id quarter cohort phase screened_num screened_denom", "cluster period - treatment events size"),
        ("id period1 period treatment y_con", "cluster - period treatment outcome"),
        ("id Hospital timePoint TRT qol_score", "individual cluster period treatment outcome"),
        ("ward month arm n mean_bp sd_bp", "cluster period treatment size mean sd"),
    ],
)
def test_columns_are_guessed_from_their_names(names, roles):
    expected = {role: name for role, name in zip(roles.split(), names.split(), strict=True) if role != "-"}
    assert guess_columns(names.split()) == expected


@pytest.mark.slow
def test_no_reader_is_imported_until_it_is_needed():
    script = "import sys, gssw_desktop.cli.fitting; print({'pyreadstat', 'python_calamine'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
