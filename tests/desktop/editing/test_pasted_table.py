import math

import pytest

from gssw_core import InputError
from gssw_desktop.editing.pasted_table import parse_table


@pytest.mark.parametrize(
    ("text", "header", "numbers"),
    [
        ("Site\tBeds\r\nA\t120\r\nB\t80\r\n", ("Site", "Beds"), [120, 80]),
        ("A\t120\nB\t80", (), [120, 80]),
        ("\ufeffSite;n\nA;12,5\nB;8", ("Site", "n"), [12.5, 8]),
        ('Site,2024 births\n"A, North",120\nB,80', ("Site", "2024 births"), [120, 80]),
        ("12,5\n8,25", (), [12.5, 8.25]),
        ("1,200\n12.5", (), [1200, 12.5]),
        ("1.200\n12,5", (), [1200, 12.5]),
        ("1 200\n1\u202f300\n1’400", (), [1200, 1300, 1400]),
        ("1,200,000\n1,300", (), [1_200_000, 1300]),
    ],
)
def test_a_header_is_optional_and_the_column_settles_its_decimal_mark(text, header, numbers):
    table = parse_table(text)
    assert (table.header, table.numbers(table.width - 1)) == (header, numbers)


@pytest.mark.parametrize(("mark", "point", "comma"), [(",", 1200, 1.2), (".", 1.2, 1200)])
def test_a_mark_that_could_mean_two_things_is_asked_about(mark, point, comma):
    table = parse_table(f"1{mark}200\n950")
    with pytest.raises(InputError, match=r"could be 1\.200 as a decimal, or 1200") as refusal:
        table.numbers(0)
    assert refusal.value.field == "decimal"
    assert (table.numbers(0, "point"), table.numbers(0, "comma")) == ([point, 950], [comma, 950])


def test_a_slip_in_the_first_row_does_not_make_it_a_header():
    with pytest.raises(InputError, match=r"12O.* in row 1 .* is not a number"):
        parse_table("A\t12O\nB\t80\nC\t90").numbers(1)
    assert math.isnan(parse_table("A\tNA\nB\t80\nC\t90").numbers(1)[0])


def test_a_table_of_words_has_a_header_if_it_has_a_row_too_many():
    text = "Site\tRegion\n'=A\tNorth\nB"
    assert parse_table(text).header == ()
    table = parse_table(text, expected_rows=2)
    assert (table.header, table.texts(0), table.texts(1)) == (("Site", "Region"), ["=A", "B"], ["North", ""])
