import json
from contextlib import chdir

import pytest

from cases import TDS1, TDS1_DESIGN
from gssw_core import Study, load_study, randomise, save_study
from gssw_desktop.cli.main import main
from gssw_desktop.wording.randomisation_summaries import randomisation_method

STUDY = Study(scenario=TDS1, design=TDS1_DESIGN, cluster_names=["St Ann", "Birch", "Côte", "Dale"])
TABLE = "Hospital,Region,Beds\nDale,2,40.5\nst ann,1,10\nBirch,1,20\nCôte,2,35\n"
BEDS = {"name": "Beds", "values": [10, 20, 35, 40.5]}


@pytest.fixture
def gssw(tmp_path, capsys):
    def run(line, table=TABLE, encoding="utf-8"):
        (tmp_path / "t.csv").write_text(table, encoding=encoding)
        code = main(["randomise", *line.split()])
        printed = capsys.readouterr()
        return printed.err if code else json.loads(printed.out) if "--json" in line else " ".join(printed.out.split())

    with chdir(tmp_path):
        save_study(STUDY, "a.gssw")
        yield run


def test_a_table_restricts_the_draw_and_a_step_tells_nothing_else(gssw, tmp_path):
    line = "a.gssw --table t.csv --strata region --balance beds --share 50%"
    assert "4 of the 24 possible allocations" in gssw(f"{line.replace('50%', '0.2')} --preview")
    found = gssw(f"{line} --seed 987654 --output b.gssw --json")
    table = {"strata": list("1122"), "strata_name": "Region", "constraint": {"characteristics": [BEDS], "share": 0.5}}
    drawn = randomise(STUDY.replace(**table), 987654)
    assert (load_study("b.gssw"), found["suggested_covariates"]) == (drawn, ["Region", "Beds"])
    assert (found["balance"]["candidates"], found["warnings"][0]) == (16, "The restriction leaves only 8 allocations.")
    name = STUDY.cluster_names[drawn.design.switch_times.index(2)]
    assert gssw("b.gssw --step 2 --json") == {"step": 2, "assignments": [{"name": name, "switch_time": 2}]}
    assert gssw("b.gssw --step 2 --list s.csv") == f"Cluster Switch period {name} 2"
    assert (tmp_path / "s.csv").read_text(encoding="utf-8-sig").splitlines()[1:] == [f"{name},2"]
    assert "already assigned" in gssw("b.gssw --seed 987654 --share 0.9")
    save_study(drawn.replace(strata=list("1212")), "c.gssw")
    assert gssw("c.gssw --seed 987654 --json")["assignments"] == found["assignments"]
    assert "have changed since the draw" in gssw("c.gssw")


def test_a_protocols_paragraph_is_the_same_for_any_seed_unless_it_reveals_the_allocation():
    draws = [randomise(STUDY.replace(constraint={"characteristics": [BEDS], "share": 0.9}), seed) for seed in (1, 2)]
    hidden, shown = (
        {" ".join(randomisation_method(each, reveals_allocation=on)) for each in draws} for on in (False, True)
    )
    assert (len(hidden), len(shown)) == (1, 2)
    assert "balanced on Beds. Only the best-balanced 90%" in hidden.pop()


@pytest.mark.parametrize(
    "table",
    [
        "Name of the site,Beds\nDale,40.5\nSt Ann,10\nBirch,20\nCôte,35\n",
        "Our hospitals\n\nSite;Beds\nDale;40,5\nSt Ann;10\n\nBirch;20\nCôte;35\n",
        '"","site","Beds"\n"1","Dale",40.5\n"2","St Ann",10\n"3","Birch",20\n"4","Côte",35\n',
        "Beds\n10\n20\n35\n40.5\n",
    ],
)
def test_narrow_and_untidy_tables_give_the_same_characteristic(gssw, table):
    gssw("a.gssw --table t.csv --preview --output b.gssw", table, "cp1252")
    assert load_study("b.gssw") == STUDY.replace(constraint={"characteristics": [BEDS]})


@pytest.mark.parametrize(
    ("flags", "table", "cause"),
    [
        ("", TABLE.replace("Dale", "Vale"), 'no cluster named "Vale"'),
        ("", TABLE + "Total,,105.5\n", "5 rows beneath its header, for 4"),
        ("", TABLE.replace("35", "3S"), '"3S" in row 4 of "Beds" is not a number'),
        ("", TABLE.replace("35", "NA"), 'row 3 has no value of "Beds"'),
        ("--strata area", TABLE, '--strata: no column is named "area"'),
        ("--step 5", TABLE, "--step: must be a whole number from 1 to 4"),
        ("--list t.csv", TABLE, "--list: that is the table"),
    ],
)
def test_what_is_wrong_is_named_and_nothing_is_written(gssw, tmp_path, flags, table, cause):
    assert cause in gssw(f"a.gssw --table t.csv --seed 1 --output b.gssw {flags}", table)
    assert not (tmp_path / "b.gssw").exists()


def test_evaluate_follows_hand_written_strata_or_says_that_it_cannot(tmp_path, capsys):
    def evaluated(strata):
        scenario = TDS1.replace(cluster_sizes=[1, 2, 3, 10]).model_dump(exclude_none=True)
        design = TDS1_DESIGN.model_dump(exclude_none=True)
        fields = {"format": "gssw-study", "version": 1, "scenario": scenario, "design": design, "strata": strata}
        (tmp_path / "a.gssw").write_text(json.dumps(fields))
        main(["evaluate", str(tmp_path / "a.gssw")])
        return " ".join("".join(capsys.readouterr()).split())

    assert "all 16 allowed assignments" in evaluated([1, 1, 2, 2])
    assert "those of a simple draw, and not of the study’s strata or constraint. Row 4" in evaluated([1, 1, 2, ""])
    assert "strata: there are 4 clusters, but 3 labels" in evaluated([1, 1, 2])
