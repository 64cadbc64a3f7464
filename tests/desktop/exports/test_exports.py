import csv
import io
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QRectF, QSize
from PySide6.QtGui import QContextMenuEvent, QImage, QTextDocumentFragment
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMessageBox, QWidget
from python_calamine import CalamineWorkbook

import menus
from cases import LARGE, TDS1, TDS1_DESIGN
from driver import CTRL, Key
from gssw_core import Figure, KeptDesign, Observation, Study, evaluate
from gssw_core.design.fixed_sample import balanced_design
from gssw_desktop.exports.images import render_figure
from gssw_desktop.exports.spreadsheets import clipboard_text, spreadsheet_csv, table_rows
from gssw_desktop.exports.workbook import workbook
from gssw_desktop.plots.base import Plot, Style, distinct_style
from gssw_desktop.widgets.rollout_diagram import RolloutDiagram
from gssw_desktop.widgets.tables import ResultTable, Role
from gssw_desktop.wording import number_text as text
from gssw_desktop.wording.shown import Shown, between
from gssw_desktop.wording.stage_columns import Column
from gssw_desktop.workspace.theme import Ink, apply_theme

MARKUP = "<b>A & B</b>"
NAMES = ["=1+1", MARKUP, 'St "Mary\'s", Zürich', "#4"]
STUDY = Study(
    scenario=TDS1,
    design=TDS1_DESIGN,
    cluster_names=NAMES,
    observation=Observation(stage=2, z=2.4),
    kept=[KeptDesign(name=name, scenario=TDS1, design=TDS1_DESIGN) for name in NAMES[:2]],
)
SVG = "{http://www.w3.org/2000/svg}"


def texts(svg):
    return [element.text.strip() for element in ElementTree.fromstring(svg).iter(f"{SVG}text")]


def export(user, path, *item):
    user.answer(path)
    menus.pick(user, "File", "Export", *item)
    return path.read_bytes()


def csv_rows(content):
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))


def exportable(tab):
    return [w for w in tab.findChildren(QWidget) if isinstance(w, Plot | ResultTable) and w.isVisible()]


@pytest.fixture
def plot(qapp):
    """Never shown, and made in the dark theme. Its line leaves through the top."""
    apply_theme("Dark")
    made = Plot(MARKUP, "x<y", "<i>y")
    made.add_series("line", Style(Ink.BLUE))
    made.add_series("point", Style(Ink.RED, symbol="o"))
    made.draw({"line": (MARKUP, [0, 1, 2], [1e6, 1e6 + 1, 1e6 + 9]), "point": ("=1+1", [1], [1e6 + 2])})
    made.set_ranges((0, 2), (1e6, 1e6 + 4))
    return made


def test_a_png_is_light_sharp_and_puts_the_data_in_their_place(plot):
    image = QImage.fromData(render_figure(plot, "png", QSize(400, 300))).convertToFormat(QImage.Format.Format_RGB32)
    assert (image.size(), round(image.dotsPerMeterX() * 0.0254 / 3)) == (QSize(1200, 900), plot.logicalDpiX())
    pixels = np.frombuffer(image.constBits(), np.uint32).reshape(900, 1200) & 0xFFFFFF
    assert pixels[0, 0] == 0xFFFFFF
    above_legend = pixels[:780]
    dot_y, dot_x = (np.mean(axis) for axis in np.nonzero(above_legend == 0xC24F00))
    line_y, line_x = np.nonzero(above_legend == 0x0072B2)
    start, bend = line_y[line_x == line_x.min() + 6].mean(), line_y[line_x == round(dot_x) - 6]
    assert len(bend) >= 5  # two pixels of the screen, less the smoothed edges
    assert (start - dot_y) / (start - bend.mean()) == pytest.approx(2, abs=0.05)
    assert line_y.min() > 3 * (8 + plot.fontMetrics().height())  # cut off below the title


def test_an_svg_is_all_vectors_with_its_text_as_text_and_nothing_clipped_away(plot):
    svg = render_figure(plot, "svg", QSize(400, 300))
    root = ElementTree.fromstring(svg)
    assert root.get("viewBox") == "0 0 400 300"
    assert [texts(svg).count(text) for text in (MARKUP, "=1+1", "x<y", "<i>y", "1,000,002")] == [2, 1, 1, 1, 1]
    assert b"<image" not in svg
    assert b"sans-serif" in svg

    def bounds(path):
        x, y = np.array(re.findall(r"([-\d.e]+),([-\d.e]+)", path.get("d")), float).T
        return QRectF(x.min(), y.min(), np.ptp(x) + 0.1, np.ptp(y) + 0.1)

    clips = {f"url(#{clip.get('id')})": bounds(clip[0]) for clip in root.iter(f"{SVG}clipPath")}
    drawn = [
        (g, path) for g in root.iter(f"{SVG}g") if g.get("clip-path") for path in g.iterfind(f".//{SVG}path[@d!='']")
    ]
    assert len(drawn) > 10
    for group, path in drawn:
        assert clips[group.get("clip-path")].intersects(bounds(path))
        assert path.get("vector-effect") == "none"


