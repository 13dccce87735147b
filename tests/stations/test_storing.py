from datetime import UTC, datetime

import pytest
from django.db import connection

from cleaning.jobs import importing
from cleaning.jobs.runner import run_due
from stations import rows, uploads
from stations.formats import ReadOptions, UnreadableError
from stations.models import Conflict, Reading
from tests.network import as_csv, send, weather

FIRST = b"time,air\n2024-01-01T00:00Z,1.0\n2024-01-01T01:00Z,2.0\n2024-01-01T02:00Z,3.0\n"
OVERLAPPING = b"time,air\n2024-01-01T01:00Z,2.0\n2024-01-01T02:00Z,9.0\n2024-01-01T03:00Z,4.0\n"


def stored_values():
    return list(Reading.objects.order_by("time").values_list("value", flat=True))


def counts(upload):
    return [upload.report[name] for name in ("new", "repeated", "conflicting", "skipped")]


def test_a_file_is_packed_before_its_transaction_begins(empty_station, monkeypatch):
    depths, compress = [], uploads.zstandard.compress
    monkeypatch.setattr(
        uploads.zstandard,
        "compress",
        lambda part: depths.append(len(connection.atomic_blocks)) or compress(part),
    )
    uploads.keep(empty_station, "first.csv", FIRST, ReadOptions())
    assert depths == [len(connection.atomic_blocks)]


def test_the_file_is_kept_byte_for_byte(empty_station, monkeypatch):
    monkeypatch.setattr(uploads, "PART_SIZE", 16)
    assert uploads.content(send(empty_station, FIRST)) == FIRST


def test_a_file_imported_twice_stores_nothing_and_is_no_success(empty_station):
    send(empty_station, FIRST)
    again = send(empty_station, FIRST)
    assert (again.status, again.jobs.get().status, counts(again)) == ("nothing_new", "refused", [0, 3, 0, 0])
    assert again.report["repeated_lines"] == "2–4"
    assert stored_values() == [1, 2, 3]


def test_an_overlap_adds_what_is_new_and_keeps_both_sides_of_a_conflict(empty_station):
    send(empty_station, FIRST)
    upload = send(empty_station, OVERLAPPING)
    assert counts(upload) == [1, 1, 1, 0]
    assert upload.report["conflicts"] == [
        {"line": 3, "sensor": "air", "time": "2024-01-01T02:00:00Z", "value": 9, "kept": 3}
    ]
    assert stored_values() == [1, 2, 3, 4]
    assert Conflict.objects.get().value == 9


def test_within_one_file_the_earlier_line_wins(empty_station):
    upload = send(empty_station, FIRST + b"2024-01-01T01:00Z,7.0\n2024-01-01T02:00Z,3.0\n")
    assert counts(upload) == [3, 1, 1, 0]
    assert stored_values() == [1, 2, 3]


def test_a_reading_off_the_grid_keeps_its_own_stamp(empty_station):
    send(empty_station, FIRST + b"2024-01-01T02:59:59Z,4.0\n")
    assert Reading.objects.get(value=4).time % 3_600_000 == 3_599_000


def test_an_import_that_breaks_half_way_stores_nothing(empty_station, monkeypatch):
    insert, calls = rows.insert, []

    def breaking(model, table, *turn):
        calls.append(model)
        if len(calls) > 2:
            raise OSError("disk full")
        insert(model, table)

    monkeypatch.setattr(rows, "insert", breaking)
    job = importing.accept(empty_station, "a.csv", as_csv(weather(2)), ReadOptions())
    run_due()
    job.refresh_from_db()
    assert "disk full" in job.message
    assert not Reading.objects.exists() and not empty_station.sensors.exists()


def test_junk_is_refused_with_a_sentence(empty_station):
    upload = send(empty_station, bytes(range(256)) * 4)
    assert upload.status == "refused"
    assert upload.report["refusal"] == upload.jobs.get().message != ""


def test_a_file_over_the_limit_is_not_kept(empty_station, monkeypatch):
    monkeypatch.setattr("stations.formats.unpacking.LARGEST_FILE", 10)
    with pytest.raises(UnreadableError, match="limit"):
        send(empty_station, FIRST)
    assert not empty_station.uploads.exists()


def test_readings_from_the_future_are_refused(empty_station):
    upload = send(empty_station, FIRST.replace(b"2024", str(datetime.now(UTC).year + 2).encode()))
    assert upload.status == "refused"
    assert "future" in upload.report["refusal"]


@pytest.mark.parametrize("year", [b"1970", b"2000"])
def test_a_whole_file_from_a_reset_clock_makes_no_decades_of_grid(empty_station, year):
    send(empty_station, FIRST)
    assert send(empty_station, FIRST.replace(b"2024", year)).status == "refused"
    assert len(stored_values()) == 3


def test_true_dates_in_2000_can_be_vouched_for(empty_station):
    send(empty_station, FIRST.replace(b"2024", b"2006"))
    assert send(empty_station, FIRST.replace(b"2024", b"2000"), trust_clock=True).status == "stored"


def test_the_step_follows_readings_that_come_one_at_a_time(empty_station):
    for minute in (5, 15, 25):
        send(empty_station, b"time,sensor,value\n2024-01-01T00:%02d:00Z,air,1\n" % minute)
    assert (empty_station.step, empty_station.phase) == (600, 300)


def test_a_few_finer_readings_leave_the_stations_step(empty_station):
    send(empty_station, as_csv(weather(25)))
    finer = b"time,low\n2024-02-05T00:00Z,1\n2024-02-05T00:10Z,2\n2024-02-05T00:20Z,3\n"
    upload = send(empty_station, finer)
    assert (upload.report["new"], empty_station.step) == (3, 3600)


def test_a_reset_clock_east_of_greenwich_is_known_too(empty_station):
    send(empty_station, FIRST)
    assert send(empty_station, b"time,sensor,value\n2000-01-01T00:15+01:00,air,1\n").status == "refused"


def test_one_mistyped_year_is_skipped_and_makes_no_century_of_grid(empty_station):
    send(empty_station, FIRST)
    upload = send(empty_station, b"time,sensor,value\n1924-01-01T03:00Z,air,4\n2024-01-01T04:00Z,air,5\n")
    assert (counts(upload), upload.report["skipped_lines"][0]["line"]) == ([1, 0, 0, 1], 2)
