import getpass
import hashlib
import json
import re
from datetime import UTC, datetime
from typing import Annotated

import numpy as np
import pytest

from cases import REFERENCE, TDS1, TDS1_DESIGN
from gssw_core import (
    InputError,
    Study,
    __version__,
    check_log,
    load_study,
    log_changes,
    randomise,
    record_analysis,
    save_study,
)
from gssw_core.foundation.values import ADDED
from gssw_core.study import changes_to_explain, encode_study, parse_study
from gssw_core.study.log.state import state_of

STUDY = Study(scenario=TDS1, design=TDS1_DESIGN)
DRAWN = randomise(STUDY, 2026)
RUNNING = record_analysis(DRAWN, estimate=0.1, standard_error=0.09, date="2027-03-31", reason="First meeting")
RELEASED = REFERENCE / "release-1" / "files" / "plain-running.gssw"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "trial.gssw"


def with_m(study, m):
    return study.replace(design=study.design.replace(m=m))


def last_changes(study):
    return log_changes(study).log.entries[-1].changes


def edited(study, edit):
    fields = json.loads(encode_study(study))
    edit(fields)
    return parse_study(json.dumps(fields).encode())


def test_nothing_is_logged_before_the_trial_begins():
    assert b'"log"' not in encode_study(with_m(STUDY, 80))


def test_a_draw_and_an_analysis_are_logged_with_who_when_and_why():
    start, draw, analysis = RUNNING.log.entries
    assert start.changes[0].startswith("The log begins. The trial has 4 clusters and 5 periods")
    assert draw.changes[0] == "The clusters were assigned, at random with seed 2026."
    assert analysis.changes == (
        "Analysis 1 was recorded, after period 3 (dated 2027-03-31, typed): estimate 0.1 with standard error 0.09.",
    )
    assert (analysis.account, analysis.software_version) == (getpass.getuser(), __version__)
    assert (analysis.reason, analysis.subjects, check_log(RUNNING)) == ("First meeting", ("analyses",), ())
    fresh = randomise(STUDY, 1).log.entries[-1]
    assert abs((datetime.now(UTC) - datetime.fromisoformat(fresh.time)).total_seconds()) < 60


@pytest.mark.parametrize(
    ("changes", "subject", "said"),
    [
        ({"design": RUNNING.design.replace(m=80)}, "design", "(m) changed from 69 to 80."),
        ({"scenario": TDS1.replace(alpha=0.050001)}, "assumptions", "(α) changed from 0.05 to 0.050001."),
        ({"scenario": TDS1.replace(sides=2)}, "assumptions", "sides of the test changed from 1 to 2."),
        ({"scenario": TDS1.replace(plan={})}, "plan", "analysis plan changed from none to the default."),
        ({"scenario": TDS1.replace(variance=TDS1.variance.replace(cluster=0.03))}, "assumptions", "0.02 to 0.03."),
        ({"design": RUNNING.design.replace(switch_times=[1, 4, 3, 2])}, "allocation", "cluster 2 changed from 5 to 4"),
        ({"design": RUNNING.design.replace(randomisation=None)}, "allocation", "discarded. It had been made at random"),
        ({"cluster_names": ["", "North"]}, "allocation", "name of cluster 2 changed from none to “North”."),
        ({"calendar": {"start": "2027-01-01"}}, "design", "start “2027-01-01”"),
        ({"records": ()}, "analyses", "Analysis 1 was removed. It was after period 3"),
        ({"records": [RUNNING.records[0].replace(method="reml")]}, "analyses", "record of analysis 1 was changed"),
    ],
)
def test_a_study_changed_by_replace_is_logged_when_it_is_saved(changes, subject, said, path):
    save_study(changed := RUNNING.replace(**changes), path, reason="Amendment\n2")
    saved = load_study(path)
    *earlier, entry = saved.log.entries
    assert (saved, tuple(earlier), check_log(saved)) == (changed, RUNNING.log.entries, ())
    assert (entry.subjects, entry.reason, len(entry.changes)) == ((subject,), "Amendment 2", 1)
    assert said in entry.changes[0]


def test_boundaries_are_logged_with_the_outcomes_own_sign():
    study = randomise(STUDY.replace(scenario=TDS1.replace(better="lower")), 1)
    changed = study.replace(design=study.design.replace(efficacy=[None, study.design.efficacy[1]]))
    assert re.fullmatch(r".* from \(-2.274, -1.66\) to \(none, -1.66\).", last_changes(changed)[0])


def test_what_bears_on_no_result_is_not_logged():
    changed = RUNNING.replace(title="New", scenario=TDS1.replace(weights=[1, 0, 0], max_m=500), units={"person": "cat"})
    assert log_changes(changed, "No matter").log == RUNNING.log


def test_a_change_before_an_analysis_has_its_own_entry():
    study = record_analysis(with_m(DRAWN, 70), estimate=0.1, standard_error=0.09, reason="As planned")
    assert [(entry.subjects, entry.reason) for entry in study.log.entries[2:]] == [
        (("design",), ""),
        (("analyses",), "As planned"),
    ]


def test_a_released_study_gains_a_log_only_at_its_next_change(path):
    released = load_study(RELEASED)
    for same in (released, released.replace(title="New"), released.replace(design=released.design)):
        assert b'"log"' not in encode_study(same)
    save_study(released.replace(records=()), path)
    start, removal = load_study(path).log.entries
    assert start.changes[-1] == "It already had 1 recorded analysis."
    assert removal.changes[0].startswith("Analysis 1 was removed.")


