from datetime import UTC, datetime

import pytest

from stations.formats import ReadOptions, UnreadableError
from stations.formats.labels import LabelRow, read_labels

START, END = datetime(2024, 6, 3, 13, tzinfo=UTC), datetime(2024, 6, 14, 8, tzinfo=UTC)


def labels(text, encoding="utf-8", **options):
    return read_labels(text.encode(encoding), ReadOptions(**options))


def test_every_column_is_read_in_any_order_and_case():
    text = (
        "# From the field book\nEnd,Note,SENSOR,Start,Kind,Grade,Source,Other sensor\n"
        '2024-06-14T08:00:00Z,"fell, then\n""mended""",\'=a,2024-06-03T15:00+02:00,swap,bad,Book,b\n'
    )
    assert labels(text) == [LabelRow(3, "=a", START, END, "swap", "bad", 'fell, then\n"mended"', "Book", "b")]


def test_an_end_may_settle_the_date_order_of_a_start():
    text = "sensor;start;end\r\nSüd;03.06.2024 14:00;14.06.2024 09:00\r\n;;\r\n"
    assert labels(text, "utf-16", utc_offset="+01:00") == [LabelRow(2, "Süd", START, END)]


def test_a_bare_end_date_includes_its_day():
    [label] = labels("sensor,start,end\na,2024-03-31,2024-03-31\n", timezone="Europe/Oslo")
    assert label.start == datetime(2024, 3, 30, 23, tzinfo=UTC)
    assert label.end == datetime(2024, 3, 31, 21, 59, 59, tzinfo=UTC)


def test_a_heading_alone_gives_no_labels():
    assert labels("sensor,start,end\n# None were found\n") == []


@pytest.mark.parametrize(
    ("row", "cause", "option"),
    [
        ("a,2024-06-03T13:00Z,spring", "“spring” is not a date", ""),
        ("a,2024-06-03T13:00Z,2024-06-02T13:00Z", "ends before", ""),
        (",2024-06-03T13:00Z,2024-06-04T13:00Z", "no sensor", ""),
        ("a,2024-06-03T13:00Z,2024-06-04T13:00Z,b", "more cells", ""),
        ("a,2024-06-03,2024-06-04", "--utc-offset", "utc_offset"),
        ("a,03/06/2024,04/06/2024", "--date-order", "date_order"),
    ],
)
def test_a_bad_row_is_refused_by_its_line(row, cause, option):
    with pytest.raises(UnreadableError, match=f"Line 2.*{cause}") as raised:
        labels(f"sensor,start,end\n{row}\n")
    assert raised.value.option == option


def test_another_heading_is_refused():
    with pytest.raises(UnreadableError, match="sensor, start and end"):
        labels("time,air\n2024-06-03,5\n")


def test_a_loggers_clock_serves_only_times_with_no_zone_of_their_own():
    data = b"sensor,start,end\na,2024-06-03T13:00Z,2024-06-14 00:00\n"
    assert read_labels(data, ReadOptions(utc_offset="-08:00"), own_zone_first=True) == [
        LabelRow(2, "a", START, END)
    ]


@pytest.mark.parametrize(
    ("note", "encoding"),
    [("osłona spadła", "cp1250"), ("под снегом", "cp1251"), ("Fühler", "cp850"), ("雪", "cp932")],
)
def test_a_note_that_would_be_garbled_is_refused(note, encoding):
    with pytest.raises(UnreadableError, match="UTF-8"):
        labels(f"sensor,start,end,note\na,2024-06-03T13:00Z,2024-06-14T08:00Z,{note}\n", encoding)


def test_a_western_note_is_read_with_a_warning():
    said = []
    data = "sensor,start,end,note\na,2024-06-03T13:00Z,2024-06-14T08:00Z,tombé à terre\n".encode("cp1252")
    assert read_labels(data, warn=said.append)[0].note == "tombé à terre"
    assert "cp1252" in said[0]


@pytest.mark.parametrize("starts", ["start (UTC),start (local)", "start date,start time"])
def test_two_columns_for_one_end_are_refused(starts):
    with pytest.raises(UnreadableError, match="could each be the start"):
        labels(f"sensor,{starts},end\na,2024-06-03 13:00,2024-06-03 15:00,2024-06-14 08:00\n")
