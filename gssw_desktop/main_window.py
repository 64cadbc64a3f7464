"""The window: the tabs over one document, and its menus."""

from functools import partial

from PySide6.QtCore import QSize
from PySide6.QtGui import QActionGroup, QCloseEvent, QKeySequence
from PySide6.QtWidgets import QMainWindow, QTabWidget

from gssw_desktop.dialogs import show_about
from gssw_desktop.document import Document
from gssw_desktop.examples import load_example
from gssw_desktop.study_files import StudyFiles
from gssw_desktop.tabs.analyse import AnalyseTab
from gssw_desktop.tabs.compare import CompareTab
from gssw_desktop.tabs.design import DesignTab
from gssw_desktop.tabs.optimise import OptimiseTab
from gssw_desktop.tabs.randomise import RandomiseTab
from gssw_desktop.tabs.scenario import ScenarioTab
from gssw_desktop.tabs.sensitivity import SensitivityTab
from gssw_desktop.tasks import TaskRunner
from gssw_desktop.theme import THEMES, apply_theme
from gssw_desktop.widgets.actions import action
from gssw_desktop.widgets.cell_editing import finish_cell_editing
from gssw_desktop.widgets.fields import Field
from gssw_desktop.widgets.labels import Notice
from gssw_desktop.widgets.layouts import column, panel
from gssw_resources import EXAMPLES

_Key = QKeySequence.StandardKey
_START_SIZE = QSize(1340, 800)


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.document = Document(load_example(EXAMPLES[0]), self)
        self.files = StudyFiles(self, self.document)
        self.scenario_tab = ScenarioTab(self.document)
        self.optimise_tab = OptimiseTab(self.document)
        self.design_tab = DesignTab(self.document)
        later = (kind(self.document) for kind in (CompareTab, SensitivityTab, RandomiseTab, AnalyseTab))
        self.tabs = QTabWidget()
        self.tabs.setDocumentMode(True)
        self.tabs.setAccessibleName("Steps")
        for tab in (self.scenario_tab, self.optimise_tab, self.design_tab, *later):
            self.tabs.addTab(tab, tab.accessibleName())
            tab.wants_showing.connect(partial(self.tabs.setCurrentWidget, tab))
            tab.wants_optimising.connect(self.optimise_tab.find_optimal_design)
        self.design_tab.wants_spending.connect(partial(self.optimise_tab.show_method, self.optimise_tab.spending))
        self.scenario_tab.wants_example.connect(self.files.open_example)
        self.refusals = Notice()
        layout = column((self.tabs, 1), self.refusals)
        layout.setSpacing(0)
        self.setCentralWidget(panel(layout))
        self.tabs.currentChanged.connect(self._show_refusals)
        for field in self.findChildren(Field):
            field.error_changed.connect(self._show_refusals)
            self.document.declined.connect(field.revert)
        self._add_file_menu()
        self._add_edit_menu()
        self._add_view_menu()
        run = self.menuBar().addMenu("&Run")
        run.addActions([self.optimise_tab.start_action, self.design_tab.reoptimise_action])
        run.addAction(action(self, "&Cancel", self._cancel_tasks, "Esc"))
        run.addSeparator()
        for method in self.optimise_tab.methods[1:]:
            run.addAction(action(self, f"{method.title}…", partial(self.optimise_tab.show_method, method)))
        self.menuBar().addMenu("&Help").addAction(action(self, "&About GSSW", partial(show_about, self)))
        for signal in (self.document.changed, self.document.saved, self.document.undo_stack.cleanChanged):
            signal.connect(self._show_title)
        self._show_title()
        self.resize((self.screen().availableSize() - QSize(16, 48)).boundedTo(_START_SIZE))  # room for the frame

    def closeEvent(self, event: QCloseEvent) -> None:
        finish_cell_editing()
        event.setAccepted(self.files.may_discard())
        if event.isAccepted():
            for runner in self.findChildren(TaskRunner):
                runner.shut_down()

    def _add_file_menu(self) -> None:
        menu = self.menuBar().addMenu("&File")
        examples = menu.addMenu("&New from example")
        for name in EXAMPLES:
            title = load_example(name).title
            shortcut = _Key.New if name == EXAMPLES[0] else ""
            examples.addAction(action(self, title, partial(self.files.open_example, name), shortcut))
        menu.addAction(action(self, "&Open…", self.files.open, _Key.Open))
        menu.addAction(action(self, "&Save", self.files.save, _Key.Save))
        menu.addAction(action(self, "Save &as…", self.files.save_as, "Ctrl+Shift+S"))
        menu.addSeparator()
        menu.addAction(action(self, "&Quit", self.close, "Ctrl+Q"))

    def _add_edit_menu(self) -> None:
        undo = self.document.undo_stack.createUndoAction(self, "&Undo")
        undo.setShortcut(_Key.Undo)
        redo = self.document.undo_stack.createRedoAction(self, "&Redo")
        redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
        menu = self.menuBar().addMenu("&Edit")
        menu.addActions([undo, redo])
        menu.addSeparator()
        menu.addActions(self.design_tab.matrix_actions)

    def _add_view_menu(self) -> None:
        menu = self.menuBar().addMenu("&View")
        for index in range(self.tabs.count()):
            show = partial(self.tabs.setCurrentIndex, index)
            menu.addAction(action(self, f"&{self.tabs.tabText(index)}", show, f"Ctrl+{index + 1}"))
        menu.addSeparator()
        themes = QActionGroup(self)
        for theme in THEMES:
            choice = themes.addAction(action(self, theme, partial(apply_theme, theme)))
            choice.setCheckable(True)
            choice.setChecked(theme == THEMES[0])
        menu.addMenu("&Theme").addActions(themes.actions())

    def _cancel_tasks(self) -> None:
        for runner in self.findChildren(TaskRunner):
            runner.cancel()

    def _show_refusals(self) -> None:
        """A refused value on another tab must not pass for the one that the results use."""
        tab = self.tabs.currentWidget()
        hidden = [field for field in self.findChildren(Field) if field.problem and not tab.isAncestorOf(field)]
        self.refusals.say(" ".join(f"{field.accessibleName()} was not changed. {field.problem}" for field in hidden))

    def _show_title(self) -> None:
        # Qt takes [*] for the modified mark, and a doubled one for the text itself.
        self.setWindowTitle(f"{self.files.name.replace('[*]', '[*][*]')}[*] – GSSW")
        self.setWindowModified(self.document.is_modified)
