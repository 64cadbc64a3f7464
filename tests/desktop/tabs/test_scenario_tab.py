import datetime

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from cases import TDS1
from driver import CTRL, LEFT, Key
from gssw_core import Calendar, InputError, Study, fixed_sample
from gssw_desktop.editing.study_edits import parse_date
from gssw_desktop.widgets.sections import Section
from gssw_desktop.wording.entries import in_full, shortened


def test_the_two_forms_of_variation_update_each_other(user):
    user.type("Total standard deviation", "2")
    user.type("Intracluster correlation", "1/4")
    assert (user.find("Between-cluster").text(), user.find("Residual").text()) == ("1", "3")
    user.type("Residual", "8")
    assert (user.find("Intracluster").text(), user.find("Total standard").text()) == ("0.11", "3")


def test_a_structure_reveals_only_its_own_fields_and_keeps_the_icc(user):
    before = user.study.scenario.variance
    user.choose("Correlation over time", "Nested exchangeable")
    assert user.find("Cluster-by-period").text() == "0.004"
    user.type("Cluster autocorrelation", "1")
    user.type("Cluster autocorrelation", "0.5")
    assert user.find("Correlation between").lines[2] == ("1 period apart", f"{0.01 / 0.53:.3f}")
    user.choose("Correlation over time", "Exponential decay")
    assert user.find("Correlation between").lines[3] == ("4 periods apart", f"{0.9**4 * 0.02 / 0.53:.3f}")
    with pytest.raises(ValueError, match="got 0"):
        user.find("Cluster-by-period")
    user.choose("Correlation over time", "Exchangeable")
    assert user.study.scenario.variance.model_dump() == pytest.approx(before.model_dump())


def test_a_cohort_shows_people_as_well_as_measurements(user):
    user.choose("Sampling", "Closed cohort")
    m = fixed_sample(user.study.scenario, best=True).m
    assert f"{20 * m:,} measurements of {4 * m} people" in user.solved().headline.text()


def test_two_proportions_settle_the_effect_and_the_sd(user):
    user.choose("Kind of outcome", "Binary")
    user.choose("Effect measure", "Difference")
    user.choose("Direction", "Lower")
    user.type("Proportion in control", "25%")
    user.type("Proportion with", "0.15")
    user.type("Intracluster", "0.1")
    scenario = user.study.scenario
    assert (scenario.delta, scenario.better, user.find("Direction").currentText()) == (0.1, "lower", "Lower is better")
    assert (user.find("Residual").text(), user.find("Residual").isEnabled()) == ("0.144", False)
    assert "p(1 − p), at the two proportions’ mean of 0.2." in user.text()
    user.choose("Direction", "Higher")
    assert user.find("Proportion with").text() == "0.35"
    assert "To match, the proportion with intervention is now 0.35." in user.text()
    user.choose("Kind of outcome", "Count")
    user.choose("Effect measure", "Difference")
    assert user.find("Residual").text() == "2.15"
    user.choose("Kind of outcome", "Continuous")
    assert (user.find("Effect to detect").text(), user.find("Residual").isEnabled()) == ("0.3", True)


def test_non_inferiority_keeps_the_hypotheses_as_far_apart(user):
    before, size = user.study, user.solved().headline.text()
    user.choose("Aim", "Non-inferiority")
    assert (user.find("Non-inferiority").text(), user.find("Assumed benefit").text()) == ("0.2", "0")
    assert user.solved().headline.text() == size
    assert "H₀: τ ≤ −0.2" in user.text()
    assert "two-sided equivalent of α is 0.1." in user.text()
    assert "above 0" in user.type("Non-inferiority", "-0.2").notice.text()
    user.choose("Aim", "Superiority")
    user.go("Design")
    assert (user.study, user.window.refusals.text()) == (before, "")


def test_pasted_sizes_set_the_number_of_clusters(user):
    QApplication.clipboard().setText("10\r\n20\r\n30\r\n40\r\n50\r\n")
    user.find("Cluster sizes").setFocus()
    user.press(Key.Key_V, CTRL)
    assert (user.study.scenario.clusters, user.study.scenario.cluster_sizes) == (5, (10, 20, 30, 40, 50))
    assert "there are 5 cluster sizes" in user.type("Clusters", "6").notice.text().lower()


