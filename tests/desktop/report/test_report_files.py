"""Reports as files, from the command line and from the window."""

import base64
import html
import io
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import docx
import pytest
from PySide6.QtCore import QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMessageBox, QProgressDialog, QPushButton

import menus
from cases import LARGE, REFERENCE, TDS1, TDS1_DESIGN
from driver import LEFT, Key
from gssw_core import Observation, Study, load_study, save_study
from gssw_core.design.fixed_sample import balanced_design
from gssw_desktop.cli.main import main
from gssw_desktop.report import style
from gssw_desktop.report.composing import compose_report, default_kind
from gssw_desktop.report.content import Picture, Script, Table, columns_from
from gssw_desktop.report.menu import ReportWriter
from gssw_desktop.report.pagination import Strip, paginate
from gssw_desktop.report.rendering import render_report
from gssw_desktop.report.table_fitting import fit_table

MARKUP = "<b>A & B</b>"
EVERY_FIELD = load_study(REFERENCE / "version-1.gssw")
TYPED = Study(scenario=TDS1, design=TDS1_DESIGN, observation=Observation(stage=2, z=2.4))
needs_poppler = pytest.mark.skipif(
    sys.platform == "win32" or not shutil.which("pdftotext"),  # Git for Windows brings another of that name
    reason="needs Poppler's pdftotext to read a PDF",
)


@pytest.fixture(scope="module")
def reports():
    """Of each kind, with the user's words that it must hold."""
    (record,), (kept,) = EVERY_FIELD.records, EVERY_FIELD.kept
    study = EVERY_FIELD.replace(
        title=f"{MARKUP} -1 </title>",
        cluster_names=["=1+1", "-5 North", "<i>C</i>", "Odd\uffff"],
        kept=[kept.replace(name="<u>=2+2</u>")],
        records=[record.replace(data=record.data.replace(file_name="=<s>&amp;.csv", warnings=["A\x00B"]))],
    )
    shared = [study.title, *study.cluster_names[:3]]
    return {
        "design": (compose_report(study, "design"), [*shared, "<u>=2+2</u>"]),
        "analysis": (compose_report(study, "analysis"), [*shared, "=<s>&amp;.csv"]),
    }


def of_kind(report, kind):
    return [block for block in report.blocks() if isinstance(block, kind)]


def pdf_text(content):
    return subprocess.run(
        ["pdftotext", "-raw", "-", "-"], input=content, capture_output=True, check=True
    ).stdout.decode()


@pytest.mark.parametrize("kind", ["design", "analysis"])
def test_html_stands_alone_and_keeps_text_as_text(qapp, reports, kind):
    report, texts = reports[kind]
    page = render_report(report, "html").decode()
    assert all(html.escape(text) in page and (text not in page or "<" not in text) for text in texts)
    assert not re.search(r"href=|url\(|@import|<script|<link|://", page)
    drawings = [base64.b64decode(each.split("base64,")[1]) for each in re.findall(r'src="([^"]*)"', page)]
    assert len(drawings) == len(of_kind(report, Picture))
    labels = [text.strip() for drawing in drawings for text in ElementTree.fromstring(drawing).itertext()]
    assert "<i>C</i>" in labels
    assert not any(b"<image" in drawing for drawing in drawings)
    assert page.count("<table>") == len(of_kind(report, Table))
    assert html.unescape(re.search(r"<code>(.*)</code>", page, re.DOTALL)[1]) == of_kind(report, Script)[0].source


def test_word_has_real_tables_figures_and_page_numbers(qapp, reports):
    report, texts = reports["analysis"]
    document = docx.Document(io.BytesIO(render_report(report, "docx")))
    tables = [[tuple(cell.text for cell in row.cells) for row in each.rows] for each in document.tables]
    assert tables == [[tuple(each.headings), *each.rows] for each in of_kind(report, Table)]
    said = "\n".join([document.paragraphs[0].text, *(cell for rows in tables for row in rows for cell in row)])
    assert all(text in said for text in texts)
    assert all("tblHeader" in each.rows[0]._tr.xml for each in document.tables)
    assert len(document.inline_shapes) == len(of_kind(report, Picture))
    assert ">PAGE<" in document.sections[0].footer.paragraphs[0]._p.xml
    code = [each.text for each in document.paragraphs if each.style.name == "Code"]
    assert code == of_kind(report, Script)[0].source.splitlines()