def test_a_pdf_is_one_page_of_vectors_at_the_size_asked(plot):
    pdf = render_figure(plot, "pdf", QSize(5, 3) * plot.logicalDpiX())
    assert re.findall(rb"/MediaBox \[0 0 (\d+)\.0+ (\d+)\.0+\]", pdf) == [(b"360", b"216")]
    assert b"/FontFile" in pdf
    assert b"/Subtype /Image" not in pdf


def test_a_legend_wraps_to_fit_at_every_width(qapp):
    plot, labels = Plot("Title", "x", "y", legend_columns=4), [f"Design number {n}" for n in range(7)]
    for index, label in enumerate(labels):
        plot.add_series(label, distinct_style(index))
    plot.draw({label: (label, [0, 1], [0, 1]) for label in labels})
    columns = []
    for width in (900, 260, 600, 400, 900):
        drawn = ElementTree.fromstring(render_figure(plot, "svg", QSize(width, 400))).iter(f"{SVG}text")
        lefts = [float(each.get("x")) for each in drawn if each.text in labels]
        assert len(lefts) == 7
        assert max(lefts) + plot.fontMetrics().horizontalAdvance(labels[0]) < width
        columns.append(len(set(lefts)))
    assert columns[0] == columns[4] == 4
    assert columns[1] < columns[3] < columns[2]


def test_a_large_rollout_is_numbered_instead_of_named(qapp):
    shares = LARGE.model.cells.exposure_grid(balanced_design(LARGE).switch_times)
    shown = texts(render_figure(RolloutDiagram(shares, LARGE.analyses, ["Ward"] * 200), "svg"))
    assert {"200", "24", "Period", "Cluster", "Analysis"} <= set(shown)
    assert not {"Ward", "No data"} & set(shown)


@pytest.mark.slow
def test_every_plot_and_table_on_every_tab_is_in_the_export_menu_and_copies(user):
    assert user.go("Design")
    assert [i.isEnabled() for i in menus.find(user.window.menuBar(), "File", "Export").values()] == [False]
    user.load(STUDY)
    for name in ("Scenario", "Design", "Compare", "Sensitivity", "Simulate", "Randomise", "Analyse"):
        tab = user.go(name)
        if hasattr(tab, "runner"):
            user.wait_for(tab.runner)
        user.qtbot.waitUntil(lambda tab=tab: bool(exportable(tab)), timeout=60_000)
        shown = exportable(tab)
        for widget in shown:
            user.qtbot.waitUntil(
                lambda w=widget: w.accessibleName() in menus.find(user.window.menuBar(), "File", "Export")
            )
            QApplication.clipboard().clear()
            widget.setFocus()
            user.press(Key.Key_C, CTRL)
            copied = QApplication.clipboard().mimeData()
            if isinstance(widget, Plot):
                assert copied.hasImage()
            else:
                assert len(copied.text().splitlines()) == 1 + widget.model().rowCount()
                written = (cell for column in widget.model().columns for cell in column.cells)
                assert [cell for cell in written if re.search(r"\d\.\d", cell) and not isinstance(cell, Shown)] == []
    QApplication.clipboard().clear()


def test_exporting_leaves_the_plot_on_screen_as_it_was(user, tmp_path):
    apply_theme("Dark")
    user.load(STUDY)
    plot = user.go("Compare").plot
    user.qtbot.wait(20)
    before = plot.grab().toImage()
    assert {"=1+1", MARKUP} <= set(texts(export(user, tmp_path / "a.svg", "Expected size", "Save as SVG…")))
    render_figure(plot, "png", QSize(300, 500))
    user.qtbot.wait(20)
    assert plot.grab().toImage() == before


def test_a_table_is_saved_from_its_context_menu_with_names_as_text_and_figures_as_numbers(user, tmp_path):
    user.load(STUDY)
    table = user.go("Compare").table
    reasons, place = QContextMenuEvent.Reason, QPoint(9, 9)
    heading = table.horizontalHeader().viewport()
    QApplication.sendEvent(heading, QContextMenuEvent(reasons.Mouse, place, heading.mapToGlobal(place)))
    assert (QApplication.activePopupWidget().pos() - heading.mapToGlobal(place)).manhattanLength() < 5
    QApplication.activePopupWidget().close()
    QApplication.sendEvent(table, QContextMenuEvent(reasons.Keyboard, place, place))
    user.answer(tmp_path / "designs")
    QTest.keyClick(QApplication.activePopupWidget(), Key.Key_V)
    content = (tmp_path / "designs.csv").read_bytes()
    titles, *rows = csv_rows(content)
    assert content.startswith(b"\xef\xbb\xbf")
    assert [row[0] for row in rows] == ["'=1+1", MARKUP]
    assert rows[0][titles.index("Maximum")] == str(69 * 4 * 5)
    assert float(rows[0][titles.index("Power")]) == evaluate(TDS1, TDS1_DESIGN).power
    assert rows[0][titles.index("Analyses after period")] == "3, 5"


