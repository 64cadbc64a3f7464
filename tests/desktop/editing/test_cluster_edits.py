import pytest

from cases import TDS1, TDS1_DESIGN
from gssw_core import InputError, Study
from gssw_core.study import planned_transition
from gssw_desktop.editing.cluster_edits import spread_of, with_cluster_table, with_mean_size, with_size_cv
from gssw_desktop.editing.cluster_table import WhichColumn, parse_clusters
from gssw_desktop.editing.edits import with_clusters, with_sizes
from gssw_desktop.editing.matrix_text import cluster_names

STUDY = Study(scenario=TDS1)


@pytest.mark.parametrize(
    "text",
    [
        "A\t40\nB\t12,5\nC\t90",
        "Site\tBirths\nA\t40\nB\t12.5\nC\t90\nTotal\t142.5",
        "Births\tSite\tRegion\n40\tA\tN\n12.5\tB\tS\n90\tC\tS",
        "A\tB\tC\n40\t12.5\t90",
        "Site\tA\tB\tC\nBirths\t40\t12.5\t90",
        "No.\tSite\tBirths\n1\tA\t40\n2\tB\t12.5\n3\tC\t90",
    ],
)
def test_names_and_sizes_are_found_however_the_sheet_is_laid_out(text):
    found = parse_clusters(text, 4)
    assert (found.names, found.sizes) == (("A", "B", "C"), (40, 12.5, 90))


def test_a_choice_of_columns_is_never_guessed():
    text = "Code\tBeds\tBirths\n101\t20\t400\n205\t30\t500"
    with pytest.raises(WhichColumn) as question:
        parse_clusters(text, 4)
    assert question.value.options == {0: "Code", 1: "Beds", 2: "Births"}
    assert parse_clusters(text, 4, column=2).sizes == (400, 500)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("A\t4\nB\nC\t5", "row 2 is missing"),
        ("4\n0\n5", "row 2 must be above 0"),
        ("4", "2 to"),
        ("A\t4", "2 to"),
        ("1,200\n950", "could be"),
    ],
)
def test_a_table_with_a_doubtful_size_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_clusters(text, 4)


def test_a_named_cluster_keeps_its_row_when_a_table_lists_it_elsewhere():
    named = STUDY.replace(cluster_names=["A", "B", "C", "D"], strata=list("abcd"))
    changed = with_cluster_table(named, ["d", "New", "A", "B", "Last"], [4, 3, 1, 2, 5])
    assert (changed.cluster_names, changed.scenario.cluster_sizes) == (("A", "B", "New", "d", "Last"), (1, 2, 3, 4, 5))
    assert changed.strata == ("a", "b", "", "d", "")
    with pytest.raises(InputError, match="two clusters have the name"):
        with_cluster_table(named, ["A", "a "], [])


def test_sizes_from_a_mean_and_cv_follow_the_number_of_clusters_and_listed_ones_do_not():
    for study in (with_size_cv(with_mean_size(STUDY, 40), 0.6), with_mean_size(with_size_cv(STUDY, 0.6), 40)):
        more = with_clusters(study, 30)
        assert (*spread_of(more), more.question.m) == pytest.approx((40, 0.6, 40), rel=1e-3)
    with pytest.raises(InputError, match="change or clear those"):
        with_clusters(with_sizes(STUDY, [10, 20, 30, 40]), 30)


def test_data_that_use_the_names_shown_for_unnamed_clusters_are_matched_to_them():
    study = STUDY.replace(design=TDS1_DESIGN, units={"cluster": "care home"})
    assert cluster_names(study)[2] == "Care home 3"
    assert planned_transition(study).rows_of(cluster_names(study)[::-1]) == {0: 3, 1: 2, 2: 1, 3: 0}
