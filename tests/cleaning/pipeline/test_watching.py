import os

import pytest

from cleaning.jobs import watching
from stations import uploads
from tests.network import work
from tests.stations.test_storing import stored_values

HEADER = b'"TOA5","Mast","CR1000"\r\n"TIMESTAMP","RECORD","AirT"\r\n"TS","RN","Deg C"\r\n"","","Avg"\r\n'


def line(hour, value):
    return b'"2024-01-01 %02d:00:00",%d,%s\r\n' % (hour, hour, value)


@pytest.fixture
def write(empty_station, tmp_path):
    empty_station.remembered_options = {"utc_offset": "+00:00"}
    empty_station.save()
    path = tmp_path / "new" / "Table1.dat"
    path.parent.mkdir()

    def write(data):
        path.write_bytes(data)
        os.utime(path, (1, len(data)))
        watching.scan(tmp_path)
        work()

    return write


def test_only_appended_lines_are_taken(write, empty_station):
    first = HEADER + line(0, b"1.5") + line(1, b"2.5")
    write(first)
    write(first)
    write(first + line(2, b"3.5"))
    assert stored_values() == [1.5, 2.5, 3.5]
    assert [uploads.content(upload) for upload in empty_station.uploads.all()] == [
        HEADER + line(2, b"3.5"),
        first,
    ]


def test_a_line_caught_half_written_waits_for_its_end(write):
    whole = HEADER + line(0, b"1.5") + line(1, b"12.75") + line(2, b"13.25")
    write(whole[: whole.index(b"12.75") + 2])
    write(whole[:-5])
    write(whole)
    assert stored_values() == [1.5, 12.75, 13.25]


def test_a_file_that_was_started_again_is_read_whole(write):
    write(HEADER + line(0, b"1.5") + line(1, b"2.5"))
    write(HEADER + line(2, b"3.5"))
    assert stored_values() == [1.5, 2.5, 3.5]


def test_a_file_that_was_refused_is_read_whole_once_its_question_is_answered(write, empty_station):
    stations = type(empty_station).objects
    stations.update(remembered_options={})
    write(HEADER + line(0, b"1.5"))
    stations.update(remembered_options={"utc_offset": "+00:00"})
    write(HEADER + line(0, b"1.5") + line(1, b"2.5"))
    assert stored_values() == [1.5, 2.5]


def test_the_hour_that_daylight_saving_repeats_is_kept_line_by_line(write, empty_station):
    type(empty_station).objects.update(remembered_options={"timezone": "Europe/Zurich"})
    data = HEADER
    for number, hour in enumerate([0, 1, 2, 2, 3]):
        data += b'"2024-10-27 %02d:00:00",%d,%d.5\r\n' % (hour, number, number)
        write(data)
    assert stored_values() == [0.5, 1.5, 2.5, 3.5, 4.5]


def test_a_name_that_is_not_utf_8_is_taken_too(write, tmp_path):
    odd = tmp_path / "new" / os.fsdecode(b"H\xf6he.dat")
    odd.write_bytes(HEADER + line(0, b"1.5"))
    os.utime(odd, (1, 1))
    write(HEADER + line(1, b"2.5"))
    assert stored_values() == [1.5, 2.5]
