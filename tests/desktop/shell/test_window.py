import re

import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QLineEdit, QMenu, QMessageBox, QPushButton

from cases import LARGE, REFERENCE, TDS1, TDS1_DESIGN
from driver import CTRL, LEFT, Key, cells
from gssw_core import Observation, Study, analyse, fixed_sample, load_study
from gssw_core.design.fixed_sample import balanced_design
from gssw_desktop.workspace.theme import apply_theme

Button = QMessageBox.StandardButton
TABS = ("Scenario", "Optimise", "Design", "Compare", "Sensitivity", "Simulate", "Randomise", "Analyse")


@pytest.mark.parametrize(("example", "fixed", "objective"), [("TDS1", "1,400", "1,153.1"), ("TDS2", "1,260", "965.4")])
@pytest.mark.slow
def test_from_a_scenario_to_an_adjusted_analysis(user, tmp_path, example, fixed, objective):
    user.window.files.open_example(example)
    assert f"{fixed_sample(user.study.scenario, best=True).measurements:,}" in user.solved().headline.text()

    tab = user.go("Optimise")
    user.click("Optimise")
    user.wait_for(tab.runner)
    assert tab.result.status.text().startswith("The design found is proven optimal")
    assert tab.figures.objective.value.text() == objective.partition(".")[0]
    best = fixed_sample(user.study.scenario, best=True).measurements
    user.qtbot.waitUntil(lambda: f"trial’s {best:,.0f} measurements" in tab.result.savings.text(), timeout=60_000)
    assert f"{tab.exact.plot.points('best')[-1][1]:,.1f}" == objective

    tab = user.go("Design")
    QTest.mouseClick(tab.editor.viewport(), LEFT, pos=tab.editor.cell_rect(0, 2).center())
    user.press(Key.Key_Right)
    drawn = user.study.design.switch_times
    assert drawn[0] == 3
    assert tab.figures.power.is_flagged
    user.click("Re-optimise")
    user.wait_for(tab.runner)
    assert user.study.design.switch_times == drawn
    assert (tab.figures.power.is_flagged, tab.figures.type_i_error.is_flagged) == (False, False)

    tab = user.go("Analyse").quick
    user.type("Test statistic", "1.2")
    assert tab.headline.text().startswith("Continue to analysis 2")
    assert not tab.results.isVisible()
    QTest.keyClick(tab.stage, Key.Key_Down)
    user.type("Test statistic", "2,6")
    expected = analyse(user.study.scenario, user.study.design, stage=2, z=2.6)
    assert ": reject the null hypothesis" in tab.headline.text()
    assert cells(tab.results)[1][1:] == ["0.005", f"{expected.adjusted.p_value:.3f}"]
    assert tab.plot.points("observed") == [(user.study.scenario.analyses[1], 2.6)]

    user.answer(tmp_path / "trial")
    user.press(Key.Key_S, CTRL)
    assert load_study(tmp_path / "trial.gssw") == user.study
    assert not user.window.isWindowModified()


def test_opening_a_study_shows_all_of_it(user):
    user.answer(REFERENCE / "version-1.gssw")
    user.press(Key.Key_O, CTRL)
    assert user.find("Between-person").text() == "0.1"
    assert user.find("Stop early for").currentText() == "futility only"
    assert [row[0] for row in cells(user.go("Design").editor)] == ["=1+1", "Cluster 2", "<b>A & B</b>", "Cluster 4"]
    assert user.go("Analyse").quick.z_field.text() == "2.4"
    assert user.study == load_study(REFERENCE / "version-1.gssw")


def test_a_bad_file_leaves_the_study_alone(user, tmp_path):
    before, newer = user.study, '{"format": "gssw-study", "version": 2}'
    for content, cause in {"{": "cut short", "[" * 100_000: "nested too deeply", newer: "newer release"}.items():
        (tmp_path / "bad.gssw").write_text(content)
        user.answer(Button.Ok)
        user.window.files.open_path(tmp_path / "bad.gssw")
        assert cause in user.messages[-1]
        assert user.study is before
        assert user.window.document.path is None


def test_a_declined_edit_changes_nothing_and_its_field_goes_back(user):
    asked = []
    user.window.document.reason_for = lambda *step: asked.append([s.scenario.clusters for s in step[:2]])
    field = user.find("Clusters")
    field.selectAll()
    QTest.keyClicks(field, "6")
    assert asked == [[4, 6]]
    assert (field.text(), user.study.scenario.clusters, user.window.isWindowModified()) == ("4", 4, False)


