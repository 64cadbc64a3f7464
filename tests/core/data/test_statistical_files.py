"""Labels, declared missing values and calendars, in files that R and haven wrote from saved_by_r/make.R."""

import struct
import time
from pathlib import Path

import numpy as np
import pytest

from file_writers import rds, xpt
from gssw_core import Columns, InputError, read_trial_data
from gssw_core.data.formats.spss_dictionary import check_dictionary

FOLDER = Path(__file__).parent / "saved_by_r"
PLAIN = Columns(cluster="cluster", period="period", treatment="treated", outcome="y")
CLUSTER, PERIOD, ROW = np.indices((4, 4, 2)) + 1
Y = (7 * CLUSTER + 3 * PERIOD**2 + 5 * ROW) % 11
LABELLED = ["forms.rds", "forms.dta", "forms.sav", "foreign.rds"]
DAYS = ("2027-01-01", "2027-02-01", "2027-03-01", "2027-05-01")
CALENDARS = {
    "months": (("2027-01", "2027-02", "2027-03", "2027-05"), "rds dta sav xpt"),
    "quarters": (("2027Q1", "2027Q2", "2027Q3", "2028Q1"), "rds dta sav xpt"),
    "halves": (("2027H1", "2027H2", "2028H1", "2029H1"), "dta"),
    "weeks": (("2027w1", "2027w2", "2027w3", "2027w5"), "rds dta"),
    "days": (DAYS, "rds dta sav xpt"),
    "times": (DAYS, "rds dta"),
    "fields": (DAYS, "rds"),
}


def read(name, outcomes=Y, **changes):
    """Return the file's data, having checked that they are the trial's. Each file also has an impossible date."""
    data = read_trial_data(FOLDER / name, PLAIN.replace(**changes))
    assert sorted(data.means.tolist()) == sorted(outcomes.mean(axis=2).tolist())
    assert (sorted(data.exposures.sum(axis=1)), data.exposures[:, 0].any()) == ([0, 1, 2, 3], False)
    assert (data.rows_used, data.rows_read) == (32, 34)
    return data


@pytest.mark.parametrize("name", LABELLED)
def test_declared_missing_values_are_missing(name):
    for outcome in ["y_values"] if name == "forms.dta" else ["y_values", "y_range"]:
        assert read(name, outcome=outcome).warnings == ()


@pytest.mark.parametrize("name", LABELLED)
def test_clusters_that_share_a_label_stay_apart(name):
    assert read(name, cluster="shared").clusters == ("East", "North (1)", "North (2)", "South")


@pytest.mark.parametrize("name", [*LABELLED, "forms.xpt"])
def test_a_cluster_may_be_named_nan(name):
    assert "Nan" in read(name, cluster="nan_site").clusters


@pytest.mark.parametrize("name", LABELLED)
def test_codes_that_go_against_the_rollout_are_asked_about(name):
    with pytest.raises(InputError, match=r'control: .* in 3 clusters it goes from "Routine" to "Bundle", and in 0'):
        read(name, treatment="reversed")
    for control in ("routine", 1):
        assert read(name, treatment="reversed", control=control).warnings == ()
    assert read(name, treatment="forward").warnings == ()


@pytest.mark.parametrize("name", LABELLED)
def test_a_labelled_outcome_has_its_event_named_by_label_or_by_code(name):
    for event in ("Died", 1):
        assert read(name, Y > 5, outcome="status", event=event).outcome_kind == "binary"
    assert "name the one that is the event" in read(name, 2 - (Y > 5), outcome="status").warnings[0]


@pytest.mark.parametrize("column", CALENDARS)
def test_a_calendar_keeps_its_labels_and_its_gap(column):
    labels, kinds = CALENDARS[column]
    for kind in kinds.split():
        data = read(f"forms.{kind}", period=column)
        assert (data.periods, data.period_numbers) == (labels, (1, 2, 3, 5))


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="this system cannot change a process's time zone")
@pytest.mark.parametrize("zone", ["Pacific/Honolulu", "Asia/Tokyo"])
def test_a_time_belongs_to_its_own_zone_and_not_to_this_computer_s(zone):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", zone)
        time.tzset()
        found = [read("forms.rds", period=column).periods[0][:10] for column in ("times", "western")]
    time.tzset()
    assert found == [DAYS[0]] * 2


def test_an_odd_column_matters_only_if_it_is_used():
    with pytest.raises(InputError, match='"nested" holds a list'):
        read("forms.rds", cluster="nested")
    with pytest.raises(InputError, match=r'"impossible date .* is not a date'):
        read("forms.dta", period="odd", period_length="month")


@pytest.mark.parametrize(("encoding", "site"), [("CP1251", "Москва"), ("latin1", "Évry"), ("Shift_JIS", "東京")])
def test_an_r_file_is_read_in_the_encoding_that_it_declares(encoding, site, tmp_path):
    (tmp_path / "trial.rds").write_bytes(rds([["cluster", "period", "treated", "y"], [site, 1, 0, 2]], encoding))
    assert read_trial_data(tmp_path / "trial.rds", PLAIN).clusters == (site,)
    assert read("forms.rds", cluster="latin").clusters[0] == "Évry 1"


def test_each_table_of_a_transport_file_is_its_own(tmp_path):
    trial, other = [["cluster", "period", "treated", "y"], [1, 1, 0, 2], [1, 2, 1, 3]], [["a", "b"], *[[1, "x"]] * 9]
    for content in (xpt(trial, other), xpt(other, trial, other), xpt(other) + xpt(trial)):
        (tmp_path / "trial.xpt").write_bytes(content)
        data = read_trial_data(tmp_path / "trial.xpt", PLAIN)
        assert (data.rows_read, data.means.tolist()) == (2, [[2, 3]])
    (tmp_path / "trial.xpt").write_bytes(xpt(trial, trial[:2]))
    with pytest.raises(InputError, match='sheet: these columns are in each of "T1" and "T2"'):
        read_trial_data(tmp_path / "trial.xpt", PLAIN)
    assert read_trial_data(tmp_path / "trial.xpt", PLAIN, sheet="T2").rows_read == 1


def test_value_labels_that_belong_to_no_variable_are_refused():
    content = (FOLDER / "forms.sav").read_bytes()
    check_dictionary(content)
    at = content.index(struct.pack("<3i", 4, 1, 5)) + 8  # one variable has these labels, and it is the fifth
    with pytest.raises(ValueError, match=r"^$"):
        check_dictionary(content[:at] + struct.pack("<i", 99) + content[at + 4 :])