def test_studies_that_differ_only_in_their_logs_are_equal():
    again = randomise(STUDY, 2026, reason="Once more")
    assert again.log != DRAWN.log
    assert (again, hash(again)) == (DRAWN, hash(DRAWN))
    assert again != randomise(STUDY, 7)


def test_a_study_with_a_covariance_function_can_still_be_drawn():
    study = STUDY.replace(scenario=TDS1.replace(variance=lambda m: 0.02 + np.eye(5) / m))
    assert len(randomise(study, 1).log.entries) == 2


def test_an_edit_by_hand_is_found_described_and_not_lost_by_saving():
    study = edited(RUNNING, lambda fields: fields["design"].update(m=75))
    assert study.log.entries[-1].changes[1] == "The measurements per cluster-period (m) changed from 69 to 75."
    later = parse_study(encode_study(with_m(study, 69)))
    assert check_log(study) == check_log(later) == ("The study was edited outside GSSW: see entry 4 of the log.",)


@pytest.mark.parametrize(
    ("edit", "sign"),
    [
        (lambda fields: fields["records"][0]["boundaries"].update(efficacy=2), "edited outside GSSW"),
        (lambda fields: fields["log"]["entries"][2].update(reason="Other"), "entry 3 does not match"),
        (lambda fields: fields["log"]["entries"].pop(1), "entry 2 does not match"),
        (lambda fields: fields["log"]["entries"].reverse(), "do not match their checksums"),
        (lambda fields: (fields["log"]["entries"].pop(), fields["records"].pop()), "removed"),
        (lambda fields: fields["log"]["entries"].clear(), "removed"),
        (lambda fields: fields["log"]["entries"][1].pop("time"), "entry 2 does not match"),
        (lambda fields: fields["log"]["entries"][1].update(changes=7, reason="\ud800"), "entry 2 does not match"),
        (lambda fields: fields["log"]["entries"].insert(0, None), "entry 1 does not match"),
        (lambda fields: fields.update(log="gone"), "entry 1 does not match"),
        (lambda fields: (fields["log"].update(state="{"), fields["design"].update(m=75)), "edited outside GSSW"),
    ],
)
def test_a_damaged_log_opens_and_goes_on_showing_it(edit, sign):
    study = edited(RUNNING, edit)
    later = parse_study(encode_study(with_m(study, 90)))
    assert sign in " ".join(check_log(study))
    assert sign in " ".join(check_log(later))
    assert later.log.entries[-1].changes[0].endswith("to 90.")


def test_a_file_that_another_program_has_rewritten_is_whole():
    text = json.dumps(
        json.loads(encode_study(RUNNING), parse_float=lambda x: float(f"{float(x):.15g}")), sort_keys=True
    )
    assert check_log(parse_study(text.encode())) == ()


def test_a_saved_log_holds_in_later_releases():
    study = load_study(REFERENCE / "logged.gssw")
    assert (len(study.log.entries), check_log(study)) == (4, ())

    class LaterStudy(Study):
        sponsor: Annotated[str, ADDED] = ""

    assert state_of(LaterStudy(**dict(study))) == study.log.state != state_of(LaterStudy(**dict(study), sponsor="A"))


def test_the_checksums_follow_the_documented_recipe():
    previous = ""
    for entry in json.loads(encode_study(RUNNING))["log"]["entries"]:
        checksum = entry.pop("checksum")
        previous = hashlib.sha256(json.dumps([previous, entry], sort_keys=True).encode()).hexdigest()
        assert checksum == previous


def test_saving_over_a_file_keeps_its_entries(path):
    def saved(study, reason=""):
        save_study(study, path, reason=reason)
        assert (load_study(path), check_log(load_study(path))) == (study, ())
        return [(entry.cause, entry.reason) for entry in load_study(path).log.entries[3:]]

    assert saved(with_m(RUNNING, 70), "More") == saved(with_m(RUNNING, 70)) == [("change", "More")]
    assert saved(RUNNING, "Back") == [("change", "More"), ("overwrite", "Back")]
    assert saved(randomise(STUDY, 7, reason="Again"))[2:] == [("overwrite", ""), ("change", "Again")]
    assert "without entries 2, 3, 4 and 5." in load_study(path).log.entries[-2].changes[0]
    assert saved(randomise(with_m(STUDY, 30), 7)) == []  # another trial


def test_which_steps_need_explaining():
    discarded = log_changes(DRAWN.replace(design=TDS1_DESIGN))
    for before, after in ((STUDY, DRAWN), (DRAWN, RUNNING), (discarded, with_m(discarded, 80))):
        assert changes_to_explain(before, after) == []
    for before, after in ((RUNNING, DRAWN), (DRAWN, STUDY), (discarded, DRAWN)):
        assert changes_to_explain(before, after)[0].takes_back
    assert [change.takes_back for change in changes_to_explain(DRAWN, with_m(DRAWN, 80))] == [False]


@pytest.mark.parametrize("reason", [None, "x" * 1001])
def test_a_bad_reason_is_named(reason, path):
    with pytest.raises(InputError, match="reason: must"):
        save_study(RUNNING, path, reason=reason)
