from datetime import UTC, datetime

import pytest

from stations.formats import ReadOptions, UnreadableError
from stations.formats.events import read_events

ZONES = {"": "Europe/Zurich", "alp": "Europe/Zurich", "bay": "Etc/GMT+8"}


def read(text, encoding="utf-8", **options):
    return read_events(text.encode(encoding), ReadOptions(**options), lambda name, _: ZONES[name])


def times(text, **options):
    return [f"{row.time:%m-%d %H:%M:%S}" for row in read(text, **options).rows]


def test_a_table_as_a_german_spreadsheet_saves_it():
    text = (
        "Feldbuch\r\n\r\nDate;Time;Event;Sensor;S/N;Height (cm);Comments;Who;Battery\r\n"
        '13.01.2024;14:30;Replacement;low;007;152,5;"Kabel; grün";Jürg;3,6\r\n;;;;;;;;\r\n'
    )
    for encoding in ("utf-8-sig", "utf-16", "cp1252"):
        table = read(text, encoding)
        moment = datetime(2024, 1, 13, 13, 30, tzinfo=UTC)
        assert table.rows == [(4, "replaced", moment, 1.525, "", "low", "007", "Kabel; grün", "Jürg")]
        assert table.warnings[-1] == "The column “Battery” is not imported."


def test_a_day_with_no_hour_is_not_counted_as_in_the_field():
    text = "date,kind\n2024-01-13,taken in\n2024-01-13,PUT-OUT\n2024-01-14 00:00,put_out\n"
    assert times(text) == ["01-12 23:00:00", "01-13 22:59:59", "01-13 23:00:00"]


def test_each_station_has_its_own_clock_unless_the_table_or_the_user_says_otherwise():
    body = "alp,02/01/2024 12:00,visit\nbay,13/01/2024 12:00,visit\n"
    assert times("site,time,kind\n" + body) == ["01-02 11:00:00", "01-13 20:00:00"]
    assert times("site,time (UTC),kind\n" + body) == ["01-02 12:00:00", "01-13 12:00:00"]
    assert times("site,time,kind\n" + body, utc_offset="+02:00") == ["01-02 10:00:00", "01-13 10:00:00"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("sensor,start,end\n", "needs a heading"),
        ("date,kind\n2024-01-13,collected\n", "Line 2: “collected” is not a kind of event"),
        ("date,time,kind\n,12:00,visit\n", "Line 2 has no date"),
        ("date,kind\nspring,visit\n", "Line 2: “spring” is not a date"),
        ("date,kind\n01/02/2024,visit\n", "01/02/2024"),
        ("date,kind,note\n2024-01-13,visit,cold, windy\n", "Line 2 has more cells"),
        ("date,kind,height\n2024-01-13,move,tall\n", "Line 2: “tall” is not a possible height"),
        ("date,event,type\n", "could each be the kind"),
    ],
)
def test_a_refusal_names_its_cause(text, cause):
    with pytest.raises(UnreadableError, match=cause):
        read(text)