def test_no_cell_or_title_can_run_as_a_formula():
    cells = ["-1,234.5", "−0.2", "+5%", "-1+1", "@A1", " =1", "1,2"]
    rows = table_rows([Column.named("=x", cells), Column.named("Name", ["-1", *"abcde", "1,000"])], [1])
    figures, names = ["-1234.5", "-0.2", "0.05", "'-1+1", "'@A1", "' =1", "1,2"], ["'-1", *"abcde", "1,000"]
    assert csv_rows(spreadsheet_csv(rows)) == [["'=x", "Name"], *map(list, zip(figures, names, strict=True))]
    assert clipboard_text(rows).splitlines()[:2] == ["'=x\tName", "-1234.5\t'-1"]


def test_rounded_figures_are_exported_whole_with_their_errors_and_limits_apart():
    third, seed = np.float64(1 / 3), 2**60 + 1
    columns = [
        Column.named("Name", ["=1+1", f"{MARKUP}\x01"]),
        Column.named("Z", [text.boundary(-third).remarked("earlier"), text.boundary(None)]),
        Column.named("Power", [text.rate(Figure(value=third, error=0.01 / 7)), text.probability(1e-9)]),
        Column.named("Interval", [between(text.significant(third), text.significant(2 * third)), "–"]),
        Column.named("Seed", [str(seed), "7"]),
    ]
    titles = ["Name", "Z", "Z, note", "Power", "Power, Monte Carlo error", "Interval, lower", "Interval, upper", "Seed"]
    figures = [-1 / 3, "earlier", 1 / 3, 0.01 / 7, 1 / 3, 2 / 3]
    rows = table_rows(columns, [0])
    assert csv_rows(spreadsheet_csv(rows))[:2] == [titles, ["'=1+1", *map(str, figures), str(seed)]]
    assert CalamineWorkbook.from_filelike(io.BytesIO(workbook(rows))).get_sheet_by_index(0).to_python() == [
        titles,
        ["=1+1", *figures, str(seed)],
        [f"{MARKUP}\N{REPLACEMENT CHARACTER}", "", "", 1e-9, "", "", "", 7],
    ]


def test_a_title_stays_text_in_its_tooltip(qapp):
    table = ResultTable("Data", most_rows=1)
    table.show_columns([Column.named(MARKUP, ["1"])])
    tip = table.model().headerData(0, table.horizontalHeader().orientation(), Role.ToolTipRole)
    assert QTextDocumentFragment.fromHtml(tip).toPlainText() == MARKUP


def test_the_matrix_is_saved_for_r_and_as_a_diagram(user, tmp_path):
    scenario = TDS1.replace(build_up=[0.25], unobserved=[{"cluster": 4, "periods": [1]}])
    user.load(STUDY.replace(scenario=scenario))
    user.go("Design")
    assert export(user, tmp_path / "matrix.csv", "Treatment matrix", "Save as CSV for R…").decode().splitlines() == [
        "cluster,period_1,period_2,period_3,period_4,period_5",
        "'=1+1,0.25,1,1,1,1",
        "<b>A & B</b>,0,0.25,1,1,1",
        '"St ""Mary\'s"", Zürich",0,0,0.25,1,1',
        "#4,NA,0,0,0,0.25",
    ]
    shown = texts(export(user, tmp_path / "rollout.svg", "Treatment matrix", "Save as SVG…"))
    assert {*NAMES, "Part effect", "No data"} <= set(shown)


def test_an_export_that_fails_says_why_and_writes_nothing(user, tmp_path, monkeypatch):
    user.load(Study(scenario=TDS1, design=TDS1_DESIGN))
    user.go("Design")
    for name, cause in (("gone/a.png", "No such file"), ("a.gssw", "should end in .png")):
        monkeypatch.setattr("gssw_desktop.workspace.dialogs.choose_new_file", lambda *_, name=name: tmp_path / name)
        user.answer(QMessageBox.StandardButton.Ok)
        menus.pick(user, "File", "Export", "Treatment matrix", "Save as PNG…")
        assert cause in user.messages[-1]
    assert list(tmp_path.iterdir()) == []