@needs_poppler
@pytest.mark.parametrize("kind", ["design", "analysis"])
def test_a_pdf_has_its_text_and_no_bitmaps(qapp, reports, kind):
    report, texts = reports[kind]
    content = render_report(report, "pdf")
    said = pdf_text(content)
    pages = said.count("\f")
    assert all(text in said for text in [*texts, *(each.caption for each in of_kind(report, Table))])
    assert re.findall(r"Page (\d+) of (\d+)", said) == [(str(n + 1), str(pages)) for n in range(pages)]
    assert b"/Subtype /Image" not in content


@needs_poppler
def test_a_large_pdf_loses_nothing_and_its_script_runs(qapp):
    scenario = LARGE.replace(periods=5, analyses=[2, 3, 4, 5], cluster_sizes=[100 + row / 7 for row in range(200)])
    design = balanced_design(scenario).replace(randomisation={})
    names = [f"Ward{row}x of {'a long name, ' * (row % 9)}end{row}x" for row in range(200)]
    study = Study(scenario=scenario, design=design, cluster_names=names, observation=Observation(stage=4, z=2))
    report = compose_report(study, "analysis")
    assert not of_kind(report, Script)[0].is_short
    said = pdf_text(render_report(report, "pdf"))
    assert all(f"Ward{row}x" in said and f"end{row}x" in said for row in range(200))
    assert "(continued)" in said
    found = {}
    exec(re.search(r"# Written by.*pprint\(analysis\)", said, re.DOTALL)[0], found)
    assert (found["scenario"], found["design"]) == (scenario, design)


def test_tables_fit_the_page(qapp):
    wide = fit_table(Table("", columns_from(["N"] * 9, [["−123,456,789.0 ± 1,234.5"] * 9]), ()))
    wordy = fit_table(Table("", columns_from(["Name", "Size"], [["W" * 200, "12"]])))
    assert wide.lettering.size < style.CELL.size == wordy.lettering.size
    assert [sum(wide.widths), sum(wordy.widths)] == pytest.approx([style.TEXT_WIDTH] * 2)
    assert wordy.widths[0] > 10 * wordy.widths[1]


def test_a_heading_stays_with_its_table_which_repeats_it():
    def strip(name, **settings):
        return Strip(10, name, **settings)

    heading = strip("heading", leads_on=True)
    strips = [strip("text"), strip("text"), heading, *(strip(row, reprise=(heading,)) for row in "abc")]
    pages = [[each.paint for _, each in page] for page in paginate(strips, 30)]
    assert pages == [["text", "text"], ["heading", "a", "b"], ["heading", "c"]]
    too_long = paginate([strip("line", leads_on=True)] * 7, 30)
    assert list(map(len, too_long)) == [3, 3, 1]


def test_the_command_needs_no_screen_or_environment(tmp_path):
    """Nor does it, or the window's start, pay for python-docx."""
    save_study(EVERY_FIELD, study := tmp_path / "trial.gssw")
    # On Windows, Python needs the first to start, and PySide6 the second to find its libraries.
    needed = {key: os.environ[key] for key in ("SYSTEMROOT", "PATH") if sys.platform == "win32"}
    code = """
import sys
from gssw_desktop.cli.main import main
assert "PySide6" not in sys.modules and main() == 0
import gssw_desktop.shell.app
assert "docx" not in sys.modules
"""
    output = tmp_path / "report.PDF"
    command = [sys.executable, "-c", code, "report", study, "--output", output, "--json"]
    done = subprocess.run(command, env=needed, capture_output=True, check=True)
    fields = json.loads(done.stdout)
    assert (fields["kind"], fields["format"], fields["output"]) == ("analysis", "pdf", str(output))
    assert "A note from the fit." in fields["warnings"]
    assert output.read_bytes().startswith(b"%PDF")


@pytest.mark.skipif(sys.platform != "linux", reason="fontconfig is how the fonts are hidden")
def test_a_computer_with_no_fonts_gets_no_blank_report(tmp_path):
    (settings := tmp_path / "fonts.conf").write_text("<fontconfig/>")
    code = "from gssw_desktop.cli.main import main; raise SystemExit(main())"
    command = [sys.executable, "-c", code, "report", REFERENCE / "version-1.gssw", "--output", tmp_path / "a.pdf"]
    done = subprocess.run(command, env={"FONTCONFIG_FILE": str(settings)}, capture_output=True, check=False)
    assert (done.returncode, b"has no fonts" in done.stderr) == (2, True)
    assert not (tmp_path / "a.pdf").exists()


