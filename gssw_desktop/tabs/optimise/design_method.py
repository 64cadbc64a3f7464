"""Defines the interface between the Optimise tab and each method of finding a design."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, Self, TypeVar

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QLabel, QWidget

from gssw_core import Characteristics, Design, InputError, Scenario, SearchResult, Study
from gssw_desktop.widgets.design_picture import DesignPicture
from gssw_desktop.widgets.fields import Entry
from gssw_desktop.widgets.folding import Folding
from gssw_desktop.widgets.layouts import column, panel, row
from gssw_desktop.wording.search_summaries import awaits_sizing
from gssw_desktop.wording.vocabulary import Vocabulary
from gssw_desktop.workspace.tasks import TaskHandle

Request = TypeVar("Request")
Result = TypeVar("Result")


@dataclass(frozen=True)
class FoundDesign:
    """A design that a method found, with the scenario that it needs. `name` is the one that it is kept under."""

    scenario: Scenario
    design: Design
    characteristics: Characteristics
    headline: str
    remark: str
    name: str
    progress: float = 1.0
    elapsed: float = 0.0
    result: SearchResult | None = None  # if a search found it
    is_sizing: bool = False
    outcome: str = ""  # what is proven of it, if the headline does not say

    @property
    def awaits_sizing(self) -> bool:
        """Whether it is for known variances, though the scenario has a plan."""
        return awaits_sizing(self.scenario, self.design)

    @classmethod
    def of(cls, scenario: Scenario, result: SearchResult, headline: str, remark: str, name: str) -> Self:
        found = result.characteristics
        return cls(
            scenario,
            result.design,
            found,
            headline,
            remark,
            name,
            result.progress,
            result.elapsed,
            result,
            result.is_sizing,
        )


class DesignMethod(QObject, Generic[Request, Result]):
    """A way to find a design. Its result is shown while the study and the settings would make the same request."""

    changed = Signal()

    title: str
    invitation = ""  # on the button that starts it
    is_instant = False  # if so, it runs at once whenever its request changes
    adopts_result = True
    chooses_rollout = True  # with the scenario's clusters, so that its failure is the scenario's
    can_size_later = False  # whether a design that is left unsized can be sized by itself, with `take_sized`

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.settings, self.view = QWidget(), QWidget()
        self.history: list[Result] = []
        self.asked: Request | None = None
        self.refusal: InputError | None = None
        self._entries: dict[str, tuple[Entry, Callable[[str], object]]] = {}
        self._defaults: dict[str, str] = {}
        self._labels: dict[QWidget, QLabel] = {}

    def purpose(self, scenario: Scenario, words: Vocabulary) -> str:
        raise NotImplementedError

    def follow(self, scenario: Scenario, words: Vocabulary) -> None:
        """Adapt the settings to the scenario."""

    def rename_entry(self, key: str, name: str) -> None:
        self._entries[key][0].setAccessibleName(name)
        self._labels[self._entries[key][0]].setText(name)

    def request(self, study: Study) -> Request:
        """Return everything that the result depends on. Raise InputError for a bad setting, naming its key."""
        raise NotImplementedError

    def work(self, request: Request, **watching: Any) -> Result:
        """Find the design. This runs in the background, so it must touch no widget."""
        raise NotImplementedError

    def show(self, request: Request, study: Study) -> FoundDesign:
        """Draw the result in the method's view, and return the design that it found."""
        raise NotImplementedError

    def take_sized(self, sized: SearchResult) -> None:
        """Put a result that has been sized for the plan in place of the one that is shown."""
        raise NotImplementedError

    def task(self, request: Request, seconds: float | None) -> Callable[[TaskHandle], Result]:
        return lambda task: self.work(
            request, time_limit=seconds, on_progress=task.report, should_cancel=task.is_cancelled
        )

    def answer_now(self, request: Request) -> None:
        self.forget()
        self.asked = request
        try:
            self.history = [self.work(request)]
        except InputError as error:
            self.refusal = error

    def checked_request(self, study: Study) -> Request | None:
        """Return the request, or None if a setting is bad, in which case that setting says why."""
        problems = dict.fromkeys(self._entries, "")
        try:
            request = self.request(study)
        except InputError as error:
            request = None
            problems[error.field] = f"{self._entries[error.field][0].accessibleName()} {error.reason}."
        for key, problem in problems.items():
            self._entries[key][0].set_error(problem)
        return request

    def forget(self) -> None:
        self.history, self.asked, self.refusal = [], None, None

    def reset(self) -> None:
        """Forget the result and restore the settings, which were for another study."""
        self.forget()
        for key, text in self._defaults.items():
            self._entries[key][0].setText(text)

    def add_entry(self, key: str, name: str, tip: str, text: str, parse: Callable[[str], object]) -> Entry:
        entry = Entry(name, tip)
        entry.setText(text)
        entry.setFixedWidth(entry.fontMetrics().horizontalAdvance("0" * 9))
        entry.textEdited.connect(self.changed)
        self._entries[key], self._defaults[key] = (entry, parse), text
        return entry

    def typed(self, key: str) -> Any:
        entry, parse = self._entries[key]
        try:
            return parse(entry.text())
        except InputError as error:
            raise InputError(key, error.reason) from None

    def lay_out_settings(self, *controls: QWidget) -> None:
        """Lay the settings out in a row, or two if need be, with a label before each entry and the errors beneath."""
        self._labels = {each: QLabel(each.accessibleName()) for each in controls if isinstance(each, Entry)}
        named = [panel(row(self._labels[each], each)) if each in self._labels else each for each in controls]
        half = (len(named) + 1) // 2
        first, second = row(*named[:half], 0), row(*named[half:], 1)
        for line in (first, second):
            line.setSpacing(20)
        self.settings = panel(
            column(Folding(first, (second, 1)), *(entry.notice for entry, _ in self._entries.values()))
        )

    def lay_out_view(self, plot: QWidget) -> DesignPicture:
        picture = DesignPicture()
        self.view = Folding((plot, 3), (picture, 2))
        return picture
