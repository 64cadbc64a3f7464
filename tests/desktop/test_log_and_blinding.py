"""The log, the cover, the blinded copy and the open report, in the window and the command."""

import json
import re

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QPushButton

import menus
from blinded_trials import KINDS, PLANS, analysed_pair
from cases import TDS1, TDS1_DESIGN
from driver import CTRL, LEFT, Key, cells
from gssw_core import Study, blind, check_log, load_study, randomise, record_analysis, save_study
from gssw_core.study import encode_study, parse_study
from gssw_desktop.cli.main import main
from gssw_desktop.report.charts import Chart
from gssw_desktop.report.composing import compose_report
from gssw_desktop.report.content import Paragraph, Picture, Table
from gssw_desktop.shell.conduct import ConductNotice
from gssw_desktop.shell.reason_dialog import Question, ReasonDialog
from gssw_desktop.widgets.cover import Cover
from gssw_desktop.workspace.autosave import Origin, RecoveryCopy
from gssw_desktop.workspace.dialogs import Button

DRAWN = randomise(Study(scenario=TDS1, design=TDS1_DESIGN), 2026)
RUNNING = record_analysis(DRAWN, estimate=0.1, standard_error=0.09, reason="<b>First</b> meeting")
EDITED = encode_study(RUNNING).replace(b'"m": 69', b'"m": 75')


def new_entries(user, since=RUNNING):
    return [(entry.cause, entry.reason) for entry in user.study.log.entries[len(since.log.entries) :]]


def content_of(report):
    """All that a report says and draws."""

    def content(block):
        if isinstance(block, Picture):
            drawn = {key: value for key, value in vars(block.chart).items() if key not in Chart.__annotations__}
            return block.caption, repr(drawn)
        return (block.caption, block.headings, block.rows, block.note) if isinstance(block, Table) else block

    return [report.title, *map(content, report.blocks())]


@pytest.mark.parametrize("plan", PLANS)
@pytest.mark.parametrize("kind", KINDS)
def test_data_that_differ_only_in_their_outcomes_give_the_same_copy_and_open_report(kind, plan):
    first, second = analysed_pair(kind, plan)
    assert first.records[0].estimate != second.records[0].estimate
    assert encode_study(blind(first)) == encode_study(blind(second))
    copy = parse_study(encode_study(blind(first)))
    reports = [content_of(compose_report(study, "open")) for study in (first, second, copy)]
    assert reports[0] == reports[1] == reports[2]
    assert f"{first.records[0].data.measurements:,}" in str(reports[0])


def test_the_closed_report_prints_the_log_and_warns_of_an_edit():
    *_, log = (block for block in compose_report(RUNNING, "analysis").blocks() if isinstance(block, Table))
    assert [row[0] for row in log.rows] == ["1", "2", "3"]
    assert ("with seed 2026" in log.rows[1][4], log.rows[2][4].endswith("Reason: <b>First</b> meeting")) == (True, True)
    report = compose_report(parse_study(EDITED), "analysis")
    assert any("edited outside GSSW" in each.text for each in report.opening if isinstance(each, Paragraph))
    assert "outside GSSW" not in str(content_of(compose_report(parse_study(EDITED), "open")))


def test_the_commands(tmp_path, monkeypatch, capsys, qapp):
    def gssw(line, *more):
        return main([*line.split(), *more]), *capsys.readouterr()

    monkeypatch.chdir(tmp_path)
    save_study(Study(scenario=TDS1, design=TDS1_DESIGN), "a.gssw")
    assert "no log yet" in gssw("log a.gssw")[1]
    gssw("randomise a.gssw --seed 1 --output a.gssw --reason", "The draw")
    assert "give --redraw" in gssw("randomise a.gssw --seed 2 --output a.gssw")[2]
    assert "needs --seed, --reason" in gssw("randomise a.gssw --seed 2 --redraw --output a.gssw")[2]
    gssw("randomise a.gssw --seed 2 --redraw --output a.gssw --reason", "Wrong list")
    assert (
        "with seed 2. They had been assigned at random with seed 1." in load_study("a.gssw").log.entries[2].changes[0]
    )
    assert "holds a log" in gssw("blind", str(tmp_path / "other.gssw"), "--output", "a.gssw")[2]
    assert "no analysis" in gssw("report a.gssw --kind open --output a.html")[2]
    gssw("monitor a.gssw --estimate 0.1 --standard-error 0.09 --output a.gssw --reason", "Meeting 1")
    gssw("spend a.gssw --change-design --output a.gssw --reason", "Amendment 1")
    assert "needs --output" in gssw("spend a.gssw --reason Why")[2]
    found = json.loads(gssw("log a.gssw --json")[1])
    assert [entry["reason"] for entry in found["entries"]] == ["", "The draw", "Wrong list", "Meeting 1", "Amendment 1"]
    assert "Reason: Amendment 1" in gssw("log a.gssw")[1]

    assert "study file itself" in gssw("blind a.gssw --output a.gssw")[2]
    assert "not encrypted" in " ".join(gssw("blind a.gssw --output b.gssw")[1].split())
    for line in ("monitor b.gssw", "analyse b.gssw --stage 1 --z 3", "report b.gssw --kind analysis --output b.html"):
        code, _, error = gssw(line)
        assert (code, "a blinded copy" in error) == (2, True)
    gssw("report a.gssw --kind open --output a.html")
    assert "blinded copy" in gssw("report b.gssw --output b.html")[2]
    assert (tmp_path / "a.html").read_bytes() == (tmp_path / "b.html").read_bytes()

    (tmp_path / "edited.gssw").write_bytes(EDITED)
    code, _, warning = gssw("monitor edited.gssw")
    assert (code, "edited outside GSSW" in warning) == (0, True)
    assert "changed from 69 to 75" in gssw("log edited.gssw")[1]


