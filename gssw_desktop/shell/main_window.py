"""Builds the window: the tabs over one document, and its menus."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QMimeData, QSize, Qt, QTimer
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence
from PySide6.QtWidgets import QLineEdit, QMainWindow, QStackedWidget, QWidget

from gssw_core import Study
from gssw_desktop.editing.examples import load_example
from gssw_desktop.editing.new_trial import Answers, new_study
from gssw_desktop.help.manual import show_manual
from gssw_desktop.report.menu import ReportWriter
from gssw_desktop.shell import menus
from gssw_desktop.shell.conduct import ConductNotice
from gssw_desktop.shell.front_page import FrontPage
from gssw_desktop.shell.new_trial_page import NewTrialPage
from gssw_desktop.shell.start_page import StartPage
from gssw_desktop.shell.step_tabs import StepTabs
from gssw_desktop.shell.trial_guard import TrialGuard
from gssw_desktop.tabs.analyse.tab import AnalyseTab
from gssw_desktop.tabs.compare import CompareTab
from gssw_desktop.tabs.design import DesignTab
from gssw_desktop.tabs.optimise.tab import OptimiseTab
from gssw_desktop.tabs.randomise import RandomiseTab
from gssw_desktop.tabs.scenario.tab import ScenarioTab
from gssw_desktop.tabs.sensitivity import SensitivityTab
from gssw_desktop.tabs.simulate.tab import SimulateTab
from gssw_desktop.widgets.actions import action, menu_item_for
from gssw_desktop.widgets.cell_editing import finish_cell_editing
from gssw_desktop.widgets.fields import Field
from gssw_desktop.widgets.layouts import column, panel, resize_within_screen
from gssw_desktop.widgets.notices import Notice
from gssw_desktop.widgets.sections import Section
from gssw_desktop.workspace import settings
from gssw_desktop.workspace.analysed_rates import AnalysedRates
from gssw_desktop.workspace.document import Document
from gssw_desktop.workspace.study_files import STUDY_SUFFIXES, StudyFiles
from gssw_desktop.workspace.tasks import TaskRunner
from gssw_desktop.workspace.theme import Ink, apply_theme
from gssw_resources import EXAMPLES

_Key = QKeySequence.StandardKey
_START_SIZE, _LEAST_SIZE = QSize(1340, 800), QSize(680, 380)


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.document = Document(load_example(EXAMPLES[0]), self)
        self.files = StudyFiles(self, self.document)
        self._guard = TrialGuard(self, self.document)
        self.scenario_tab = ScenarioTab(self.document)
        self.optimise_tab = OptimiseTab(self.document)
        self._rates = AnalysedRates(self.document)
        self.design_tab = DesignTab(self.document, self._rates)
        self.simulate_tab = SimulateTab(self.document)
        self.analyse_tab = AnalyseTab(self.document)
        between = (
            CompareTab(self.document),
            SensitivityTab(self.document),
            self.simulate_tab,
            RandomiseTab(self.document, self._rates),
        )
        self.tabs = StepTabs(self.document)
        for tab in (self.scenario_tab, self.optimise_tab, self.design_tab, *between, self.analyse_tab):
            self.tabs.addTab(tab, tab.accessibleName())
            tab.wants_showing.connect(partial(self.tabs.setCurrentWidget, tab))
            tab.wants_tab.connect(self.tabs.show_tab)
            tab.wants_optimising.connect(self.optimise_tab.find_optimal_design)
        self.tabs.wants_optimising.connect(self.optimise_tab.find_optimal_design)
        search = self.optimise_tab.runner
        search.running_changed.connect(lambda: self.tabs.note_search(search.is_running))
        self.tabs.refresh()
        self.design_tab.wants_spending.connect(partial(self.optimise_tab.show_method, self.optimise_tab.spending))
        self.design_tab.wants_calibrating.connect(self.simulate_tab.start_calibrating)
        self.design_tab.wants_error_check.connect(self.simulate_tab.check_error_rates)
        self.refusals, self.autosave_notice = Notice(), Notice()
        self.files.autosave.problem_changed.connect(partial(self.autosave_notice.say, ink=Ink.AMBER))
        layout = column((self.tabs, 1), self.refusals, self.autosave_notice, ConductNotice(self.document))
        layout.setSpacing(0)
        self._study_page = panel(layout)
        self._study_page.setContentsMargins(0, 3, 0, 0)
        self._has_study = False  # until one is opened, the document holds only a stand-in
        self._add_pages()
        self.tabs.currentChanged.connect(self._show_refusals)
        for field in self.findChildren(Field):
            field.error_changed.connect(self._show_refusals)
            self.document.declined.connect(field.revert)
        for section in self.findChildren(Section):
            section.toggled.connect(self._show_refusals)
        for entry in self.findChildren(QLineEdit):
            entry.setAcceptDrops(False)  # it would take a dropped file for text
        self.setAcceptDrops(True)
        self._study_actions = [
            *menus.add_file_menu(self, self.files, self.tabs, self.ask_for_new_trial),
            self._add_edit_menu(),
            *menus.add_view_menu(self, self.tabs),
            self._add_run_menu(),
        ]
        menus.add_help_menu(self, self.tabs)
        for writer in self.findChildren(ReportWriter):
            self.tabs.wants_report.connect(partial(writer.begin, "design"))
            writer.written.connect(self.tabs.note_report)
        for signal in (self.document.changed, self.document.saved, self.document.undo_stack.cleanChanged):
            signal.connect(self._show_title)
        self._show_title()
        self.setMinimumSize(_LEAST_SIZE)
        resize_within_screen(self, _START_SIZE)

    def begin(self, path: Path | None = None) -> None:
        """Show the window as it was left, start autosaving, offer any crashed work, and open the study given.

        If that leaves no study open, show the start page.
        """
        apply_theme(menus.chosen_theme())
        self.restoreGeometry(QByteArray.fromBase64(settings.recall("geometry").encode("ascii", "ignore")))
        self._go_back()
        self.show()
        self.files.autosave.start()
        self.files.offer_recovery()
        if path is not None and path.absolute() != self.document.path:
            self.files.open_path(path)

    def ask_for_new_trial(self) -> None:
        self._show_page(self.new_trial_page)

    def open_dropped(self, path: Path) -> None:
        if path.suffix.lower() in STUDY_SUFFIXES:
            self.files.open_path(path)
        else:
            if not self._has_study:
                self.files.start_new(new_study(Answers(kind="continuous")))
            self._go_back()
            self.tabs.setCurrentWidget(self.analyse_tab)
            self.analyse_tab.open_data(path)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _dragged_file(event.mimeData()) is not None:
            event.setDropAction(Qt.DropAction.CopyAction)  # after a move, the file manager deletes the file
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        if (path := _dragged_file(event.mimeData())) is not None:
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()
            finish_cell_editing()
            # Afterwards, since the file manager waits on the drop for as long as any question is open.
            QTimer.singleShot(0, self, partial(self.open_dropped, path))

    def closeEvent(self, event: QCloseEvent) -> None:
        finish_cell_editing()
        event.setAccepted(self.files.may_discard())
        if event.isAccepted():
            self.files.autosave.stop()
            self._rates.forget()
            settings.remember("geometry", bytes(self.saveGeometry().toBase64().data()).decode())
            for runner in self.findChildren(TaskRunner):
                runner.shut_down()

    def _add_pages(self) -> None:
        self.pages, self.start_page, self.new_trial_page = QStackedWidget(), StartPage(self.files), NewTrialPage()
        for page in (self._study_page, self.start_page, self.new_trial_page):
            self.pages.addWidget(page)
        self.setCentralWidget(self.pages)
        self.start_page.wants_new_trial.connect(self.ask_for_new_trial)
        self.start_page.wants_tutorial.connect(partial(show_manual, self))
        self.new_trial_page.cancelled.connect(self._go_back)
        self.new_trial_page.created.connect(self._begin_trial)
        self.document.replaced.connect(self._show_study)

    def _begin_trial(self, study: Study) -> None:
        self.files.start_new(study)
        if self.document.study is study:
            self.document.undo_stack.resetClean()  # the answers are work that has not been saved
            self.tabs.setCurrentWidget(self.scenario_tab)

    def _show_study(self) -> None:
        self._has_study = True
        self._go_back()

    def _go_back(self) -> None:
        self._show_page(self._study_page if self._has_study else self.start_page)

    def _show_page(self, page: QWidget) -> None:
        """Show a page. While the study is out of sight, nothing in the menus can act on it."""
        if page is self.pages.currentWidget():
            return
        self.pages.setCurrentWidget(page)
        (self.tabs if page is self._study_page else page).setFocus()
        for each in self._study_actions:
            each.setEnabled(page is self._study_page)
        self._show_title()

    def _add_run_menu(self) -> QAction:
        run = self.menuBar().addMenu("&Run")
        run.addActions([self.optimise_tab.start_action, self.design_tab.reoptimise_action])
        run.addAction(action(self, "&Cancel", self._cancel_tasks, "Esc"))
        run.addSeparator()
        for method in self.optimise_tab.methods[1:]:
            run.addAction(action(self, f"{method.title}…", partial(self.optimise_tab.show_method, method)))
        return run.menuAction()

    def _add_edit_menu(self) -> QAction:
        undo, redo = self.document.history_actions(self)
        undo.setShortcut(_Key.Undo)
        redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
        menu = self.menuBar().addMenu("&Edit")
        menu.addActions([undo, redo])
        menu.addSeparator()
        items = {menu_item_for(source): source for source in self.design_tab.matrix_actions}
        menu.addActions(list(items))

        def enable_items() -> None:
            for item, source in items.items():
                item.setEnabled(source.isEnabled() and self.tabs.currentWidget() is self.design_tab)

        menu.aboutToShow.connect(enable_items)
        return menu.menuAction()

    def _cancel_tasks(self) -> None:
        for runner in self.findChildren(TaskRunner):
            runner.cancel()

    def _show_refusals(self) -> None:
        """Point out refused values that are out of sight, so that they do not pass for those that the results use."""
        tab = self.tabs.currentWidget()
        hidden = [field for field in self.findChildren(Field) if field.problem and _is_out_of_sight(field, tab)]
        self.refusals.say(" ".join(f"{field.accessibleName()} was not changed. {field.problem}" for field in hidden))

    def _show_title(self) -> None:
        page = self.pages.currentWidget()
        name = page.accessibleName() if isinstance(page, FrontPage) else self.files.name
        # Qt takes [*] for the modified mark, and a doubled one for the text itself.
        self.setWindowTitle(f"{name.replace('[*]', '[*][*]')}[*] – GSSW")
        self.setWindowModified(self.document.is_modified)


def _is_out_of_sight(field: Field, tab: QWidget) -> bool:
    """Return whether a field is on another tab, or in a section of this one that is closed."""
    closed = (section.body for section in tab.findChildren(Section) if not section.is_open)
    return not tab.isAncestorOf(field) or any(body.isAncestorOf(field) for body in closed)


def _dragged_file(dragged: QMimeData) -> Path | None:
    """Return the dragged file, if there is just one and it is on this computer. A web address is never fetched."""
    urls = dragged.urls()
    return Path(urls[0].toLocalFile()) if len(urls) == 1 and urls[0].isLocalFile() else None