@pytest.mark.parametrize("kind", ["Binary", "Count"])
@pytest.mark.slow
def test_every_choice_at_once_fits_a_small_screen(user, kind):
    choices = {"Kind of": kind, "Aim": "Non", "Correlation over": "Nested, with", "Sampling": "Open"}
    for name, option in choices.items():
        user.choose(name, option)
    typed = {"Transition": "1", "Build-up": "0.5", "Cluster sizes": "1 2 3 4", "Staircase: periods after": "3"}
    for name, value in (typed | {"Covariates": "age", "Fixed futility": "0", "Largest m": "900"}).items():
        assert user.type(name, value).problem == ""
    user.choose("Model to fit", "Exchangeable")
    tab = user.go("Scenario")
    assert (user.study.scenario.transition_periods, user.study.scenario.build_up) == (1, (0.5,))
    assert tab.panes[0].verticalScrollBar().maximum() == 0
    wide = max(1264, tab.fontMetrics().horizontalAdvance("0" * 162))  # three columns need more room in a wider font
    for size in ((wide, 660), (900, 470)):
        user.window.resize(*size)
        for section in tab.findChildren(Section):
            section.set_open(True)
            user.settle()
            assert section.heading.visibleRegion().boundingRect().height() == section.heading.height()
            assert not any(each.horizontalScrollBar().isVisible() for each in (tab, *tab.panes))
        assert tab.verticalScrollBar().maximum() == 0
        assert tab.panes[2].isVisible() == (size[0] > 1000)


@pytest.mark.parametrize(
    ("field", "typed", "accepted"),
    [
        ("Clusters", "2000", "from 2 to 1,000"),
        ("Periods", "101", "from 2 to 100"),
        ("One-sided type-I", "0.7", "above 0 and below 0.5"),
        ("Power (1", "90", "such as 0.9 or 90%"),
        ("Between-cluster", "-1", "0 or more"),
        ("Effect to detect", "nan", "a number"),
        ("Intracluster", "1", "below 1"),
        ("Earliest switch", "4", "after the first analysis"),
    ],
)
def test_a_bad_value_is_marked_at_its_field_and_changes_nothing(user, field, typed, accepted):
    before = user.study
    widget = user.type(field, typed)
    assert widget.notice.isVisible()
    assert accepted in widget.notice.text()
    assert (widget.text(), user.study, user.window.isWindowModified()) == (typed, before, False)
    user.press(Key.Key_Escape)
    assert not widget.notice.isVisible()


def test_typing_is_one_undo_step_and_passes_over_small_values(user):
    before = user.study
    field = user.type("Periods", "24")
    assert user.study.scenario.analyses == (3, 24)
    user.press(Key.Key_Z, CTRL)
    assert (user.study, field.text()) == (before, "5")
    user.press(Key.Key_Y, CTRL)
    assert field.text() == "24"


def test_the_timeline_works_by_mouse_and_keyboard(user):
    timeline = user.find("Analysis periods")
    QTest.mouseClick(timeline, LEFT, pos=timeline.period_rect(2).center().toPoint())
    assert user.study.scenario.analyses == (2, 3, 5)
    for key in (Key.Key_Right, Key.Key_Space, Key.Key_End, Key.Key_Space):
        user.press(key)
    assert user.study.scenario.analyses == (2, 5)


def test_presets_and_weights_follow_each_other(user):
    presets = user.find("Preset")
    QTest.keyClick(presets, Key.Key_Down)
    assert user.study.scenario.weights == (1, 0, 1)
    user.type("Maximum", "3")
    assert presets.currentIndex() == -1


def test_a_refused_value_is_named_on_other_tabs_and_can_become_usable(user):
    field = user.type("Latest switch", "8")
    user.go("Optimise")
    assert user.window.refusals.text().startswith("Latest switch period was not changed")
    user.go("Scenario")
    assert not user.window.refusals.isVisible()
    user.type("Periods", "10")
    assert "press Enter" in field.notice.text()
    QTest.keyClick(field, Key.Key_Return)
    assert (user.study.scenario.rollout.latest_switch, field.notice.text()) == (8, "")


def test_a_derived_value_is_shown_rounded_and_kept_in_full(user):
    before, icc = user.study, user.find("Intracluster")
    assert (icc.text(), user.find("Total standard").text()) == ("0.038", "0.728")
    assert icc.toolTip().endswith(f"In full it is {0.02 / 0.53:.12g}.")
    icc.setFocus()
    for key in (Key.Key_End, Key.Key_Return, Key.Key_Tab):
        user.press(key)
    assert user.study == before
    user.type("Total standard", "1.23456")
    assert user.study.scenario.variance.icc == pytest.approx(0.02 / 0.53, rel=1e-14)
    # Text that was typed must not outlive a change that is too small to alter the rounded figure.
    user.type("Intracluster", "0.03771234")
    user.type("Residual", "1.467")
    assert icc.text() == "0.038"


@pytest.mark.parametrize(
    ("value", "shown"), [(0.0375, "0.0375"), (0.1 + 0.2, "0.3"), (1 / 1.0003, "0.9997"), (1e6 / 81, "12346"), (0, "0")]
)
def test_only_a_derived_number_is_rounded(value, shown):
    assert shortened(in_full(value)) == shown


