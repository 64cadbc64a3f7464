"""Shows the Analyse tab: quick entry, monitoring, and the trial's data."""

from pathlib import Path

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QTabWidget

from gssw_core import TrialData
from gssw_core.study import FitChoices
from gssw_desktop.editing.examples import example_data_of
from gssw_desktop.tabs.analyse.data_page import DataPage
from gssw_desktop.tabs.analyse.design_page import DesignPage
from gssw_desktop.tabs.analyse.monitor_page import MonitorPage
from gssw_desktop.tabs.analyse.quick_page import QuickPage
from gssw_desktop.tabs.base import Tab
from gssw_desktop.widgets.actions import button
from gssw_desktop.widgets.cover import Cover
from gssw_desktop.workspace.document import Document


class _Pages(QTabWidget):
    """Pages that ask for the height of the one on show, so that a long one does not make the others scroll."""

    def __init__(self) -> None:
        super().__init__()
        self.currentChanged.connect(lambda: self.updateGeometry())

    def heightForWidth(self, width: int) -> int:
        page = self.currentWidget()
        least = page.heightForWidth(width) if page.hasHeightForWidth() else page.minimumSizeHint().height()
        return least + self.tabBar().sizeHint().height()

    def minimumSizeHint(self) -> QSize:
        least = self.currentWidget().minimumSizeHint().height() + self.tabBar().sizeHint().height()
        return QSize(super().minimumSizeHint().width(), least)


class AnalyseTab(Tab):
    def __init__(self, document: Document) -> None:
        super().__init__(document, "Analyse")
        self.quick, self.monitor, self.data = QuickPage(document), MonitorPage(document), DataPage(document)
        self.pages = _Pages()
        self.pages.setDocumentMode(True)
        self.pages.setAccessibleName("Ways to analyse")
        for page, name in ((self.quick, "Quick entry"), (self.monitor, "Monitor"), (self.data, "Trial data")):
            self.pages.addTab(page, name)
            page.setContentsMargins(0, 8, 0, 0)
        tip = "The made-up measurements that go with this example."
        self._example = button("Open the example’s data", self._open_example_data, tip)
        self.pages.setCornerWidget(self._example)
        self.body.setContentsMargins(14, 6, 14, 8)
        self.body.addWidget(self.pages)
        self.cover = Cover(document, self.pages, refuses_blinded=True)
        self.body.addWidget(self.cover)
        self.cover.follow()
        for page in (self.quick, self.monitor):
            page.wants_optimising.connect(self.wants_optimising)
            page.wants_randomising.connect(lambda: self.go_to("Randomise"))
        self.monitor.form.wants_data.connect(lambda: self.pages.setCurrentWidget(self.data))
        self.data.wants_recording.connect(self._offer_to_record)
        self.pages.currentChanged.connect(self._follow_page)
        document.replaced.connect(self._choose_page)

    def open_data(self, path: Path) -> None:
        self.pages.setCurrentWidget(self.data)
        self.data.open_path(path)

    def redraw(self) -> None:
        self._example.setVisible(example_data_of(self.document.study) is not None)
        if isinstance(page := self.pages.currentWidget(), DesignPage):
            page.redraw()

    def _open_example_data(self) -> None:
        if path := example_data_of(self.document.study):
            self.open_data(path)

    def _follow_page(self) -> None:
        if self.pages.currentWidget() is self.data:  # where the data that were offered can change
            self.monitor.form.use_data(None)
        self.monitor.form.forget_preview()
        self.redraw_if_shown()

    def _offer_to_record(self, data: TrialData, choices: FitChoices) -> None:
        self.pages.setCurrentWidget(self.monitor)
        self.monitor.form.offer_data(data, choices)

    def _choose_page(self) -> None:
        study = self.document.study
        self.pages.setCurrentWidget(self.monitor if study.records or example_data_of(study) else self.quick)
