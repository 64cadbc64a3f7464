"""Shows the Randomise tab, which assigns the clusters to the design's sequences and exports the list."""

import secrets
from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QComboBox, QLabel, QTabWidget

from gssw_core import Balance, Characteristics, InputError, Randomisation, Study, evaluate, randomise
from gssw_core.design import valid_calibration
from gssw_core.foundation import MAX_SEED, checked_whole, write_file
from gssw_core.simulation import characteristics_as_analysed, is_simulated
from gssw_core.study import follows_its_seed, has_table_changed_since_draw
from gssw_desktop.editing import edits, restriction_edits
from gssw_desktop.exports.randomisation_list import list_csv, step_csv, steps_of
from gssw_desktop.plots.power_spread import SpreadPlot
from gssw_desktop.tabs.base import Tab, why_design_is_unusable
from gssw_desktop.tabs.design_standing import problems_of, progress_of
from gssw_desktop.tabs.randomise.clusters_page import ClustersPage
from gssw_desktop.tabs.randomise.result_pages import BalancePage, RolloutPage
from gssw_desktop.widgets.actions import button, choice
from gssw_desktop.widgets.fields import Entry
from gssw_desktop.widgets.labels import Text, headline, menu_text
from gssw_desktop.widgets.layouts import column, panel, row
from gssw_desktop.widgets.notices import Notice, Remedy
from gssw_desktop.wording import design_summaries
from gssw_desktop.wording import randomisation_summaries as summaries
from gssw_desktop.wording.number_text import parse_whole, percent
from gssw_desktop.wording.sentences import sentence
from gssw_desktop.wording.vocabulary import Vocabulary
from gssw_desktop.workspace import dialogs
from gssw_desktop.workspace.analysed_rates import AnalysedRates, RatesSoFar
from gssw_desktop.workspace.document import Change, Document
from gssw_desktop.workspace.theme import Ink

_RECALIBRATE = design_summaries.Shortfall(
    "After the draw, calibrate again on the Simulate tab.",
    "The calibration is a mean over the assignments, and will not hold for the one that is drawn.",
)
_GAPS = "Unobserved cells go with their sequence, unless they are pinned."
_RESTORED = "Go back to the strata and characteristics that the draw followed."


