"""Shows the sampling, the correlation structure, and the variances that go with the ICC. Each updates the others."""

from collections.abc import Callable, Collection
from operator import attrgetter

from PySide6.QtWidgets import QWidget

from gssw_core import Scenario, Study
from gssw_core.model import latent_icc
from gssw_desktop.editing import outcome_edits
from gssw_desktop.tabs.scenario.choices import ChoiceNotice
from gssw_desktop.widgets.actions import choice
from gssw_desktop.widgets.correlation_picture import CorrelationPicture
from gssw_desktop.widgets.fields import Field, Form, number_field
from gssw_desktop.widgets.labels import Text
from gssw_desktop.widgets.layouts import column
from gssw_desktop.wording.scenario_summaries import approximation
from gssw_desktop.workspace.document import Document

_CORRELATIONS = {
    "decay": ("Decay factor per period", "The cluster effect’s correlation one period apart. 1 is no decay."),
    "iac": ("Individual autocorrelation (IAC)", "Between-person variance over that plus the residual one."),
    "retention": ("Retention per period", "The share of a cohort that stays from one period to the next, such as 80%."),
    "latent_icc": ("Latent ICC", "The ICC of a logistic model, with a residual variance of π²/3. Type either ICC."),
}
_VARIANCES = {
    "residual": ("Residual variance (σe²)", "The variance of a measurement about its cluster’s mean."),
    "cluster": ("Between-cluster variance (σc²)", "The variance of the clusters’ random effects."),
    "cluster_period": ("Cluster-by-period variance", "The variance of a cluster’s change from period to period."),
    "individual": ("Between-person variance", "For a cohort, in which the same people are measured again."),
}
# Each optional term's value when it is absent, and one to start from.
_TERMS = {"cac": (1.0, 0.8), "decay": (1.0, 0.9), "iac": (0.0, 0.5), "retention": (1.0, 0.8)}
_TERM_OF = {"cluster_period": "cac", "individual": "iac"}
_STRUCTURES: dict[str, set[str]] = {
    "Exchangeable": set(),
    "Nested exchangeable": {"cac"},
    "Exponential decay": {"decay"},
    "Nested, with decay": {"cac", "decay"},
}
_SAMPLING: dict[str, set[str]] = {
    "Cross-sectional": set(),
    "Closed cohort": {"iac"},
    "Open cohort": {"iac", "retention"},
}


class VariationForm(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._fields: dict[str, Field] = {}
        self._shown: set[str] = set()
        tip = "Whether a cluster’s periods are equally alike, less alike than one period’s people, or drift apart."
        self._structure = choice("Correlation over time", _STRUCTURES, tip)
        tip = "Different people in each period, the same people throughout, or a cohort whose leavers are replaced."
        self._sampling = choice("Sampling", _SAMPLING, tip)
        self._note, self._notice, self.picture = Text(muted=True), ChoiceNotice(document), CorrelationPicture()
        choices, self._form = Form(label_letters=0), Form(label_letters=0)
        self.setLayout(column(choices, self._form))
        choices.add(self._sampling)
        choices.add(self._structure)
        self._form.addRow(self._notice)
        for key, (name, tip) in _CORRELATIONS.items():
            self._add(key, name, tip, outcome_edits.with_correlations, digits=2)
        for key, (name, tip) in _VARIANCES.items():
            self._add(key, name, tip, outcome_edits.with_variance, digits=3)
        self._form.addRow(self._note)
        self._form.addRow(self.picture)
        self._structure.activated.connect(self._choose)
        self._sampling.activated.connect(self._choose)
        document.changed.connect(self._follow)
        document.replaced.connect(self._shown.clear)
        self._follow()

    def _add(self, key: str, name: str, tip: str, edit: Callable[..., Study], digits: int) -> None:
        read = _latent_icc if key == "latent_icc" else attrgetter(f"variance.{key}")
        field = number_field(self._document, name, tip, read, lambda study, value: edit(study, **{key: value}), digits)
        self._fields[key] = field
        self._form.add(field)

    def _present(self) -> set[str]:
        variance = self._document.study.scenario.model.variance
        return {term for term, (absent, _) in _TERMS.items() if getattr(variance, term) != absent}

    def _choose(self) -> None:
        """Apply the chosen correlation structure, keeping the ICC and the SD."""
        wanted = _STRUCTURES[self._structure.currentText()] | _SAMPLING[self._sampling.currentText()]
        changes = {term: _TERMS[term][term in wanted] for term in wanted ^ self._present()}
        if not self._document.study.scenario.model.variance.icc:
            changes.pop("cac", None)
        if not changes or self._notice.apply(
            "Correlation", lambda study: outcome_edits.with_correlations(study, **changes)
        ):
            self._show(wanted)

    def _follow(self) -> None:
        # A field must not vanish because what is typed in it passes through 0 or 1.
        is_typing = any(field.hasFocus() for field in self._fields.values())
        self._show(self._present() | (self._shown if is_typing else set()))

    def _show(self, terms: Collection[str]) -> None:
        scenario = self._document.study.scenario
        self._shown.clear()
        self._shown.update(terms)
        self._structure.setCurrentIndex(list(_STRUCTURES.values()).index(self._shown & {"cac", "decay"}))
        self._sampling.setCurrentIndex(2 if "retention" in terms else int("iac" in terms))
        if "retention" in terms:
            self._shown.add("iac")
        is_ratio = scenario.scale != "difference"
        applies = {"residual": not is_ratio, "latent_icc": scenario.scale == "odds-ratio"}
        for key, field in self._fields.items():
            term = _TERM_OF.get(key, key)
            self._form.show_row(field, term in self._shown if term in _TERMS else applies.get(key, True))
            field.setEnabled(scenario.outcome is None or is_ratio or key not in _VARIANCES)
        note = approximation(scenario) or "The variances follow the SD and the correlations, and the reverse."
        if is_ratio:
            note = f"Variances are on the log scale. {note}"
        if scenario.plan is not None and scenario.plan.covariates:
            note += " All are those left after adjusting for the covariates."
        self._note.setText(note)
        self.picture.show_variance(scenario.model.variance, scenario.periods)


def _latent_icc(scenario: Scenario) -> float | None:
    return latent_icc(scenario.model.variance) if scenario.scale == "odds-ratio" else None