def test_typing_makes_one_entry_and_undoing_makes_another(user, tmp_path):
    document = user.window.document
    user.load(RUNNING)
    user.go("Design")
    user.answer("Slow recruitment")
    user.type("Measurements per", "120")
    assert user.study.log.entries[-1].changes == ("The measurements per cluster-period (m) changed from 69 to 120.",)
    user.refocus()
    user.press(Key.Key_Return)
    user.type("Measurements per", "130")
    for key in (Key.Key_Z, Key.Key_Z, Key.Key_Y, Key.Key_Z):
        user.press(key, CTRL)
    undone = [("undo", ""), ("undo", ""), ("redo", ""), ("undo", "")]
    assert new_entries(user) == [("change", "Slow recruitment")] * 2 + undone
    assert (user.study, document.is_modified, len(user.messages)) == (RUNNING, True, 1)
    document.save(tmp_path / "a.gssw")
    assert (load_study(document.path).log, check_log(user.study)) == (user.study.log, ())
    user.answer(Button.Cancel)  # the reason lapsed with the save
    document.edit("m", lambda study: study.replace(design=study.design.replace(m=80)))
    assert (user.study, document.is_modified, len(user.messages)) == (RUNNING, False, 2)


def test_taking_back_an_analysis_or_a_draw_needs_a_reason_even_by_undo(user):
    document = user.window.document
    user.load(Study(scenario=TDS1, design=TDS1_DESIGN))
    document.edit("Randomise", lambda study: randomise(study, 2026))
    document.edit("Record", lambda study: study.replace(records=RUNNING.records))
    assert user.messages == []
    for reply in (Button.Cancel, "Wrong file", "Wrong list"):
        user.refocus()
        user.answer(reply)
        user.press(Key.Key_Z, CTRL)
    user.answer("Right list")
    document.edit("Randomise", lambda study: randomise(study, 7))
    assert [message.split()[0] for message in user.messages] == ["Remove", "Remove", "Discard", "Assign"]
    assert new_entries(user) == [("undo", "Wrong file"), ("undo", "Wrong list"), ("change", "Right list")]


def test_a_reason_must_have_words(qtbot):
    qtbot.addWidget(dialog := ReasonDialog(None, Question("Change it?", "", "Change it")))
    for typed, is_enough in (("", False), (" 20", False), ("Amendment 2", True)):
        dialog.reason.setText(typed)
        assert dialog.agree.isEnabled() == is_enough


def test_results_are_covered_until_asked_for_and_the_team_gets_a_blinded_copy(user, tmp_path, home):
    def look_at_log():
        viewer = QApplication.activeModalWidget()
        seen.append(viewer.table.isVisible())
        QTest.mouseClick(viewer.findChild(Cover).findChild(QPushButton), LEFT)
        seen.extend([viewer.table.isVisible(), cells(viewer.table)[-1][4]])
        viewer.reject()

    (tmp_path / "trial.gssw").write_bytes(EDITED)
    user.window.files.open_path(tmp_path / "trial.gssw")
    user.go("Analyse")
    assert "not encrypted" in user.text()
    assert not re.search(r"\d", user.text())
    assert "edited outside GSSW" in user.window.findChild(ConductNotice).text()
    user.answer(Button.Cancel)
    menus.pick(user, "File", "Closed (interim) or final report", "HTML…")
    user.answer(tmp_path / "team.gssw", Button.Ok)
    menus.pick(user, "File", "Save a blinded copy…")
    assert (user.window.document.is_covered, load_study(tmp_path / "team.gssw")) == (True, blind(user.study))

    seen = []
    QTimer.singleShot(0, look_at_log)
    menus.pick(user, "File", "Log of changes…")
    assert (seen[:2], "from 69 to 75" in seen[2]) == ([False, True], True)
    assert user.window.analyse_tab.pages.isVisible()

    abandoned = RecoveryCopy(home / "recovery" / "crashed.gssw")
    abandoned.write(RUNNING, Origin())
    abandoned.release()
    user.answer(Button.Open)
    user.window.files.recover()
    assert (user.study.log, user.window.analyse_tab.cover.isVisible()) == (RUNNING.log, True)

    user.answer(Button.Discard)
    user.window.files.open_path(tmp_path / "team.gssw")
    assert "This is a blinded copy." in user.text()
    assert "blinded copy" in user.window.findChild(ConductNotice).text()
    user.answer(Button.Ok)
    assert not user.window.files._save_to(tmp_path / "trial.gssw")
    assert (tmp_path / "trial.gssw").read_bytes() == EDITED
