import pytest

from tests.stations.formats.reading import read, times
from tests.stations.formats.test_formats import TOA5


@pytest.mark.parametrize(
    ("text", "statistic", "interval", "first"),
    [
        (TOA5, "mean", None, "2024-06-13 13:00"),
        (TOA5.replace("Avg", "Smp"), "instant", None, "2024-06-13 13:00"),
        (
            TOA5.replace("13 13:00", "13 00:00").replace("13 14:00", "14 00:00"),
            "mean",
            None,
            "2024-06-13 00:00",
        ),
        ("time,AirT_Avg\n2024-06-13 13:00,5\n", "", None, "2024-06-13 13:00"),
        ("end time,AirT_Avg\n2024-06-13 13:00,5\n", "mean", None, "2024-06-13 13:00"),
        ("TIMESTAMP,RECORD,AirT_Avg\n2024-06-13 00:00:00,1,5\n", "mean", None, "2024-06-13 00:00"),
        ("time,air\n2024-06-13 13:00,5\n", "", None, "2024-06-13 13:00"),
        ("from,to,air\n2024-06-13 12:30,2024-06-13 13:00,5\n", "mean", 1800, "2024-06-13 13:00"),
        ("starttime,endtime,air\n2024-06-13 12:00,2024-06-13 13:00,5\n", "mean", 3600, "2024-06-13 13:00"),
        ("Date,Start time,End time,air\n2024-06-13,23:50,00:00,5\n", "mean", 600, "2024-06-14 00:00"),
        ("start,air_mean\n2024-06-13 12:00,5\n2024-06-13 13:00,6\n", "mean", 3600, "2024-06-13 13:00"),
        ("date,air_mean\n2024-06-13,5\n2024-06-14,6\n", "", None, "2024-06-13 00:00"),
    ],
)
def test_a_column_is_called_a_mean_only_if_it_is_stamped_at_its_end(text, statistic, interval, first):
    file = read(text)
    column = next(column for column in file.columns if column.chosen)
    assert (column.statistic, column.interval, times(file)[0]) == (statistic, interval, first)


def test_it_is_said_when_a_means_stamp_may_be_either_end():
    assert "start or end" in read("time,air_mean\n2024-06-13 13:00,5.5\n").warnings[0]
    assert not read("end time,air_mean\n2024-06-13 13:00,5.5\n").warnings
    assert not read(TOA5).warnings


def test_it_is_said_when_a_mean_cannot_be_moved_from_its_start():
    assert "counts at its start" in read("start time,air_mean\n2024-06-13 13:00,5.5\n").warnings[0]
