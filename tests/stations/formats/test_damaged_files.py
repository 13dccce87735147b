import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stations.formats import UnreadableError
from tests.stations.formats.reading import hourly, read, refusal, skipped, values
from tests.stations.formats.test_formats import ARRAYS, TOA5
from tests.stations.formats.test_other_makers import STATED, UNSTATED

GROWING = {
    "TOA5": (TOA5, '"2024-06-13 15:00:00",3,12.5,20.2,-12.25,54.55\n'),
    "arrays": ("101,2024,60,1100,1.5,2\n101,2024,60,1130,1.5,2\n", "101,2024,60,1200,-12.25,13.75\n"),
    "plain": (hourly("a,b", "1.25,2.25", "1.5,2.5"), "2024-06-13 12:30,-12.25,13.75\n"),
    "time last": ("a;time\n1,5;2024-06-13 10:00\n1,5;2024-06-13 11:00\n", "12,5;2024-06-13 12:30\n"),
}


@pytest.mark.parametrize(("earlier", "last"), GROWING.values(), ids=GROWING)
def test_a_last_line_cut_anywhere_gives_no_wrong_reading(earlier, last):
    true = set(read(earlier + last).readings.rows())
    sure = set(read(earlier).readings.rows())
    for length in range(1, len(last)):
        assert sure <= set(read(earlier + last[:length]).readings.rows()) <= true


def test_a_cut_line_is_reported():
    assert skipped(read(hourly("a", 11.25, 12.25)[:-3])) == [3]


def test_a_complete_last_line_needs_no_line_ending():
    assert values(read(hourly("a", 11.25, 12.25).rstrip())) == [11.25, 12.25]


def test_a_line_that_a_logger_cut_and_then_wrote_after_is_skipped():
    file = read(TOA5 + '"2024-06-13 15:00:00",3,12.5,20.2,1\n"2024-06-13 16:00:00",4,12.5,20.2,11,50\n')
    assert (values(file)[3:], skipped(file)) == ([11, 10], [7])


def test_lines_that_ran_together_are_skipped():
    file = read(hourly("a,b", "1,2", "3,42024-06-13 02:00,5,6", "7,8", "9,10"))
    assert (values(file), skipped(file)) == ([1, 2, 7, 8, 9, 10], [3])


def test_unquoted_decimal_commas_between_commas_are_refused():
    assert "decimal" in str(refusal(hourly("air", "12,5", "12,75")))


def test_a_garbled_first_row_is_reported():
    file = read("time,air\n2024-06-1x 00:00,1.5\n2024-06-13 01:00,2.5\n")
    assert (values(file), skipped(file)) == ([2.5], [2])


def test_line_numbers_count_blank_lines_comments_and_breaks_in_cells():
    file = read(hourly("air,note", '1,"two\nlines"\n\n# checked\n,,', '2,5" of snow', '3,"', "4,", '5,"'))
    assert (file.readings["line"].to_list(), file.skipped) == ([2, 7, 8, 9, 10], [])


def test_a_blank_in_an_aligned_table_shifts_nothing():
    file = read(
        "date       time    a    b\n2024-06-13 01:00  1.5  2.5\n2024-06-13 02:00       3.5\n"
        "2024-06-13 03:00  4.5  5.5\n"
    )
    assert file.readings.filter(line=3).select("sensor", "value").rows() == [("b", 3.5)]


def test_zeros_from_a_power_cut_give_no_wrong_value():
    file = read(hourly("air", 11.5, "1\0\0\0", 12.5) + "\0" * 512)
    assert (values(file), skipped(file)) == ([11.5, 12.5], [3])


@given(st.sampled_from([TOA5, ARRAYS, *STATED.values(), *UNSTATED.values()]), st.data())
def test_any_damage_gives_readings_or_a_sentence(text, data):
    start = data.draw(st.integers(0, len(text)))
    patch = data.draw(st.text('0123456789,;.:-"# \t\ne', max_size=5))
    with contextlib.suppress(UnreadableError):
        assert read(text[:start] + patch + text[start + data.draw(st.integers(0, 40)) :]).readings.height


def test_rows_are_found_above_a_long_tail_of_formulas_with_no_time():
    file = read(hourly("air", 1.5, 2.5, 3.5, 4.5, 5.5, 6.5) + ",0\n" * 5000)
    assert (file.readings.height, len(file.skipped)) == (6, 5000)


@pytest.mark.parametrize("heading", ["", "time,a,b\n"])
@pytest.mark.parametrize(
    "damaged", [":00,1.5,2.5", "5,2.5", "2.5", "ERROR,1.5,2.5", "x\ufffd-13 00:00,1.5,2.5"]
)
def test_a_damaged_first_row_is_reported(heading, damaged):
    file = read(f"{heading}{damaged}\n2024-06-13 01:00,3.5,4.5\n2024-06-13 02:00,5.5,6.5\n")
    assert (values(file), skipped(file)) == ([3.5, 4.5, 5.5, 6.5], [2 if heading else 1])
    assert file.columns[0].name == ("a" if heading else "column 2")
