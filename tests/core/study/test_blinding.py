"""What a blinded copy holds. That it is the same for any outcomes is tested with the open report."""

import json

import pytest

from blinded_trials import rows_of, study_of
from cases import REFERENCE, TDS1, TDS1_DESIGN
from gssw_core import (
    Columns,
    InputError,
    Study,
    blind,
    evaluate,
    fit,
    load_study,
    randomise,
    read_study_data,
    read_trial_data,
    record_analysis,
    save_study,
    trial_progress,
)
from gssw_core.design import valid_calibration
from gssw_core.study import encode_study

STUDY = Study(scenario=TDS1, design=TDS1_DESIGN, cluster_names=["North", "South", "East", "West"])
TYPED = {"estimate": 0.1, "standard_error": 0.09, "date": "2027-03-31"}
RUNNING = record_analysis(randomise(STUDY, 2026), **TYPED)
COLUMNS = Columns(cluster="site", period="period", treatment="treated", outcome="y")


def test_the_progress_is_what_the_data_and_the_design_give():
    study = study_of("continuous", "no plan")
    rows = rows_of(study, "continuous", 1, 3)
    progress = trial_progress(record_analysis(study, read_trial_data(rows, COLUMNS)))
    (analysis,), used = progress.analyses, [n for n, y in enumerate(rows["y"]) if y is not None]
    assert (analysis.measurements, analysis.rows_left_out) == (len(used), len(rows["y"]) - len(used))
    assert analysis.planned_measurements == 8 * 3 * study.design.m
    information = evaluate(study.scenario, study.design).information
    assert analysis.planned_information == round(information[0] / information[-1], 2)
    known = fit(read_trial_data(rows, COLUMNS), variance=study.scenario.variance)
    assert analysis.information == round(known.standard_error**-2 / information[-1], 2)
    by_period = [sum(rows["period"][n] == period for n in used) for period in (1, 2, 3)]
    assert [each.measurements for each in progress.periods] == [*by_period, None, None]
    assert [each.planned_switched for each in progress.periods] == [0, 2, 4, 6, 8]
    assert [each.switched for each in progress.periods[:3]] == [0, 1, 4]  # one is late
    assert [each.switch_time for each in progress.clusters] == [2, 2, 3, 3, None, None, None, None]
    for cluster in progress.clusters:
        assert cluster.measurements == sum(rows["site"][n] == cluster.name for n in used)
    assert len(progress.departures) == analysis.departures == 1


def test_rows_in_a_transition_period_do_not_count_against_completeness():
    study = study_of("continuous", "no plan")
    study, rows = (
        study.replace(scenario=study.scenario.replace(transition_periods=1)),
        rows_of(study, "continuous", 1, 3),
    )
    rows["y"] = [y or 0.0 for y in rows["y"]]
    (analysis,) = trial_progress(record_analysis(study, read_study_data(study, rows, COLUMNS))).analyses
    assert (analysis.rows_left_out, analysis.used) == (len(rows["y"]) - analysis.measurements, 1)
    assert analysis.rows_left_out > 0


def test_the_copy_holds_only_what_is_listed():
    study = load_study(REFERENCE / "logged.gssw").replace(observation={"stage": 1, "z": 1.234})
    copy = encode_study(blind(study)).decode()
    listed = {"format", "version", "title", "units", "calendar", "scenario", "design", "cluster_names", "blinded"}
    assert {key for key, value in json.loads(copy).items() if value} <= listed
    for secret in ("Amendment", "statistician", "seed", "sha256", "hospitals.csv", "estimate", "checksum", "1.234"):
        assert secret not in copy


def test_the_copy_does_not_say_who_switches_next():
    def copy(times, names="ABCDEF"):
        sizes = [1 + "ABCDEF".index(name) % 2 for name in names]
        gaps = [{"cluster": times.index(5) + 1, "periods": [4]}]
        scenario = TDS1.replace(clusters=6, cluster_sizes=sizes, unobserved=gaps)
        design = TDS1_DESIGN.replace(switch_times=times, randomisation={"seed": sum(times[:3])})
        return blind(record_analysis(Study(scenario=scenario, design=design, cluster_names=[*names]), **TYPED))

    first = copy([2, 4, 3, 6, 5, 4])
    assert [(pin.cluster, pin.switch_time) for pin in first.scenario.rollout.pinned] == [(1, 2), (3, 3)]
    assert (first.design.switch_times, first.design.randomisation) == ((2, 4, 3, 4, 5, 6), None)
    assert first == copy([2, 6, 3, 4, 5, 4]) == copy([2, 4, 3, 4, 5, 6], "AFCDEB")


def test_the_planned_sizes_of_a_transition_do_not_say_who_is_in_it():
    scenario = TDS1.replace(clusters=6, cluster_sizes=[10, 20, 30, 40, 50, 60], transition_periods=1)

    def planned(times):
        design = TDS1_DESIGN.replace(m=35, switch_times=times, randomisation={})
        progress = trial_progress(Study(scenario=scenario, design=design, records=RUNNING.records))
        return [each.planned_measurements for each in progress.periods]

    assert planned([2, 3, 4, 5, 5, 6]) == planned([2, 3, 6, 5, 5, 4]) == [210, 200, 190, 210 - 45, 210 - 90]


def test_a_calibration_stays_only_if_it_holds_for_any_assignment():
    study = load_study(REFERENCE / "release-1" / "files" / "calibrated-running.gssw")
    copy = blind(study)
    assert valid_calibration(copy.scenario, copy.design) == study.design.calibration
    assert blind(study.replace(design=study.design.replace(m=study.design.m + 1))).design.calibration is None


def test_a_blinded_copy_refuses_by_name():
    copy = blind(RUNNING)
    assert blind(copy) == copy
    for attempt in (
        lambda: record_analysis(copy, **TYPED),
        lambda: randomise(copy, 1),
        lambda: copy.replace(records=RUNNING.records),
        lambda: copy.replace(observation={"stage": 1, "z": 1}),
    ):
        with pytest.raises(InputError, match="a blinded copy cannot"):
            attempt()
    with pytest.raises(InputError, match="no design"):
        blind(Study(scenario=TDS1))


def test_a_blinded_copy_replaces_only_another(tmp_path):
    save_study(RUNNING, tmp_path / "trial.gssw")
    (tmp_path / "newer.gssw").write_text('{"format": "gssw-study", "version": 2}')
    for name in ("trial.gssw", "newer.gssw"):
        before = (tmp_path / name).read_bytes()
        with pytest.raises(InputError, match="may replace only another"):
            save_study(blind(RUNNING), tmp_path / name)
        assert (tmp_path / name).read_bytes() == before
    for study in (STUDY, RUNNING):
        save_study(blind(study), tmp_path / "copy.gssw")
    assert load_study(tmp_path / "copy.gssw") == blind(RUNNING)
