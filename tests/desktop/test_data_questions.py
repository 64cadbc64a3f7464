"""The data page asks about what a file leaves unclear, shows what each answer does, and remembers it."""

from datetime import date, timedelta

import pytest
from PySide6.QtWidgets import QAbstractButton

from cases import TDS1, TDS1_DESIGN
from driver import cells
from gssw_core import AnalysisPlan, Columns, DataSettings, Study, load_study, save_study
from gssw_core.data import IN_TRANSITION
from made_up_data import HEADER, data_of, made_up, write

ROWS = made_up(3, 4, 5, 6)
START = date(2027, 1, 4)
ADMISSIONS = Columns(
    cluster="site",
    period="admission date",
    switch="go-live",
    outcome="status",
    event="Died",
    period_length=28,
    period_start="2027-01-04",
)


@pytest.fixture
def page(user):
    user.load(Study(scenario=TDS1, design=TDS1_DESIGN))
    tab = user.go("Analyse")
    tab.pages.setCurrentWidget(page := tab.data)
    user.window.document.replaced.connect(lambda: tab.pages.setCurrentWidget(page))
    user.settle()
    return page


def write_admissions(path, periods):
    """ROWS with a date for each patient, the date of each site's switch, and a word for the outcome."""
    rows = [
        (c, START + timedelta(28 * (t - 1) + n % 28), START + timedelta(28 * (1 + c % 4)), "Died" if y > 0 else "Alive")
        for n, (c, t, _, _, y) in enumerate(ROWS)
        if t <= periods
    ]
    return write(path, rows, ("site", "admission date", "go-live", "status"))


def answer(user, page, action, *words):
    action(*words)
    user.wait_for(page.runner)
    return page.results.headline.text()


def labelled(page, name):
    return next(each for each in page.findChildren(QAbstractButton) if each.accessibleName() == name)


def read_as(page):
    return [row[1] for row in cells(page.results.views.preview)]


def test_each_answer_shows_in_the_preview_and_the_next_export_needs_none(user, page, tmp_path):
    assert "the event" in answer(user, page, page.open_path, write_admissions(tmp_path / "first.csv", 3))
    assert user.find("Switch").currentText() == "go-live"
    answer(user, page, user.choose, "Event value", "Died")
    assert "give the length of a period" in page.results.warning.text()
    answer(user, page, user.choose, "Group dates", "By month")
    assert read_as(page)[0] == f"2027-01, control, {int(ROWS[0][4] > 0)}"
    answer(user, page, user.choose, "Group dates", "By a number of days")
    assert "number of days" in user.find("Length in days").notice.text()
    assert "first day" in answer(user, page, user.type, "Length in days", "28")
    answer(user, page, user.type, "First day", "2027-01-05")
    assert read_as(page)[0] == "Left out: before the first period"
    answer(user, page, user.type, "First day", "2027-01-04")
    assert user.study.data_settings is None
    answer(user, page, user.click, "Use these columns")
    assert user.study.data_settings == DataSettings(columns=ADMISSIONS)
    save_study(user.study, tmp_path / "trial.gssw")
    user.load(load_study(tmp_path / "trial.gssw"))
    assert "estimated effect" in answer(user, page, page.open_path, write_admissions(tmp_path / "next.csv", 5))
    plain = data_of(tmp_path, [(*row[:4], int(row[4] > 0)) for row in ROWS])
    assert (page.data.means.tolist(), page.data.exposures.tolist()) == (plain.means.tolist(), plain.exposures.tolist())
    assert not user.window.document.is_modified


def test_a_picked_header_is_remembered_and_a_renamed_column_is_asked_for(user, page, tmp_path):
    path = write(tmp_path / "trial.csv", [(9, 1, 0, 1, 50), HEADER, *ROWS])
    answer(user, page, page.open_path, path)
    assert read_as(page)[:2] == ["Period 1, control, 50", "Left out: a repeat of the header"]
    answer(user, page, user.choose, "Header", "Row 3: cluster, period")
    answer(user, page, user.click, "Use these columns")
    answer(user, page, page.open_path, path)
    assert (user.study.data_settings.header_row, page.data.rows_read) == (3, len(ROWS))
    user.window.document.undo_stack.undo()
    assert user.study.data_settings is None
    user.window.document.undo_stack.redo()
    renamed = write(tmp_path / "next.csv", ROWS, ("CLUSTER", *HEADER[1:4], "pressure"))
    assert answer(user, page, page.open_path, renamed) == "Choose the column that holds the outcome."
    assert (user.find("Cluster").currentText(), page.fit) == ("CLUSTER", None)


def test_covariates_begin_as_planned_and_rows_that_lack_one_are_counted(user, page, tmp_path):
    user.load(Study(scenario=TDS1.replace(plan=AnalysisPlan(covariates=["age"]))))
    rows = [(*row, "" if n < 2 else 50 + n % 9, n % 3, 1 + n % 5) for n, row in enumerate(ROWS)]
    answer(user, page, page.open_path, write(tmp_path / "trial.csv", rows, (*HEADER, "age", "ward", "days")))
    assert read_as(page)[1] == 'Left out: no value of "age"'
    answer(user, page, user.choose, "Covariates", "ward")
    assert "The analysis plan adjusts for age." in user.text()
    answer(user, page, labelled(page, "The numbers in ward are codes for categories").click)
    answer(user, page, user.choose, "Time at risk", "days")
    answer(user, page, user.click, "Use these columns")
    used = page.data.used_rows
    assert [(each.name, each.levels) for each in used.covariates] == [("age", ()), ("ward", ("0", "1", "2"))]
    assert used.person_time.tolist() == [row[-1] for row in rows[2:]]
    assert 'Left out 2 rows: no value of "age"' in page.results.views.rows.toPlainText()
    answer(user, page, labelled(page, "Remove age").click)
    assert page.data.rows_used == len(ROWS)


def test_totals_may_be_counts_and_the_planned_transition_is_left_out(user, page, tmp_path):
    design = TDS1_DESIGN.replace(switch_times=(2, 3, 4, 5))
    user.load(Study(scenario=TDS1.replace(transition_periods=1), design=design))
    rows = [(c, t, int(t > c), 5 + c * t, 10) for c in range(1, 5) for t in range(1, 6)]
    answer(user, page, page.open_path, write(tmp_path / "trial.csv", rows, (*HEADER[:3], "events", "n")))
    assert "more than the size" in page.results.warning.text()
    answer(user, page, user.click, "The events are totals of counts")
    assert read_as(page)[1] == f"Left out: {IN_TRANSITION}"
    answer(user, page, user.click, "Use these columns")
    assert (page.data.outcome_kind, page.data.rows_used, user.study.data_settings.columns.counts) == ("count", 16, True)
