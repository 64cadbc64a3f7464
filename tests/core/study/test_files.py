import errno
import json
import os
import typing

import pytest

from cases import REFERENCE, TDS1
from gssw_core import InputError, Scenario, Study, load_study, save_study
from gssw_core.design.scenario import Role, fields_with
from gssw_core.foundation.values import ADDED, Value, fields_marked
from gssw_core.study import files
from gssw_core.study.files import parse_study

VERSION_1 = REFERENCE / "version-1.gssw"
TEXT = VERSION_1.read_text(encoding="utf-8")


def leaves(value, path=()):
    if not isinstance(value, dict | list):
        return {path: value}
    parts = value.items() if isinstance(value, dict) else enumerate(value)
    return {key: leaf for name, part in parts for key, leaf in leaves(part, (*path, name)).items()}


def test_a_version_1_file_opens_and_saves_whole(tmp_path):
    save_study(load_study(VERSION_1), tmp_path / "again.gssw")
    assert leaves(json.loads((tmp_path / "again.gssw").read_bytes())).items() >= leaves(json.loads(TEXT)).items()
    assert load_study(tmp_path / "again.gssw") == load_study(VERSION_1)


def first_release(kind):
    return {key: field for key, field in kind.model_fields.items() if key not in fields_marked(kind, ADDED)}


def kinds_within(annotation):
    if isinstance(annotation, type) and issubclass(annotation, Value):
        return {annotation}.union(*(kinds_within(field.annotation) for field in first_release(annotation).values()))
    return set().union(*map(kinds_within, typing.get_args(annotation)))


def keys_given(value):
    if isinstance(value, Value):
        own = {f"{type(value).__name__}.{key}" for key in value.model_fields_set}
        return own.union(*map(keys_given, dict(value).values()))
    return set().union(*map(keys_given, value)) if isinstance(value, tuple) else set()


def test_the_version_1_file_has_every_key_that_is_not_marked_as_added():
    keys = {f"{kind.__name__}.{key}" for kind in kinds_within(Study) for key in first_release(kind)}
    assert keys - keys_given(load_study(VERSION_1)) == {"Observation.estimate"}  # which cannot stand beside z


def test_a_study_too_large_to_open_is_not_saved(tmp_path, monkeypatch):
    study = load_study(VERSION_1)
    monkeypatch.setattr(files, "MAX_STUDY_BYTES", 1000)
    with pytest.raises(InputError, match="would not open"):
        save_study(study, tmp_path / "study.gssw")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_files_saved_by_windows_editors_open(encoding):
    assert parse_study(TEXT.replace("\n", "\r\n").encode(encoding)) == load_study(VERSION_1)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (TEXT[:200].encode(), "not valid JSON at line .* cut short"),
        (bytes(4096), "not valid JSON"),
        (TEXT.replace("69", "[" * 500 + "]" * 500, 1).encode(), "design.m: must be a whole number"),
        (TEXT.encode("cp1252"), "not UTF-8"),
        (b"[" * 100_000, "nested too deeply"),
        (b"[1]", "must be a JSON object"),
        (b" " * 10_000_001, "larger than 10 MB"),
        (TEXT.replace("69", "9" * 5000).encode(), "too long"),
        (TEXT.replace('"version": 1', '"version": 2').encode(), "newer release"),
        (TEXT.replace('"version": 1,', "").encode(), "version: must be the number 1"),
        (TEXT.replace('"alpha": 0.05', '"alpha": NaN').encode(), "scenario.alpha: .* not nan"),
        (TEXT.replace('"m": 70', '"m": 1').encode(), "kept.design.m: entry 1 must be a whole number"),
        (TEXT.replace("[2, 3, 4, 5]", "[2, 3, 4]").encode(), "kept.design.switch_times: entry 1 the design has 3"),
        (TEXT.replace('"beta"', '"alpha"').encode(), "'alpha' appears more than once"),
        (TEXT.replace('"weights"', '"wieghts"').encode(), 'scenario.wieghts: .* nearest is "weights"'),
        (TEXT.replace('"title"', '"self"').encode(), "self: is not a known key"),
        (TEXT.replace("=1+1", r"\ud800").encode(), "cluster_names: entry 1 must be one line"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_names_the_cause(content, message):
    with pytest.raises(InputError, match=message):
        parse_study(content)


def test_missing_files_and_folders_are_named(tmp_path):
    with pytest.raises(InputError, match=r"cannot read .*absent"):
        load_study(tmp_path / "absent")
    with pytest.raises(InputError, match=r"cannot write .*absent"):
        save_study(Study(scenario=TDS1), tmp_path / "absent" / "study.gssw")
    with pytest.raises(InputError, match="not an ordinary file"):
        save_study(Study(scenario=TDS1), tmp_path)


def test_a_failed_save_leaves_the_old_file_whole(tmp_path, monkeypatch):
    path = tmp_path / "study.gssw"
    path.write_text(TEXT, encoding="utf-8")

    def full_disk(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        save_study(Study(scenario=TDS1), path)
    assert path.read_text(encoding="utf-8") == TEXT
    assert list(tmp_path.iterdir()) == [path]


def test_every_field_of_a_scenario_has_one_role():
    assert sorted(key for role in Role for key in fields_with(role)) == sorted(Scenario.model_fields)