def binary(user, better="higher"):
    """Loads a trial with proportions of 0.3 in control and 0.4 or 0.2 with intervention."""
    outcome = {"kind": "binary", "control": 0.3, "intervention": 0.4 if better == "higher" else 0.2}
    user.load(Study(scenario=TDS1.replace(outcome=outcome | {"scale": "odds-ratio"}, better=better)))
    return lambda: (user.study.scenario.outcome.control, user.study.scenario.outcome.intervention)


def test_two_proportions_go_in_either_order_and_never_flip_the_direction(user):
    directions = set()
    user.window.document.changed.connect(lambda: directions.add(user.study.scenario.better))
    for control, intervention in (("0.5", "0.65"), ("0.4", "0.45"), ("0.1", "0.15")):
        for order in (iter, reversed):
            means = binary(user)
            typed = [("Proportion in control", control), ("Proportion with", intervention)]
            fields = [user.type(*each) for each in order(typed)]
            assert means() == (float(control), float(intervention))
            assert [field.problem for field in fields] == ["", ""]
            assert "chosen as better" not in user.text()
    assert directions == {"higher"}


def test_figures_against_the_direction_wait_for_it_to_be_changed(user):
    means = binary(user)
    user.type("Proportion in control", "0.5")
    user.type("Proportion with", "0.25")
    assert (means(), user.study.scenario.better) == ((0.3, 0.4), "higher")
    assert user.text().count("0.25 with intervention is lower than 0.5 in control, but higher is chosen") == 1
    user.qtbot.waitUntil(lambda: "This answer leaves out" in user.text())
    user.click("Lower is better")
    assert (means(), user.find("Direction").currentText()) == ((0.5, 0.25), "Lower is better")
    assert "chosen as better" not in user.text()
    user.type("Proportion with", "0.6")
    user.press(Key.Key_Escape)
    assert "chosen as better" not in user.text()
    user.type("Proportion with", "0.6")
    user.choose("Direction", "Higher")
    assert (means(), user.study.scenario.better) == ((0.5, 0.6), "higher")


def test_scrolling_past_the_direction_leaves_it_and_the_tab_key_follows_the_form(user):
    before, at = user.study, QPointF(5, 5)
    plain = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase, False
    QApplication.sendEvent(user.find("Direction"), QWheelEvent(at, at, QPoint(), QPoint(0, -120), *plain))
    assert user.study == before
    order = ("Title", "Clusters", "Periods", "Kind of", "Direction", "Effect to detect", "Total standard", "Intracl")
    ending = ("Power (1", "Analysis periods", "Stop early", "Solve for", "Optimise")
    for first, *rest in (map(user.find, order), map(user.find, ending)):
        first.setFocus()
        for expected in rest:
            user.press(Key.Key_Tab)
            assert QApplication.focusWidget() is expected


def test_a_typed_ratio_is_kept_when_the_control_is_typed_after_it(user):
    means = binary(user, "lower")
    user.type("Odds ratio to detect", "4/9")
    user.type("Proportion in control", "0.2")
    assert means() == pytest.approx((0.2, 0.1))


def test_the_trials_own_words_and_dates_are_used(user):
    user.type("Word for a cluster", "<b>ward")
    user.type("Word for a person", "child")
    user.type("Length of a period", "3")
    assert "15 months in all" in user.text()
    assert "such as 1 March 2027" in user.type("Start date", "1/3/2027").notice.text()
    user.type("Start date", "1 Mar 2027")
    assert user.study.calendar == Calendar(unit="month", length=3, start="2027-03-01")
    assert "needs a length" in user.type("Length of a period", "").notice.text()
    user.press(Key.Key_Escape)
    user.click("Names and dates")
    assert "Children in <b>wards; periods of 3 months from 1 Mar 2027." in user.text()
    for words in ("&lt;b&gt;wards (C)", "After period 3 (30 Nov 2027).", "ends 31 May 2028"):
        assert words in user.text()
    assert user.solved().figure.text() == "1,340 children"


@pytest.mark.parametrize("typed", ["2027-03-01", " 1st March 2027", "Mar 1, 2027", "march 2027"])
def test_a_date_is_read_in_any_form_that_has_one_meaning(typed):
    assert parse_date(typed) == datetime.date(2027, 3, 1)


@pytest.mark.parametrize("typed", ["1/3/2027", "30 Feb 2027", "1 Marx 2027", "2027-13-01", "1 March 27"])
def test_any_other_date_is_refused(typed):
    with pytest.raises(InputError, match="must be a date"):
        parse_date(typed)
