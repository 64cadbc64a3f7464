import pytest

from cases import TDS1, TDS1_DESIGN
from gssw_core import Unobserved
from gssw_core.data.departures import compare_rollout
from gssw_core.foundation.nouns import USUAL_NOUNS, Noun, Nouns
from made_up_data import data_of

DESIGN = TDS1_DESIGN.replace(switch_times=(2, 3, 4, 5))
AS_PLANNED = {1: "01111", 2: "00111", 3: "00011", 4: "00001"}
_EXPOSURES = {"0": [0, 0], "1": [1, 1], "h": [0.5, 0.5], "m": [0, 1], ".": []}


@pytest.fixture
def compare(tmp_path):
    def run(grid, scenario=TDS1, design=DESIGN, names=(), nouns=USUAL_NOUNS):
        cells = [(c, t, mark) for c, marks in grid.items() for t, mark in enumerate(marks, start=1)]
        data = data_of(tmp_path, [(c, t, x, 1, 2) for c, t, mark in cells for x in _EXPOSURES[mark]])
        check = compare_rollout(data, scenario, design, names, nouns)
        return check, [each.message for each in check.departures]

    return run


@pytest.mark.parametrize(
    ("change", "messages"),
    [
        ({}, []),
        ({2: "00001"}, ["Cluster 2 is late to switch: it is still under control in periods 3 and 4."]),
        ({4: "01111"}, ["Cluster 4 switched early: it has the intervention in periods 2 to 4."]),
        ({1: "01101"}, ["Cluster 1 is back under control in period 4."]),
        ({3: "0.011"}, ["Cluster 3 has no data in period 2."]),
        ({3: "000h1"}, ["Cluster 3 has another share of the effect than planned in period 4."]),
        ({5: "00001"}, ["Cluster 5 is not in the plan."]),
        ({4: ""}, ["Cluster 4 is in the plan, but has no data."]),
        ({1: "011111"}, ["The plan has 5 periods, but the data go on to period 6."]),
        ({c: f"{x[:1]}.{x[2:]}" for c, x in AS_PLANNED.items()}, ["There are no data for the plan’s period 2."]),
        ({c: x[:3] for c, x in AS_PLANNED.items()}, []),
    ],
)
def test_each_kind_of_departure(change, messages, compare):
    check, found = compare(AS_PLANNED | change)
    assert (check.matched, found) == ("number", messages)


def test_departures_use_the_studys_own_nouns(compare):
    nouns = Nouns(cluster=Noun("pharmacy", "pharmacies"), period=Noun("month", "months"))
    check, found = compare(AS_PLANNED | {2: "00001", "Pharmacy 5": "00001"}, nouns=nouns)
    assert check.basis == "Pharmacies were matched to the design by number, so pharmacy 1 is the design’s first row."
    assert found == [
        "Pharmacy 2 is late to switch: it is still under control in months 3 and 4.",
        "Pharmacy 5 is not in the plan.",
    ]


def test_planned_gaps_and_a_gradual_effect_are_not_departures(compare):
    scenario = TDS1.replace(build_up=[0.5], unobserved=[Unobserved(cluster=1, periods=[5])])
    grid = {1: "0h11.", 2: "00h11", 3: "000h1", 4: "0000h"}
    assert compare(grid, scenario)[1] == []
    assert compare(grid | {1: "0h111"}, scenario)[1] == ["Cluster 1 has data in period 5, when none were planned."]


def test_clusters_are_matched_by_name_whatever_their_order(compare):
    check, found = compare(dict(zip("dcba", AS_PLANNED.values(), strict=True)), names=["D", "C", "B", "A"])
    assert (check.matched, found) == ("name", [])
    assert compare(dict(zip([4, 3, 2, 1], AS_PLANNED.values(), strict=True)), names=["4", "3", "2", "1"])[1] == []


@pytest.mark.parametrize(("labels", "names"), [("abcd", ()), ([1, 2, 30, 40], ()), ([1, 2, 3, 4], list("ABCD"))])
def test_clusters_that_do_not_match_are_only_counted(labels, names, compare):
    check, found = compare(dict(zip(labels, ["00001", "00011", "00111", "00111"], strict=True)), names=names)
    assert (check.matched, found) == (
        None,
        ["In period 2, 0 of 4 clusters have the intervention; the plan has 1 of 4."],
    )
    assert "neither by name nor by number" in check.basis


@pytest.mark.parametrize("plan", [{"design": None}, {"scenario": TDS1.replace(clusters=6)}])
def test_what_no_stepped_wedge_should_have_is_found_without_a_plan(plan, compare):
    check, _ = compare({1: "010", 2: "0m1"}, **plan)
    assert [each.kind for each in check.departures] == ["return to control", "mixed exposure"]
    assert check.basis.startswith("The data were not compared with a plan")