def test_a_result_that_arrives_while_an_edit_is_in_question_is_kept(user):
    document = user.window.document

    def agree_after_a_result(*_):
        document.reason_for = lambda *_: ""
        document.edit("Optimise", lambda study: study.replace(design=TDS1_DESIGN))
        return ""

    document.reason_for = agree_after_a_result
    document.edit("Title", lambda study: study.replace(title="Renamed"))
    assert (user.study.title, user.study.design) == ("Renamed", TDS1_DESIGN)


def test_unsaved_work_is_not_discarded_without_asking(user):
    user.type("Clusters", "6")
    user.answer(Button.Cancel)
    assert not user.window.close()
    user.answer(Button.Cancel)
    user.window.files.open_example("TDS2")
    assert user.study.scenario.clusters == 6
    user.answer(Button.Discard)
    user.window.files.open_example("TDS2")
    assert user.study.scenario.clusters == 20


def test_a_failed_save_keeps_the_window_open(user, tmp_path):
    user.window.document.open(user.study, tmp_path / "gone" / "trial.gssw")
    user.type("Clusters", "6")
    user.answer(Button.Save, Button.Ok)
    assert not user.window.close()
    assert "not saved" in user.messages[1]
    assert user.window.isWindowModified()


def test_the_tab_key_goes_through_the_design_tab_in_reading_order(user):
    user.load(Study(scenario=TDS1, design=TDS1_DESIGN))
    tab = user.go("Design")
    tab.m_field.setFocus()
    tools = map(user.find, ("Mark", "Pin", "Copy", "Paste"))
    for expected in (tab.reoptimise_button, user.find("Error spending"), tab.editor, *tools, tab.table):
        user.press(Key.Key_Tab)
        assert expected.hasFocus()


def test_every_control_has_a_name_and_a_tooltip(user):
    for tab in map(user.go, TABS):
        for widget in (w for kind in (QLineEdit, QComboBox, QPushButton) for w in tab.findChildren(kind)):
            name = widget.text() if isinstance(widget, QAbstractButton) else widget.accessibleName()
            assert name, (tab.accessibleName(), widget.parent())
            assert widget.toolTip(), name
    for menu in user.window.menuBar().findChildren(QMenu):
        keys = [key.lower() for item in menu.actions() for key in re.findall("&([^& ])", item.text())]
        assert len(keys) == len(set(keys)), menu.title()


@pytest.mark.parametrize("theme", ["Light", "Dark"])
@pytest.mark.slow
def test_every_tab_fits_a_small_screen_at_200_clusters(user, theme):
    apply_theme(theme)
    user.load(Study(scenario=LARGE, design=balanced_design(LARGE), observation=Observation(stage=4, z=2)))
    for tab in map(user.go, TABS):
        assert (tab.horizontalScrollBar().maximum(), tab.verticalScrollBar().maximum()) == (0, 0)
        assert (tab.grab().toImage().pixelColor(2, 2).lightness() < 128) == (theme == "Dark")
    assert user.go("Design").editor.horizontalScrollBar().maximum() == 0


def test_an_estimate_is_kept_when_the_stage_changes(user):
    user.load(Study(scenario=TDS1, design=TDS1_DESIGN))
    tab = user.go("Analyse").quick
    user.type("Or the estimated", "0.1620893911")
    assert tab.headline.text().startswith("Continue")
    QTest.keyClick(tab.stage, Key.Key_Down)
    assert tab.z_field.text() == "2.40"
    # The figures of R's mvtnorm for this design and statistic.
    assert [row[1:] for row in cells(tab.results)[:3]] == [
        ["0.162", "0.154"],
        ["0.008", "0.016"],
        ["0.051", "0.037"],
    ]
    tab.results.setFocus()
    user.press(Key.Key_C, CTRL)
    label, *copied = QApplication.clipboard().text().splitlines()[2].split("\t")
    assert (label, [round(float(each), 4) for each in copied if each]) == ("One-sided p-value", [0.0082, 0.0161])


def test_a_mistyped_statistic_shows_no_decision(user):
    user.load(Study(scenario=TDS1, design=TDS1_DESIGN, observation=Observation(stage=1, z=3)))
    tab = user.go("Analyse").quick
    tab.z_field.setFocus()
    QTest.keyClicks(tab.z_field, "x")
    assert not tab.results.isVisible()
    user.qtbot.waitUntil(lambda: "Still using 3." in tab.z_field.notice.text())
    assert "reject" not in tab.headline.text()
    user.press(Key.Key_Escape)
    assert tab.headline.text().startswith("Stop for efficacy")
