"""Shows the fields for what follows a switch: a transition, and an effect that changes or varies."""

import re

from PySide6.QtWidgets import QWidget

from gssw_desktop.editing import edits, outcome_edits
from gssw_desktop.widgets.fields import Field, Form, list_field
from gssw_desktop.widgets.labels import Text
from gssw_desktop.wording import setting_summaries
from gssw_desktop.wording.entries import in_full, shortened
from gssw_desktop.wording.number_text import parse_float, parse_whole
from gssw_desktop.wording.vocabulary import Vocabulary
from gssw_desktop.workspace.document import Document


class EffectForm(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._note = document, Text(muted=True)
        transition = Field(
            document,
            "Transition periods",
            "How many periods, starting with a cluster’s switch, give no data, such as during training.",
            lambda study: str(study.scenario.transition_periods or ""),
            lambda study, typed: edits.with_transition(study, parse_whole(typed.strip() or "0")),
        )
        build_up = list_field(
            document,
            "Build-up of the effect",
            "The known share of the effect in each of the first measured periods after a switch, such as 0.5 0.8. "
            "Later periods have all of it.",
            lambda scenario: scenario.build_up,
            lambda study, shares: edits.with_scenario(study, build_up=shares),
        )
        window = Field(
            document,
            "Exposure window",
            "The lengths of exposure whose mean effect is tested, such as 1 to 3. Each length is then fitted with "
            "its own effect. Length 1 is the first period after any transition.",
            lambda study: " to ".join(map(str, dict.fromkeys(study.scenario.exposure_window or ()))),
            lambda study, typed: edits.with_exposure_window(study, _parse_lengths(typed)),
        )
        spread = Field(
            document,
            "Effect’s variance by cluster",
            "The variance of the clusters’ own effects about the mean one. For a ratio it is on the log scale.",
            lambda study: in_full(study.scenario.model.variance.treatment or None),
            lambda study, typed: outcome_edits.with_variance(study, treatment=parse_float(typed.strip() or "0")),
            shortened,
        )
        form = Form(self, label_letters=0)
        blanks = {
            transition: "none",
            build_up: "full at once",
            window: "one constant effect",
            spread: "the same in all",
        }
        for field, blank in blanks.items():
            field.setPlaceholderText(blank)
            form.add(field)
        form.addRow(self._note)
        document.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        study = self._document.study
        self._note.setText(setting_summaries.effect_in_clusters(study.scenario, Vocabulary.of(study)))
        self._note.setVisible(bool(self._note.text()))


def _parse_lengths(typed: str) -> list[int]:
    """Return the whole numbers in "1 to 3", "1-3" or "1 3"."""
    return [parse_whole(part) for part in re.split(r"(?<=\d)\s*(?:to|[-–,;\s])\s*", typed.strip()) if part]
