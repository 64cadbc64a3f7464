from fractions import Fraction

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from gssw_core import InputError
from gssw_desktop.editing.matrix_text import PastedMatrix, matrix_text, parse_matrix
from gssw_desktop.wording import number_text as text


@pytest.mark.parametrize("typed", ["0.05", " 0,05 ", ".05", "5E-2", "1/20", "0,5 / 10", "5%", "+0.050"])
def test_numbers_are_read_in_many_forms(typed):
    assert text.parse_number(typed) == Fraction(1, 20)


@pytest.mark.parametrize("typed", ["", "nan", "inf", "1/0", "1,000.5", "1e999999999", "1 2", "0x10"])
def test_other_text_is_refused(typed):
    with pytest.raises(InputError):
        text.parse_number(typed)


def test_a_whole_number_with_a_separator_is_not_guessed_at():
    with pytest.raises(InputError, match="digits alone"):
        text.parse_whole("2,000")


@pytest.mark.parametrize(
    ("value", "target", "at_most", "shown"),
    [
        (0.0499999995, 0.05, True, "0.0500"),
        (0.0500275, 0.05, True, "0.05003"),
        (0.8999636, 0.9, False, "0.89996"),
        (0.9000001, 1 - 0.1, False, "0.9000"),
        (1e-20, 0.05, True, "<0.0001"),
        (0.00002, 0.0001, True, "0.000020"),
        (0.9999999, 0.9, False, ">0.9999"),
    ],
)
def test_rounding_never_hides_a_missed_target(value, target, at_most, shown):
    assert text.against(value, target, at_most=at_most) == shown


@given(st.floats(-1e-3, 1e-3), st.sampled_from([0.001, 0.025, 0.05, 0.8, 0.9]))
def test_a_percentage_or_a_p_value_is_on_the_same_side_of_its_target_as_its_figure(step, target):
    value = target * (1 + step)
    assume(abs(step) > 1e-4)
    assert (text.parse_float(text.percent_against(value, target)) > target) == (value > target)
    assert (text.parse_float(text.percent_against(value, target, at_most=False)) < target) == (value < target)
    assert (text.parse_float(text.p_value(value, target)) > target) == (value > target)


def test_figures_have_the_digits_that_a_protocol_quotes():
    assert [text.percent_against(rate, 0.05) for rate in (0.04996, 0.0500275, 1e-9)] == ["5.0%", "5.003%", "<0.1%"]
    assert [text.percent_against(power, 0.9, at_most=False) for power in (0.9012, 0.9999)] == ["90.1%", ">99.9%"]
    assert list(map(text.chance, (0, 2e-4, 0.6587, 0.9999, 1))) == ["0.0%", "<0.1%", "65.9%", ">99.9%", "100.0%"]
    assert list(map(text.brief, (0.03773585, 0.5, 0.9962, 1, 0, 120))) == ["0.038", "0.5", "0.996", "1", "0", "120"]
    assert (text.size(1153.07), text.boundary(2.274), text.p_value(0.01614)) == ("1,153", "2.27", "0.016")


def test_a_z_is_told_apart_from_a_boundary_that_it_is_close_to():
    assert [text.decimals_apart(z, [None, 0.409, 2.274]) for z in (2.4, 2.271, 2.27401, 2.274)] == [2, 3, 5, 2]


@pytest.mark.parametrize(
    ("value", "standard_error", "shown"),
    [(0.15424, 0.07, "0.154"), (15424.4, 7e3, "15,424"), (1.5e-20, 7e-21, "1.5e-20")],
)
def test_effects_keep_their_digits_in_any_unit(value, standard_error, shown):
    assert text.effect(value, standard_error) == shown


@pytest.mark.parametrize(
    "pasted",
    [
        "0\t1\t1\n0\t0\t0\n",
        "\ufeff0;1;1\r\n\r\n0;0;0\r\n",
        "0, 1, 1,\n0, 0, 0,",
        "0 1 1\n0 0 0",
        "1\t2\t3\n0,0\t1,0\t1.00\nFALSE\tfalse\t0",
    ],
)
def test_matrices_paste_in_many_forms(pasted):
    assert parse_matrix(pasted, 2, 3) == PastedMatrix((range(2, 3), range(4, 5)), frozenset(), ())


@pytest.mark.parametrize(
    ("pasted", "cause"),
    [
        (" \n", "empty"),
        ("0\t1\t1", "1 rows, but the scenario has 2"),
        ("0\t1\t1\n0\t0\t1\n0\t0\t0", "3 rows"),
        ("0\t0\t1\t1\n0\t0\t0\t1", "row 1 has 4 cells"),
        ("0\t1\t1\n0\t1\t0", "row 2 goes back to control in period 3"),
        ("0\t0.5\t1\n0\t0\t1", 'row 1, period 2 must be 0, 1 or NA, not "0.5"'),
        ("0\t\t1\n0\t0\t1", "row 1, period 2 must be 0, 1 or NA"),
    ],
)
def test_a_bad_matrix_names_the_cell(pasted, cause):
    with pytest.raises(InputError, match=cause):
        parse_matrix(pasted, 2, 3)


def test_names_survive_a_copy_and_never_become_formulas():
    names = ("=1+1", "<b>A & B</b>", '"St Mary\'s", Leeds', "'=x")
    copied = matrix_text(names, (1, 2, 3, 4), 3, set())
    assert "\n'=1+1\t" in copied
    assert parse_matrix(copied, 4, 3).names == names


def test_a_comma_that_could_group_thousands_is_refused_except_in_a_z():
    with pytest.raises(InputError, match=r"2500 or 2\.500"):
        text.parse_number("2,500")
    assert (text.parse_number("0,025"), text.parse_z("2,500")) == (Fraction(1, 40), Fraction(5, 2))


def test_unobserved_cells_survive_a_copy_and_may_hide_a_switch():
    pasted = parse_matrix(matrix_text("AB", (2, 4), 3, {(0, 2), (1, 1)}), 2, 3)
    assert (pasted.switches, pasted.unobserved) == ((range(2, 4), range(4, 5)), {(0, 2), (1, 1)})


@pytest.mark.parametrize(
    "typed", ["10 20 30", "10,20,30", "10, 20, 30", "10\r\n20\r\n30\r\n", "10;20;30", "10,0\t20\t30"]
)
def test_lists_are_read_as_typed_or_pasted(typed):
    assert text.parse_numbers(typed) == [10, 20, 30]
