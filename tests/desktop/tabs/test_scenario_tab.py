import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from driver import CTRL, LEFT, Key
from gssw_core import fixed_sample
from gssw_desktop.widgets.sections import Section


def test_the_two_forms_of_variation_update_each_other(user):
    user.type("Total standard deviation", "2")
    user.type("Intracluster correlation", "1/4")
    assert (user.find("Between-cluster").text(), user.find("Residual").text()) == ("1", "3")
    user.type("Residual", "8")
    assert (user.find("Intracluster").text(), user.find("Total standard").text()) == ("0.1111111", "3")


def test_a_structure_reveals_only_its_own_fields_and_keeps_the_icc(user):
    before = user.study.scenario.variance
    user.choose("Correlation over time", "Nested exchangeable")
    assert user.find("Cluster-by-period").text() == "0.004"
    user.type("Cluster autocorrelation", "1")
    user.type("Cluster autocorrelation", "0.5")
    assert user.find("Correlation between").lines[2] == ("1 period apart", f"{0.01 / 0.53:.4f}")
    user.choose("Correlation over time", "Exponential decay")
    assert user.find("Correlation between").lines[3] == ("4 periods apart", f"{0.9**4 * 0.02 / 0.53:.4f}")
    with pytest.raises(ValueError, match="got 0"):
        user.find("Cluster autocorrelation")
    user.choose("Correlation over time", "Exchangeable")
    assert user.study.scenario.variance.model_dump() == pytest.approx(before.model_dump())


def test_a_cohort_shows_people_as_well_as_measurements(user):
    user.choose("Sampling", "Closed cohort")
    m = fixed_sample(user.study.scenario).m
    assert user.go("Scenario").headline.text().endswith(f"{20 * m:,} measurements of {4 * m} people.")


def test_two_proportions_settle_the_effect_the_direction_and_the_sd(user):
    user.choose("Kind of outcome", "Binary")
    user.choose("Effect measure", "Difference")
    user.type("Proportion in control", "25%")
    user.type("Proportion with", "0.15")
    user.type("Intracluster", "0.1")
    scenario = user.study.scenario
    assert (scenario.delta, scenario.better, user.find("Direction").currentText()) == (0.1, "lower", "Lower is better")
    assert (user.find("Total standard").text(), user.find("Total standard").isEnabled()) == ("0.4", False)
    assert "p(1 − p), at the two proportions’ mean of 0.2." in user.text()
    user.choose("Direction", "Higher")
    assert user.find("Proportion with").text() == "0.35"
    user.choose("Kind of outcome", "Count")
    user.choose("Effect measure", "Difference")
    assert user.find("Residual").text() == "2.15"
    user.choose("Kind of outcome", "Continuous")
    assert (user.find("Effect to detect").text(), user.find("Residual").isEnabled()) == ("0.3", True)


def test_non_inferiority_keeps_the_hypotheses_as_far_apart(user):
    tab = user.go("Scenario")
    before, size = user.study, tab.headline.text()
    user.choose("Aim", "Non-inferiority")
    assert (user.find("Non-inferiority").text(), user.find("Assumed benefit").text()) == ("0.2", "0")
    assert tab.headline.text() == size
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
    assert "clusters would be enough" in tab.detail.text()
    for section in reversed(tab.findChildren(Section)):
        user.click(section.heading.text())
        assert section.is_open
        assert (tab.horizontalScrollBar().maximum(), tab.verticalScrollBar().maximum()) == (0, 0)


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


def test_the_fixed_sample_size_follows_at_once(user):
    tab = user.go("Scenario")
    user.type("Power (1", "80%")
    assert user.study.scenario.beta == 0.2
    assert "1,000 measurements" in tab.headline.text()
    user.type("Effect to detect", "0.0001")
    assert tab.detail.text().startswith("No m up to 100,000")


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


def test_many_unequal_clusters_are_sized_once_the_typing_pauses(user):
    tab = user.go("Scenario")
    user.type("Periods", "11")
    user.type("Cluster sizes", " ".join(["1 2"] * 23))
    assert tab.headline.text() == "Working…"
    user.qtbot.waitUntil(lambda: "needs" in tab.headline.text())
    assert f"needs {fixed_sample(user.study.scenario).measurements:,} " in tab.headline.text()