class RandomiseTab(Tab):
    def __init__(self, document: Document, rates: AnalysedRates) -> None:
        super().__init__(document, "Randomise")
        self.rates = rates
        self.headline, self.detail = headline(), Text(muted=True)
        self.notice, self.caution, self.advice = Notice(), Notice(), Notice()
        self.clusters, self.rollout, self.balance = ClustersPage(document), RolloutPage(), BalancePage()
        self.plot, self._spread, self.pages = SpreadPlot(), Text(), QTabWidget()
        self._power = panel(column(self._spread, (self.plot, 1)))
        self.pages.setDocumentMode(True)
        self.pages.setAccessibleName("Views of the randomisation")
        names = "Strata and characteristics", "Rollout", "Balance", "Power"
        for page, name in zip((self.clusters, self.rollout, self.balance, self._power), names, strict=True):
            self.pages.addTab(page, name)
            if layout := page.layout():
                layout.setContentsMargins(0, 8, 0, 0)
        self._optimise = button("Find the optimal design", self.wants_optimising.emit, "Search (F5).")
        self._build_controls()
        controls = row(self._optimise, self._undrawn_controls, self._drawn_controls, 1)
        notices = self.seed.notice, self.notice, self.caution, self.advice
        self.body.addLayout(column(self.headline, self.detail, controls, *notices, (self.pages, 1)))
        document.replaced.connect(self._start_afresh)
        rates.changed.connect(self.redraw_if_shown)

    def _build_controls(self) -> None:
        self.seed = Entry("Seed", "A whole number, which is recorded so that anyone can repeat the draw.")
        self.seed.setPlaceholderText("chosen at random")
        self.seed.textEdited.connect(self._typed_seed)
        self.seed.returnPressed.connect(self._draw)
        self._draw_button = button("Draw", self._draw, "Assign each that is not pinned to a sequence.")
        tip = "For an assignment that was drawn elsewhere, and entered on the Design tab."
        take = button("Take the rows as they stand", lambda: self._assign("Assignment", Randomisation()), tip)
        self._undrawn_controls = panel(row(QLabel("Seed"), self.seed, self._draw_button, take))
        self._step = choice("Step", (), "Which step to export.")
        self._step.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        whole = button("Export the list…", self._export, "Save every step as a CSV file, with the seed.")
        tip = "Save just this step as a CSV file. It has no seed, and nothing of the later steps."
        self._exports = panel(row(whole, self._step, button("Export this step…", self._export_step, tip)))
        tip = "Go back to a design that is yet to be assigned."
        discard = button("Discard the assignment", lambda: self._assign("Discard assignment", None), tip)
        self._drawn_controls = panel(row(self._exports, discard))

    def redraw(self) -> None:
        study = self.document.study
        scenario, design, obstacle, found = study.scenario, study.design, why_design_is_unusable(study), None
        if study.blinded is not None:
            obstacle = "The draw is kept in the unblinded study.", "A blinded copy does not say who switches next."
        if design is not None and not obstacle:
            try:
                found = evaluate(scenario, design)
            except InputError as error:
                obstacle = "This design cannot be used.", sentence(error.reason)
        is_drawn = design is not None and design.randomisation is not None
        balance = summaries.balance_at_hand(study) if found else None
        self._optimise.setVisible(found is None and study.blinded is None)
        self._undrawn_controls.setVisible(found is not None and not is_drawn)
        self._drawn_controls.setVisible(found is not None and is_drawn)
        self.clusters.redraw()
        self._warn(study, balance)
        has_power_page = found is not None and scenario.model.cells.has_random_sizes
        for page, is_shown in ((self.rollout, found), (self.balance, balance), (self._power, has_power_page)):
            self.pages.setTabVisible(self.pages.indexOf(page), bool(is_shown))
        if design is None or found is None:
            self.pages.setCurrentWidget(self.clusters)
            self.notice.say("")
            for label, words in zip((self.headline, self.detail), obstacle or (), strict=True):
                label.setText(words)
            return
        so_far = self.rates.current()
        self._describe(study, found, so_far, balance)
        self._show_problems(study, found, so_far)
        self.rollout.show_rollout(study)
        if balance is not None:
            self.balance.show_balance(study, balance)
        if has_power_page:
            self._show_power(study, found)

    def _show_problems(self, study: Study, found: Characteristics, so_far: RatesSoFar) -> None:
        scenario, design = study.scenario, edits.design_of(study)
        every = problems_of(scenario, design, found, so_far, Vocabulary.of(study))
        problems = [each for each in every if each.sentence != design_summaries.UNRESTRICTED]  # a caution says why
        if not design.randomisation and scenario.model.cells.has_random_sizes and valid_calibration(scenario, design):
            problems.append(_RECALIBRATE)
        first, *others = problems or [design_summaries.Shortfall("")]
        remedy = Remedy("Go to Design", lambda: self.go_to("Design"), "It offers the ways to mend the design.")
        why = "\n".join(filter(None, [first.reason, *map(str, others)]))
        ink = Ink.RED if first.is_missed_rate else Ink.AMBER
        self.notice.say(first.sentence, ink, why=why, remedies=[remedy] if first.cure else [])

    def _show_power(self, study: Study, found: Characteristics) -> None:
        """Show the power over the allocations that can be drawn, or that could be when the draw was made."""
        design = edits.design_of(study)
        scenario, drawn = study.scenario, design.randomisation
        if drawn is not None:
            scenario = scenario if drawn.seed is None else scenario.replace(restriction=drawn.restriction)
        before = found if drawn is None else evaluate(scenario, design.replace(randomisation=None))
        if before.spread is not None:
            self.plot.show_spread(scenario, before.spread, None if drawn is None else found.power)
            simulated, words = is_simulated(scenario, design), Vocabulary.of(study)
            self._spread.setText(design_summaries.spread_note(scenario, before, is_simulated=simulated, words=words))
            self._spread.setVisible(drawn is None)

    def _describe(self, study: Study, found: Characteristics, so_far: RatesSoFar, balance: Balance | None) -> None:
        drawn, words = edits.design_of(study).randomisation, Vocabulary.of(study)
        is_changed = drawn is not None and drawn.seed is not None and not follows_its_seed(study)
        self._exports.setEnabled(not is_changed)
        self._draw_button.setText(menu_text(f"Randomise the {words.cluster.many}"))
        self._list_steps(study)
        phrase, choices = summaries.method_phrase(study), summaries.choice_summary(balance) if balance else ""
        if drawn is None:
            self.headline.setText(f"The {words.cluster.many} are yet to be randomised.")
            simple = "" if summaries.table_caution(study) else "The draw will be a simple one."
            details = [f"The draw will be {phrase}." if phrase else simple, choices]
            details.append(_GAPS if study.scenario.unobserved else "")
        elif is_changed:
            self.headline.setText("These are not the sequences that were drawn.")
            details = ["Undo the change, or discard the assignment and then draw again or take the rows."]
        else:
            self.headline.setText(design_summaries.assignment(drawn, words))
            details = [f"The draw was {phrase}." if phrase and drawn.seed is not None else ""]
            details.append(_as_assigned(study, found, so_far))
        self.detail.setText(" ".join(filter(None, details)))

    def _list_steps(self, study: Study) -> None:
        words, periods = Vocabulary.of(study), study.scenario.periods
        steps = [
            f"Step {step}: {'never' if time > periods else words.from_period(time)}"
            for step, time in enumerate(steps_of(study), start=1)
        ]
        if steps != [self._step.itemText(index) for index in range(self._step.count())]:
            self._step.clear()
            self._step.addItems(steps)

    def _warn(self, study: Study, balance: Balance | None) -> None:
        """Show what is amiss with the restriction, and any variables that the analysis should adjust for."""
        is_drawn, remedies = study.design is not None and study.design.randomisation is not None, []
        cautions = [each for each in (summaries.table_caution(study),) if each]
        if (spare := study.set_aside) is not None:
            tip = "Keep the first rows, or add blank ones at the end. Check that each is beside its own name."
            remedies = [
                self._remedy("Bring them back", lambda now: restriction_edits.with_table(now, spare), tip),
                self._remedy("Discard them", lambda now: now.replace(set_aside=None), "Remove them from the study."),
            ]
        elif cautions and is_drawn and not has_table_changed_since_draw(restriction_edits.with_table_as_drawn(study)):
            remedies = [self._remedy("Restore the table", restriction_edits.with_table_as_drawn, _RESTORED)]
        elif not cautions and not is_drawn and balance is not None and balance.safer_share is not None:
            looser = partial(restriction_edits.with_constraint, share=balance.safer_share)
            label = f"Allow the best {percent(balance.safer_share)}" if balance.safer_share < 1 else "Allow them all"
            remedies = [self._remedy(label, looser, "Draw from more of the candidates.")]
        cautions += summaries.balance_cautions(study, balance) if balance else []
        why = [cautions[0].why, *(f"{each.sentence} {each.why}" for each in cautions[1:])] if cautions else []
        more = {1: "", 2: ", and there is 1 more caution"}.get(
            len(why), f", and there are {len(why) - 1} more cautions"
        )
        message = f"{cautions[0].sentence.removesuffix('.')}{more}." if cautions else ""
        self.caution.say(message, Ink.AMBER, why="\n".join(why), remedies=remedies)
        # Once data have been analysed, it is too late to suggest a change of plan.
        advice = None if study.records else summaries.covariate_advice(study)
        adjusted = partial(restriction_edits.with_further_covariates, variables=summaries.unadjusted_variables(study))
        tip = "Make them covariates in the analysis plan. A design that was sized for the plan must be sized again."
        remedies = [self._remedy("Add to the plan", adjusted, tip)]
        self.advice.say(
            advice.sentence if advice else "", Ink.BLUE, why=advice.why if advice else "", remedies=remedies
        )

    def _remedy(self, label: str, change: Change, tip: str) -> Remedy:
        return Remedy(label, lambda: self._edit(label, change), tip)

    def _typed_seed(self) -> int | None:
        """Return the seed that was typed, or None if it is bad, in which case the field says why."""
        try:
            typed = self.seed.text().strip()
            seed = checked_whole(parse_whole(typed), "", 0, MAX_SEED) if typed else secrets.randbelow(10**9)
        except InputError as error:
            self.seed.set_error(f"The seed {error.reason}.")
            return None
        self.seed.set_error("")
        return seed

    def _forget_seed(self) -> None:
        """Clear the seed, so that the next draw does not repeat the last one's order."""
        self.seed.clear()
        self.seed.set_error("")

    def _start_afresh(self) -> None:
        self._forget_seed()
        self._choose_page()

    def _choose_page(self) -> None:
        design = self.document.study.design
        self.pages.setCurrentWidget(self.rollout if design and design.randomisation else self.clusters)

    def _draw(self) -> None:
        if (seed := self._typed_seed()) is not None:
            self._edit("Randomise", lambda study: randomise(study, seed, redraw=True))
            if edits.design_of(self.document.study).randomisation is not None:
                self._start_afresh()

    def _assign(self, label: str, randomisation: Randomisation | None) -> None:
        """Keep any record of the design's sizing, which holds again if the same assignment comes back."""
        self._edit(
            label, lambda study: study.replace(design=edits.design_of(study).replace(randomisation=randomisation))
        )
        self._choose_page()

    def _edit(self, label: str, change: Change) -> None:
        try:
            self.document.edit(label, change)
        except InputError as error:
            self.notice.say(f"{label} not accepted: {error.reason}.")

    def _export(self) -> None:
        self._save("randomisation.csv", list_csv)

    def _export_step(self) -> None:
        step = self._step.currentIndex() + 1
        self._save(f"step-{step}.csv", lambda study: step_csv(study, step))

    def _save(self, name: str, content: Callable[[Study], bytes]) -> None:
        if path := dialogs.choose_new_file(self, "Export the list", "CSV files (*.csv)", "csv", name):
            try:
                write_file(path, content(self.document.study))
            except InputError as error:
                dialogs.show_problem(self, "The list was not exported.", str(error))
            else:
                self.notice.say(f"The list is in {path}.", Ink.GREEN)


def _as_assigned(study: Study, found: Characteristics, so_far: RatesSoFar) -> str:
    """Return the error rates of the assignment that was drawn, by the analysis that will be done."""
    scenario, design = study.scenario, edits.design_of(study)
    if progress := progress_of(scenario, so_far):
        return progress
    if so_far.rates is None:
        return design_summaries.as_assigned(scenario, design, found)
    is_short = not characteristics_as_analysed(scenario, found, so_far.rates).meets_power
    remedy = " Re-optimising m and the boundaries keeps the assignment." if is_short else ""
    return design_summaries.variances_note(scenario, design, so_far.rates) + remedy
