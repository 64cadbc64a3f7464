"""The first release's studies still open whole, and its commands still give the answers that it recorded."""

import json
import shutil
from pathlib import Path

import pytest

from gssw_core import load_study, save_study
from gssw_core.design import valid_calibration
from gssw_desktop.cli.main import main

RELEASE = Path(__file__).parents[1] / "reference" / "release-1"
COMMANDS = json.loads((RELEASE / "commands.json").read_text(encoding="utf-8"))
STUDIES = sorted(path.name for path in (RELEASE / "files").glob("*.gssw"))


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


def assert_holds(found, recorded, where, **tolerance):
    """Assert that every recorded value is still there. New keys are allowed."""
    if isinstance(recorded, dict):
        for key, value in recorded.items():
            assert key in found, f"{where}.{key}"
            assert_holds(found[key], value, f"{where}.{key}", **tolerance)
    elif isinstance(recorded, list):
        assert len(found) == len(recorded), where
        for index, pair in enumerate(zip(found, recorded, strict=True)):
            assert_holds(*pair, f"{where}.{index}", **tolerance)
    elif isinstance(recorded, float):
        assert found == pytest.approx(recorded, **tolerance), where
    else:
        assert found == recorded, where


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_gives_the_released_answer(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(shutil.copytree(RELEASE / "files", tmp_path / "files"))
    assert main([*COMMANDS[name].split(), "--json"]) == 0
    recorded = read_json(RELEASE / "answers" / f"{name}.json")
    assert_holds(json.loads(capsys.readouterr().out), recorded, name, rel=1e-4, abs=1e-7)


@pytest.mark.parametrize("name", ["calibrated.gssw", "calibrated-running.gssw"])
def test_a_stored_calibration_is_still_valid(name):
    study = load_study(RELEASE / "files" / name)
    assert valid_calibration(study.scenario, study.design) is not None
    assert valid_calibration(study.scenario.replace(alpha=study.scenario.alpha / 2), study.design) is None


@pytest.mark.parametrize("name", STUDIES)
def test_a_study_opens_saves_and_reopens_whole(name, tmp_path):
    study = load_study(RELEASE / "files" / name)
    save_study(study, tmp_path / name)
    assert load_study(tmp_path / name) == study
    assert_holds(read_json(tmp_path / name), read_json(RELEASE / "files" / name), name, rel=0, abs=0)
