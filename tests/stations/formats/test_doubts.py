"""Files that could be misread in silence."""

import pytest

from stations.formats import ReadOptions, read_file
from tests.stations.formats.damage import FAMILIES
from tests.stations.formats.reading import chosen, hourly, read, refusal, values


@pytest.mark.parametrize("top", ["", "Start,2024-06-01 12:00\n"])
@pytest.mark.parametrize("count", [2, 24])
def test_a_preamble_past_the_limit_is_refused_by_naming_it(top, count):
    assert "limit of 2,000 lines" in str(refusal(top + "a note\n" * 2500 + hourly("air", *[1.5] * count)))


def test_a_preamble_just_within_the_limit_is_read():
    assert values(read("a note\n" * 1998 + hourly("air", 1.5, 2.5, 3.5))) == [1.5, 2.5, 3.5]


@pytest.mark.parametrize("text", ["time,a,b\n2024-06-13 00:00,1", FAMILIES["USCRN"].splitlines()[0][:-6]])
def test_an_only_row_that_is_short_of_cells_and_has_no_ending_is_cut(text):
    assert "cut off" in str(refusal(text))


def test_a_last_number_that_stops_at_its_point_is_cut():
    assert values(read(hourly("air", 10, 12.5)[:-2])) == [10]


def test_the_number_of_an_only_row_is_no_temperature():
    assert chosen(read(",time,air\n0,2024-06-13 13:00,10.5\n")) == ["air"]


@pytest.mark.parametrize(
    ("heading", "expected", "is_doubted"),
    [
        ("AirT,T5,T10,T20,RH", ["AirT"], True),
        ("Temp,T_10_Avg,ST50", ["Temp"], True),
        ("T10,T20", ["T10", "T20"], True),
        ("AirT,T9,T10,T11", ["AirT", "T9", "T10", "T11"], False),
        ("AirT,T2m,T10m", ["AirT", "T2m", "T10m"], False),
    ],
)
def test_a_code_that_may_be_a_depth_is_never_read_in_silence(heading, expected, is_doubted):
    file = read(hourly(heading, *[",".join(["5.5"] * len(heading.split(",")))] * 2))
    assert (chosen(file), any("10" in warning for warning in file.warnings)) == (expected, is_doubted)


def test_such_a_code_is_read_once_it_is_chosen_or_is_a_sensor():
    text = hourly("AirT,T10", "5.5,6.5")
    known = read_file(text.encode(), ReadOptions(utc_offset="Z"), known=frozenset(["T10"]))
    assert (chosen(known), known.warnings) == (["AirT", "T10"], [])
    assert chosen(read(text, columns=("T10",))) == ["T10"]


@pytest.mark.parametrize(
    ("family", "lost"), [("ISD", 14), ("exponents", 2), ("exponents", 5), ("a column an hour", 8)]
)
def test_a_cut_that_leaves_a_number_in_the_wrong_place_or_of_the_wrong_size_is_noticed(family, lost):
    file, whole = read(FAMILIES[family][:-lost]), read(FAMILIES[family])
    assert set(file.readings.rows()) < set(whole.readings.rows()) and len(file.skipped) == 1
