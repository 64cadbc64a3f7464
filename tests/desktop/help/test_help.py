import re
import subprocess
import sys
import tomllib
import zipfile
from importlib import metadata
from pathlib import Path

import pytest
from PySide6.QtCore import QPoint, QTimer, QUrl
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QPushButton, QTextBrowser

import menus
from driver import LEFT, Key
from gssw_desktop.help import pages
from gssw_desktop.help.about import LICENCES
from gssw_desktop.help.manual import Manual
from gssw_desktop.help.pages import PageView, anchor_of, page_titles
from gssw_desktop.workspace.theme import Ink, apply_theme

ROOT = Path(__file__).parents[3]


@pytest.fixture
def view(qtbot):
    made = PageView()
    qtbot.addWidget(made)
    made.resize(760, 500)
    made.show()
    return made


def first_heading_in_view(view):
    top = view.cursorForPosition(QPoint(20, 10)).block().position()
    return next(text for text, position in view.headings().items() if position >= top)


def test_f1_opens_the_manual_at_each_tabs_section(user):
    for index in range(user.window.tabs.count()):
        user.window.tabs.setCurrentIndex(index)
        user.refocus()
        user.press(Key.Key_F1)
        (manual,) = user.window.findChildren(Manual)
        assert manual.isVisible()
        assert user.window.tabs.tabText(index) in first_heading_in_view(manual.view)
    menus.pick(user, "Help", "Manual")
    assert first_heading_in_view(manual.view) == "Tutorial"

    manual.contents.setCurrentRow(list(page_titles()).index("study-file.md"))
    for typed, found in (("BINDING_fut", "binding_fut"), ("ility ness", "")):
        QTest.keyClicks(manual.search, typed)
        QTest.keyClick(manual.search, Key.Key_Return)
        assert manual.notice.isVisible() != bool(found)
        assert manual.view.textCursor().selectedText() == "binding_fut"


def test_every_page_fits_and_its_links_and_images_lead_somewhere(view):
    anchors, links = {}, []
    for page in page_titles():
        view.show_page(page)
        assert view.horizontalScrollBar().maximum() == 0, page
        anchors[page] = {"", *map(anchor_of, view.headings())}
        html = view.toHtml()
        links += [(page, QUrl(link)) for link in re.findall(r'<a href="([^"]*)"', html)]
        for image in re.findall(r'<img src="([^"]*)"', html):
            assert 100 < view.loadResource(0, image).width() <= view.viewport().width(), image
    assert len(links) > 3
    for page, link in links:
        assert not link.isRelative() or link.fragment() in anchors[link.path() or page], (page, link)


def test_links_stay_inside_the_manual(view, tmp_path, monkeypatch):
    filler = "Words.\n\n" * 80
    (tmp_path / "a.md").write_text(f"# A\n\n[On](b.md#2-the-end)\n\n![]({ROOT}/docs/images/design.png)", "utf-8")
    (tmp_path / "b.md").write_text(f"# B\n\n{filler}## 2. The end\n\n{filler}", "utf-8")
    monkeypatch.setattr(pages, "manual_folder", lambda: tmp_path)
    view.show_page("a.md")
    assert view.loadResource(0, f"{ROOT}/docs/images/design.png").width() == 1
    link = view.cursorRect(view.document().find("O")).center()
    QTest.mouseClick(view.viewport(), LEFT, pos=link)
    assert (view.page, first_heading_in_view(view)) == ("b.md", "2. The end")
    view.resize(500, 400)
    assert first_heading_in_view(view) == "2. The end"
    refused, outside = [], ["other:a.md", "../a.md", "absent.md"]
    view.led_outside.connect(refused.append)
    for address in outside:
        view.anchorClicked.emit(QUrl(address))
    assert (refused, view.page) == (outside, "b.md")
    view.go_back()
    assert view.page == "a.md"


def test_links_follow_the_theme(view, qtbot):
    view.show_page("searches.md")
    for theme in ("Dark", "Light"):
        apply_theme(theme)
        qtbot.wait(1)
        assert view.document().find("Methods").charFormat().foreground().color() == Ink.BLUE.colour()


def test_a_wheel_holds_the_manual(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path)
    script = "import gssw_resources; print(gssw_resources.manual_folder())"
    folder = Path(subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True).strip())
    assert folder.is_relative_to(tmp_path)
    assert {p.relative_to(folder) for p in folder.rglob("*")} == {
        p.relative_to(ROOT / "docs") for p in ROOT.glob("docs/**/*")
    }


def test_the_about_box_has_the_citation_to_copy_and_the_licences(user):
    shown = []

    def read_and_copy():
        dialog = QApplication.activeModalWidget()
        shown.append(dialog.findChild(QTextBrowser).toPlainText())
        next(button for button in dialog.findChildren(QPushButton) if "Copy" in button.text()).click()
        dialog.close()

    QTimer.singleShot(0, read_and_copy)
    menus.pick(user, "Help", "About GSSW")
    assert QApplication.clipboard().text().startswith("Grayling MJ")
    assert all(part in shown[0] for part in ("Grayling MJ", "MIT licence", "Lesser General Public License", "numpy"))


def test_every_run_time_dependency_has_its_licence_listed():
    def names(requirements):
        """Less those for extras and other systems."""
        return {re.match(r"[\w.-]+", each)[0].lower().replace("_", "-") for each in requirements if ";" not in each}

    declared = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    pending = names(declared)
    needed = names(each.partition(";")[0] for each in declared) - pending  # those for one system ship too
    while pending:
        needed |= pending
        pending = set().union(*(names(metadata.requires(name) or ()) for name in pending)) - needed
    assert sorted(needed - names(name for listed in LICENCES.values() for name in listed)) == []
