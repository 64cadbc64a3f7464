import pytest
from PySide6.QtTest import QTest

from driver import CTRL, LEFT, Key


def test_the_two_forms_of_variation_update_each_other(user):
    user.type("Total standard deviation", "2")
    user.type("Intracluster correlation", "1/4")
    assert (user.find("Between-cluster").text(), user.find("Residual").text()) == ("1", "3")
    user.type("Residual", "8")
    assert (user.find("Intracluster").text(), user.find("Total standard").text()) == ("0.1111111", "3")


def test_further_terms_are_shown_on_request_and_removed_with_it(user):
    before = user.study.scenario.variance
    user.click("Correlation that changes")
    user.type("Cluster autocorrelation", "0.8")
    assert user.find("Cluster-by-period").text() == "0.004"
    user.click("Correlation that changes")
    assert user.study.scenario.variance.model_dump() == pytest.approx(before.model_dump())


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
