import tomllib
from pathlib import Path

import pytest

from tests.stations.formats.reading import chosen, read, times, values

TABLES = tomllib.loads(Path(__file__).with_name("other_makers.toml").read_text(encoding="utf-8"))
STATED, UNSTATED = TABLES["zone_stated"], TABLES["zone_unstated"]


@pytest.mark.parametrize("maker", [*STATED, *UNSTATED])
def test_the_air_temperature_is_found_with_no_column_named(maker):
    file = read(STATED[maker], utc_offset="") if maker in STATED else read(UNSTATED[maker])
    assert (times(file), values(file)) == (["2024-06-13 13:00", "2024-06-13 14:00"], [10, 12.5]), chosen(file)


def test_loggers_side_by_side_keep_their_own_times():
    file = read("time a,a,time b,b\n2024-06-13 13:00,5,2024-06-13 13:07,6\n2024-06-13 14:00,5,,\n")
    assert [time[11:] for time in times(file)] == ["13:00", "14:00", "13:07"]
    assert (chosen(file), file.skipped) == (["a", "b"], [])


def test_an_interval_that_ends_at_midnight_ends_on_the_next_day():
    file = read("Date,Start time,End time,Temp\n2024-06-13,23:00,23:30,10\n2024-06-13,23:30,00:00,12.5\n")
    assert times(file) == ["2024-06-13 23:30", "2024-06-14 00:00"]


def test_a_remark_among_the_rows_is_no_heading():
    file = read("Time,air\n2024-06-13 13:00,1\nLogger restarted at time,unknown\n2024-06-13 14:00,2\n")
    assert (chosen(file), values(file)) == (["air"], [1, 2])
