"""The command's output in encodings that lack its symbols."""

import ast
import io
import json
import subprocess
import sys
from pathlib import Path

import pytest

import gssw_desktop
from cases import TDS1, TDS1_DESIGN
from faults import windows_only
from gssw_core import Study, save_study
from gssw_desktop.cli.main import main
from gssw_desktop.cli.streams import PLAIN_FORMS

NAMES = ("Zürich", "Αθήνα", "東京", "Leeds")


@pytest.fixture
def study(tmp_path):
    save_study(Study(scenario=TDS1, design=TDS1_DESIGN, cluster_names=NAMES), path := tmp_path / "trial.gssw")
    return str(path)


def printed(monkeypatch, encoding, *words):
    monkeypatch.setenv("PYTHONIOENCODING", encoding)
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(content := io.BytesIO(), encoding=encoding))
    assert main(words) == 0
    return content.getvalue()


@pytest.mark.parametrize("encoding", ["ascii", "cp437", "cp1252", "cp932"])
def test_json_survives_any_code_page(study, monkeypatch, encoding):
    fields = json.loads(printed(monkeypatch, encoding, "randomise", study, "--seed", "1", "--json").decode("ascii"))
    assert tuple(each["name"] for each in fields["assignments"]) == NAMES


def test_symbols_are_spelt_out_and_names_are_not_altered(study, monkeypatch):
    text = printed(monkeypatch, "cp1252", "randomise", study, "--seed", "1").decode("cp1252")
    assert "delta" in text
    assert "Zürich" in text
    assert "\\u6771\\u4eac" in text


def test_every_symbol_that_the_command_prints_has_a_plain_form():
    root, symbols = Path(gssw_desktop.__file__).parent, set()
    for path in (*root.glob("cli/*.py"), *root.glob("wording/*.py")):
        nodes = list(ast.walk(ast.parse(path.read_bytes())))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        texts = [node.value for node in nodes if isinstance(node, ast.Constant) and node not in docstrings]
        symbols |= {each for text in texts if isinstance(text, str) for each in text if not each.isascii()}
    assert symbols - PLAIN_FORMS.keys() == set()


@windows_only
@pytest.mark.parametrize(("page", "delta"), [(437, "δ"), (850, "delta"), (65001, "δ")])
def test_a_pipe_is_written_in_the_consoles_code_page_as_powershell_reads_it(study, monkeypatch, page, delta):
    monkeypatch.delenv("PYTHONUTF8", raising=False)
    script = (
        "import ctypes; from gssw_desktop.cli.main import main;"
        f"assert ctypes.windll.kernel32.SetConsoleOutputCP({page}); main()"
    )
    command = [sys.executable, "-c", script, "randomise", study, "--seed", "1"]
    text = subprocess.check_output(command, creationflags=subprocess.CREATE_NO_WINDOW).decode(f"cp{page}")
    assert delta in text
    assert "Zürich" in text
