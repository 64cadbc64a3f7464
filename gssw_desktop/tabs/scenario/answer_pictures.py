"""Draws the trial that answers the Scenario tab's question."""

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from gssw_core.study import Answer
from gssw_desktop.plots.power_by_size import PowerBySizePlot
from gssw_desktop.widgets.layouts import column, panel
from gssw_desktop.widgets.rollout_picture import RolloutKey, RolloutPicture
from gssw_desktop.wording.vocabulary import Vocabulary

_LEAST_PLOT, _LEAST_ROLLOUT = 190, 84  # pixels of height


class AnswerPictures(QWidget):
    """The answer's rollout over its power curve. They take the height that is left, and give way when it is short."""

    def __init__(self) -> None:
        super().__init__()
        self._plot, self._picture, self._key = PowerBySizePlot(), RolloutPicture(numbered=True), RolloutKey()
        rollout = column((self._picture, 1), self._key)
        rollout.setSpacing(3)
        self._rollout = panel(rollout)
        self._has_answer = self._has_curve = False
        for picture in (self._rollout, self._plot):
            picture.setParent(self)
        self.setMinimumHeight(_LEAST_PLOT)

    def show_answer(self, answer: Answer | None, powers: dict[int, float], words: Vocabulary) -> None:
        self._has_answer, self._has_curve = answer is not None, answer is not None and bool(powers)
        self.setMinimumHeight(_LEAST_PLOT if self._has_answer else 0)
        if answer is not None:
            if powers:
                self._plot.show_answer(answer, powers, words)
            times = answer.design.switch_times
            self._picture.show_rollout(answer.scenario, times if answer.scenario.unobserved else sorted(times), words)
            self._key.show_for(answer.scenario)
        self._arrange()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def _arrange(self) -> None:
        rollout = min(self.height() - _LEAST_PLOT, round(0.42 * self.height()))
        top = rollout if rollout >= _LEAST_ROLLOUT else 0
        self._rollout.setGeometry(0, 0, self.width(), top)
        self._plot.setGeometry(0, top, self.width(), self.height() - top)
        self._rollout.setVisible(self._has_answer and top > 0)
        self._plot.setVisible(self._has_curve)