def test_a_typed_statistic_is_reported_only_when_asked_for(qapp, tmp_path, capsys):
    assert default_kind(TYPED) == "design"
    save_study(TYPED, study := tmp_path / "trial.gssw")
    assert main(["report", str(study), "--output", str(tmp_path / "a.html"), "--kind", "closed"]) == 0
    assert capsys.readouterr().out.startswith("Wrote the final report")


@pytest.mark.parametrize(
    ("study", "output", "flags", "cause"),
    [
        (TYPED, "a.txt", [], "must end in .pdf, .docx or .html"),
        (TYPED, "missing/a.pdf", [], "does not exist"),
        (TYPED, "trial.html", [], "the study file itself"),
        (Study(scenario=TDS1), "a.pdf", [], "no design"),
        (TYPED.replace(observation=None), "a.pdf", ["--kind", "analysis"], "no analysis"),
        (TYPED.replace(scenario=TDS1.replace(clusters=5)), "a.pdf", [], "the design has 4 clusters"),
    ],
)
def test_bad_input_writes_nothing(tmp_path, capsys, study, output, flags, cause):
    save_study(study, path := tmp_path / "trial.html")
    assert main(["report", str(path), "--output", str(tmp_path / output), *flags]) == 2
    assert cause in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == [path]
    assert load_study(path) == study


def when_shown(user, kind, act, text=""):
    """Acts on the next dialog of that kind which says `text`. The list returned then holds what it said."""
    timer, said = QTimer(user.window, interval=1), []

    def look():
        dialog = QApplication.activeModalWidget()
        if isinstance(dialog, kind) and text in (words := dialog.text() if kind is QMessageBox else dialog.labelText()):
            timer.stop()
            said.append(words)
            act(dialog)

    timer.timeout.connect(look)
    timer.start()
    return said


def test_the_window_writes_a_report_or_says_why_not(user, tmp_path):
    user.answer(QMessageBox.StandardButton.Ok)
    menus.pick(user, "File", "Design report", "PDF…")
    assert "has no design" in user.messages[-1]
    user.load(TYPED)
    for name, outcome in (("a.docx", "The final report is written"), ("a.gssw", "must end in")):
        user.answer(tmp_path / name)
        said = when_shown(user, QMessageBox, QMessageBox.accept)
        menus.pick(user, "File", "Closed (interim) or final report", "Word…")
        user.qtbot.waitUntil(lambda said=said: bool(said), timeout=60_000)
        assert outcome in said[0]
    assert docx.Document(tmp_path / "a.docx").paragraphs[1].text.startswith("Final report")
    assert not (tmp_path / "a.gssw").exists()


def test_cancelling_at_either_step_writes_nothing(user, tmp_path):
    def click(dialog):
        QTest.mouseClick(dialog.findChild(QPushButton), LEFT)

    def escape(dialog):
        QTest.keyClick(dialog, Key.Key_Escape)

    path, writer = tmp_path / "a.pdf", user.window.findChild(ReportWriter)
    slow = Study(scenario=LARGE, design=balanced_design(LARGE))
    for study, step, cancel in ((slow, "Working out", click), (TYPED, "Laying out", escape)):
        user.load(study)
        user.answer(path)
        said = when_shown(user, QProgressDialog, cancel, step)
        menus.pick(user, "File", "Design report", "PDF…")
        user.qtbot.waitUntil(lambda said=said: bool(said), timeout=60_000)
        user.settle()
        assert not writer.runner.is_running
        assert QApplication.activeModalWidget() is None
        assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
def test_the_manuals_example(few_trials, qapp, tmp_path, monkeypatch):
    page = (Path(__file__).parents[3] / "docs" / "reports.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    assert {main(line.split()[1:]) for line in re.search(r"```sh\n(.*?)```", page, re.DOTALL)[1].splitlines()} == {0}
    assert docx.Document("protocol.docx").paragraphs[1].text.startswith("Design report")
    assert Path("committee.pdf").read_bytes().startswith(b"%PDF")
