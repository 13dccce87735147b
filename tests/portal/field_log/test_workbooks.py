from stations.formats import ReadOptions
from stations.formats.events import read_events
from tests.stations.formats.test_containers import workbook

NEW_YEAR_2024 = 45292  # as Excel counts days
HEADING = ["when", "event"]


def read(**sheets):
    return read_events(workbook(**sheets), ReadOptions(), lambda station, line: "UTC")


def test_a_put_out_with_no_hour_ends_its_day_even_among_dates_with_hours():
    table = read(log={1: HEADING, 2: [NEW_YEAR_2024, "put out"], 3: [NEW_YEAR_2024 + 3.5, "taken in"]})
    assert [f"{row.time:%d %H:%M}" for row in table.rows] == ["01 23:59", "04 12:00"]


def test_a_second_sheet_of_events_is_not_left_out_in_silence():
    events = {1: HEADING, 2: [NEW_YEAR_2024, "taken in"]}
    table = read(north=events, notes={1: ["bring batteries"]}, south=events)
    assert table.warnings == ["Only “north” is imported. Save “south” as a file of its own."]
