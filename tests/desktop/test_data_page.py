import csv
import json
import threading

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QComboBox, QLineEdit, QMenu, QPushButton

import menus
from cases import TDS1, TDS1_DESIGN
from driver import LEFT, Key, cells
from gssw_core import DataSettings, Study
from gssw_desktop.tabs.analyse import data_page
from gssw_desktop.widgets.export_actions import Exports
from made_up_data import COHORT, FILES, RowByRow, made_up, write

NESTED = json.loads((FILES / "lme4.json").read_text())["cases"][1]


@pytest.fixture
def page(user):
    tab = user.go("Analyse")
    tab.pages.setCurrentWidget(page := tab.data)
    user.window.document.replaced.connect(lambda: tab.pages.setCurrentWidget(page))
    user.settle()
    return page


def load(user, page, path):
    page.open_path(path)
    user.wait_for(page.runner)
    user.click("Use these columns")
    user.wait_for(page.runner)


def test_from_a_file_to_a_recorded_analysis(user, page, tmp_path):
    rows, recorded = made_up(**NESTED["made_up"]), []
    page.wants_recording.connect(lambda data, _: recorded.append(data))
    before = user.study
    user.answer(write(tmp_path / "&amp;trial.csv", [*rows, (1, 4, 0, 1, "NA")]))
    user.click("Open a data file")
    user.refocus()
    user.wait_for(page.runner)
    assert (page.fit, user.find("Outcome").currentText()) == (None, "y")
    assert cells(page.results.views.preview)[0] == ["2", f"Period 1, control, {rows[0][4]}", *map(str, rows[0])]
    user.click("Use these columns")
    user.choose("Model", "Nested exchangeable")
    user.wait_for(page.runner)
    assert page.fit.estimate == pytest.approx(NESTED["estimate"], rel=1e-5)
    for shown in (
        "effect is 0.47 (95% interval",
        "standard error 0.51",
        "0.134",
        "41.3",
        "Left out 1 row",
        "&amp;trial.csv",
    ):
        assert shown in user.text() + page.results.warning.text()
    assert f'no value of "y" (row {len(rows) + 2})' in page.results.views.rows.toPlainText()
    user.choose("Through period", "3")
    user.wait_for(page.runner)
    assert "Left out" not in page.results.warning.text() + page.results.views.rows.toPlainText()
    assert "cut after period 3" in page.results.views.rows.toPlainText()
    user.click("Record as an analysis")
    assert (recorded[0].periods, user.study) == (
        ("1", "2", "3"),
        before.replace(data_settings=DataSettings(columns=COHORT)),
    )
    controls = [widget for kind in (QComboBox, QLineEdit, QPushButton) for widget in page.findChildren(kind)]
    assert all(widget.toolTip() for widget in controls)
    assert page.minimumSizeHint().height() <= 610


def test_the_grid_and_departures_and_a_fit_that_follows_the_scenario(user, page, tmp_path):
    rows = made_up(1, 4)
    user.load(Study(scenario=TDS1, design=TDS1_DESIGN))
    load(user, page, write(tmp_path / "trial.csv", rows))
    first = [row[4] for row in rows if row[:2] == (4, 1)]  # cluster 4 is the first to switch
    assert cells(page.results.views.grid.table)[0][0] == f"{sum(first) / len(first):.2f}\n({len(first)})"
    assert "Cluster 4 switched early" in page.results.views.departures.toPlainText()
    user.choose("Test", "Planned variances")
    user.wait_for(page.runner)
    variance = TDS1.variance.replace(residual=1.1)
    user.window.document.edit("", lambda study: study.replace(scenario=TDS1.replace(variance=variance)))
    assert (page.fit, page.results.headline.text()) == (None, "Checking the data…")
    user.wait_for(page.runner)
    assert page.fit.standard_error == pytest.approx(RowByRow(rows).solve(variance.residual, variance.cluster)[1])
    user.load(Study(scenario=TDS1))
    assert (page.data, page.placeholder.isVisible()) == (None, True)


