"""A study's plan and its remembered settings, in Python and on the command line."""

import json

import pytest

from cases import TDS1, TDS1_DESIGN
from file_writers import delimited, xlsx_of, xlsx_rows
from gssw_core import AnalysisPlan, Columns, DataSettings, InputError, Study, load_study, read_study_data, save_study
from gssw_desktop.cli.main import main

COLUMNS = Columns(cluster="site", period="t", treatment="x", outcome="y")
HEADER = ["site", "t", "x", "y", "age", "ward", "starts", "date", "status"]
PLANNED = Study(scenario=TDS1.replace(transition_periods=1), design=TDS1_DESIGN.replace(switch_times=(2, 3, 4, 5)))


def table(sites=(1, 2, 3, 4), switches=(2, 3, 4, 5)):
    rows = [
        [
            site,
            t,
            int(t >= switch),
            (n * t + switch**2) % 7,
            40 + n * t % 11,
            n % 3,
            f"2027-0{switch}-01",
            f"2027-0{t}-1{n}",
            "AB"[n * t % 4 > 0],
        ]
        for site, switch in zip(sites, switches, strict=True)
        for t in range(1, 6)
        for n in range(3)
    ]
    return [HEADER, *rows]


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (tmp_path / "data").write_bytes(content)
        return tmp_path / "data"

    return save


def test_the_planned_transition_is_left_out_of_each_cluster_that_kept_to_the_plan(saved):
    data = read_study_data(PLANNED, saved(delimited(table())), COLUMNS)
    assert ((data.sizes == 0).nonzero()[1].tolist(), data.left_out[0].count, data.warnings) == ([1, 2, 3, 4], 12, ())
    late = read_study_data(PLANNED, saved(delimited(table(switches=(5, 3, 4, 5)))), COLUMNS)
    assert (late.sizes[0].all(), late.left_out[0].count) == (True, 9)
    assert '"1" did not switch as planned' in late.warnings[0]


def test_clusters_that_the_design_does_not_name_keep_their_rows_with_a_warning(saved):
    path = saved(delimited(table(sites="DCBA")))
    unmatched = read_study_data(PLANNED, path, COLUMNS)
    assert (unmatched.left_out, "has no switch time for the cluster" in unmatched.warnings[0]) == ((), True)
    named = read_study_data(PLANNED.replace(cluster_names=list("DCBA")), path, COLUMNS)
    assert (named.sizes == 0).nonzero()[1].tolist() == [4, 3, 2, 1]
    by_switch = Columns(cluster="site", period="date", switch="starts", outcome="y", period_length="month")
    assert read_study_data(PLANNED, path, by_switch).sizes.tolist() == named.sizes.tolist()


def test_remembered_settings_settle_only_what_a_file_leaves_unclear(saved, tmp_path):
    settings = DataSettings(columns=COLUMNS, sheet="Sheet2", encoding="cp1251", header_row=7)
    save_study(Study(scenario=TDS1, data_settings=settings), tmp_path / "trial.gssw")
    study, rows = load_study(tmp_path / "trial.gssw"), table(sites=["Москва", "Омск", "Тверь", "Уфа"])
    assert json.loads((tmp_path / "trial.gssw").read_text())["data_settings"]["columns"].keys() == {
        "cluster",
        "period",
        "treatment",
        "outcome",
    }
    for content in (delimited(rows, encoding="cp1251"), delimited(rows), xlsx_of(xlsx_rows(rows[:4]), xlsx_rows(rows))):
        data = read_study_data(study, saved(content))
        assert (data.clusters[0], data.rows_used) == ("Москва", 60)
    with pytest.raises(InputError, match="columns: must be given"):
        read_study_data(Study(scenario=TDS1), saved(content))


def test_the_plan_s_covariates_outrank_those_remembered(saved):
    remembered = DataSettings(columns=COLUMNS.replace(covariates=["ward", "status"], categorical=["ward"]))
    study = Study(scenario=TDS1.replace(plan=AnalysisPlan(covariates=["age", "ward"])), data_settings=remembered)
    covariates = read_study_data(study, saved(delimited(table()))).used_rows.covariates
    assert [(each.name, len(each.levels)) for each in covariates] == [("age", 0), ("ward", 3)]


def test_the_flags_and_a_study_s_memory_give_one_fit(saved, tmp_path, capsys):
    def fitted(flags):
        assert main(["fit", str(saved(delimited(table()))), "--json", *flags]) == 0
        return json.loads(capsys.readouterr().out)["estimate"]

    named = ["--cluster", "site", "--outcome", "status", "--event", "A", "--period"]
    plain = fitted([*named, "t", "--treatment", "x"])
    assert fitted([*named, "date", "--switch", "starts", "--period-length", "month"]) == pytest.approx(plain)
    days = ["--period-length", "30", "--period-start", "2027-01-01"]
    assert fitted([*named, "date", "--treatment", "x", *days]) == pytest.approx(plain)
    study = Study(scenario=TDS1, data_settings=DataSettings(columns=COLUMNS.replace(outcome="status", event="A")))
    save_study(study, tmp_path / "trial.gssw")
    assert fitted(["--study", str(tmp_path / "trial.gssw")]) == pytest.approx(plain)
    assert fitted(["--study", str(tmp_path / "trial.gssw"), "--event", "B"]) == pytest.approx(-plain)
    assert main(["fit", str(saved(delimited(table()))), *named, "t"]) == 2
    assert "--treatment: is missing" in capsys.readouterr().err
