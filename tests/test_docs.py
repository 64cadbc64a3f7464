"""The manual's examples run, and give what it says."""

import inspect
import re
from contextlib import chdir
from pathlib import Path

import pytest

import gssw_core
from cases import TDS1, TDS1_DESIGN
from gssw_core.study.files import parse_study
from gssw_desktop.cli.main import main
from gssw_desktop.help.pages import page_titles

DOCS = Path(__file__).parents[1] / "docs"


def example(page, language):
    return re.search(rf"```{language}\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)[1]


def test_the_python_example(capsys):
    script = example("scripting.md", "python")
    exec(script, {})
    assert capsys.readouterr().out.split() == re.findall(r"# (.*)", script)


@pytest.mark.parametrize(
    "page",
    [
        "scripting.md",
        "simulation.md",
        "data.md",
        "baseline.md",
        "monitoring.md",
        "ratios.md",
        "randomisation.md",
        "conduct.md",
    ],
)
def test_the_command_line_examples(page, tmp_path):
    lines = example(page, "sh").replace("--kept", "--kept --replicates 1000").splitlines()
    with chdir(tmp_path):
        assert {main(line.split()[1:]) for line in lines} == {0}


def test_the_readme_lists_every_page_in_the_order_of_the_help():
    readme = (DOCS.parent / "README.md").read_text(encoding="utf-8")
    assert re.findall(r"(?m)^\| \[(.*?)\]\(docs/(.*?)\)", readme) == [each[::-1] for each in page_titles().items()]


def test_the_study_file_example():
    study = parse_study(example("study-file.md", "json").encode())
    assert (study.scenario, study.design) == (TDS1, TDS1_DESIGN)


def test_every_public_name_is_documented():
    page = (DOCS / "scripting.md").read_text(encoding="utf-8")
    assert [name for name in gssw_core.__all__ if f"`{name}" not in page] == []


def test_every_documented_field_and_argument_exists():
    page = (DOCS / "scripting.md").read_text(encoding="utf-8")
    results = re.findall(r"(?m)^\| `(\w+)` \| (.*)", page.partition("### Results")[2])
    calls = re.findall(r"(?m)^\| `([a-z_]+)\((.*?)\)`", page)
    assert min(len(results), len(calls)) > 15
    for name, fields in results:
        kind = getattr(gssw_core, name)
        assert set(re.findall(r"`(\w+)`", fields)) <= {*dir(kind), *kind.__annotations__}, name
    for name, arguments in calls:
        listed, parameters = re.findall(r"\w+", arguments), list(inspect.signature(getattr(gssw_core, name)).parameters)
        assert listed == parameters[: len(listed)], name