def test_the_grid_is_exported_as_a_table_and_as_a_picture(user, page, tmp_path):
    rows = [(f"={c}+1", t, x, i, y) for c, t, x, i, y in made_up(1, 4)]
    load(user, page, write(tmp_path / "trial.csv", [*rows, ("=4+1", 6, 0, 1, 0.5)]))
    menu = QMenu()
    page.results.views.grid.findChild(Exports).fill(menu)
    for item, name in (("Save as CSV…", "grid.csv"), ("Save as SVG…", "grid.svg")):
        user.answer(tmp_path / name)
        menus.items(menu)[item].trigger()
    table = list(csv.reader((tmp_path / "grid.csv").read_text("utf-8-sig").splitlines()))
    first = [row[4] for row in rows if row[:2] == ("=4+1", 1)]
    assert (len(table), table[1][:4]) == (22, ["'=4+1", "1", "0", str(len(first))])
    assert float(table[1][4]) == pytest.approx(sum(first) / len(first), abs=1e-12)
    assert "back under control" in table[6][5]
    assert all(text in (tmp_path / "grid.svg").read_text("utf-8") for text in ("=4+1", "Period 6", "0.50", "No data"))


def test_a_dropped_file_is_asked_for_what_it_leaves_unclear(user, page, tmp_path):
    rows = made_up(1, periods=3)
    path = write(tmp_path / "trial.csv", [(c, " abc"[t], "AB"[int(x)], i, y) for c, t, x, i, y in rows])
    dragged = QMimeData()
    dragged.setUrls([QUrl.fromLocalFile(path)])
    page.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, dragged, LEFT, Qt.KeyboardModifier.NoModifier))
    user.wait_for(page.runner)
    assert "time order" in user.find("Period order").notice.text()
    user.type("Period order", "a; b; c")
    user.wait_for(page.runner)
    assert 'clusters move from "A" to "B"' in page.results.warning.text()
    assert not user.find("Record as an analysis").isEnabled()
    user.choose("Control value", "A")
    user.wait_for(page.runner)
    user.click("Use these columns")
    user.wait_for(page.runner)
    direct = RowByRow(rows)
    assert page.fit.estimate == pytest.approx(direct.solve(**direct.reml(["cluster"]))[0], abs=1e-5)


def test_a_file_that_changes_on_disk_is_read_again(user, page, tmp_path, qtbot):
    path = write(tmp_path / "trial.csv", made_up(1))
    load(user, page, path)
    write(tmp_path / "new.csv", made_up(1, periods=3)).replace(path)
    qtbot.waitUntil(lambda: page.fit is not None and len(page.data.periods) == 3)
    path.write_bytes(bytes(range(256)))
    qtbot.waitUntil(lambda: "not a CSV" in page.results.warning.text())
    assert (page.fit, page.results.headline.text(), cells(page.results.views.preview)) == (
        None,
        "This file cannot be read.",
        [],
    )


def test_a_fit_can_be_cancelled_and_tried_again(user, page, monkeypatch, qtbot):
    fit, released = data_page.fit_for_study, threading.Event()

    def slow(*given, checkpoint, **options):
        while not released.wait(0.002):
            checkpoint()
        return fit(*given, **options)

    monkeypatch.setattr(data_page, "fit_for_study", slow)
    page.open_path(FILES / "sheets.xlsx")
    user.wait_for(page.runner)
    assert user.find("Sheet").currentText() == "Data"
    user.click("Use these columns")
    qtbot.waitUntil(lambda: page.data is not None)
    user.press(Key.Key_Escape)
    qtbot.waitUntil(lambda: page.results.headline.text() == "Cancelled.")
    released.set()
    user.click("Try again")
    user.wait_for(page.runner)
    assert page.results.headline.text().startswith("The estimated effect")
