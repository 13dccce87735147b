from cleaning.jobs import importing
from stations import uploads
from stations.formats import ReadOptions
from stations.models import Reading
from stations.saved_options import follow_renaming
from tests.network import send, work
from tests.stations.test_withdrawal import stored_values, withdraw


def teach(station, data, options, **fields):
    importing.start_import(uploads.keep(station, "first.csv", data, options, teaches=True, **fields))
    work()
    station.refresh_from_db()


def test_an_earlier_offset_answers_a_file_that_has_none(empty_station):
    assert "--utc-offset" in send(empty_station, b"time,air\n2024-01-01 00:00,1\n").report["refusal"]
    teach(empty_station, b"time,air\n2024-01-01 00:00,1\n", ReadOptions(utc_offset="-08:00"))
    later = send(empty_station, b"time,air\n2024-01-01 01:00,2\n")
    assert (later.first.hour, later.options["utc_offset"]) == (9, "-08:00")


def test_an_earlier_offset_never_overrides_the_files_own(empty_station):
    teach(empty_station, b"time,air\n2024-01-01 00:00,1\n", ReadOptions(utc_offset="-08:00"))
    assert send(empty_station, b"time,air\n2024-01-02T01:00+01:00,2\n").first.hour == 0


def test_matched_columns_and_their_unit_hold_for_later_files(empty_station):
    header = b"time,T1,T2\n"
    options = ReadOptions(columns=("T2",), unit="F")
    teach(empty_station, header + b"2024-01-01T00:00Z,30,32\n", options, columns={"T2": "2 m"})
    send(empty_station, header + b"2024-01-01T01:00Z,30,41\n")
    assert list(Reading.objects.order_by("time").values_list("sensor__code", "value")) == [
        ("2 m", 0),
        ("2 m", 5),
    ]


def test_a_remembered_unit_never_overrides_the_files_own(empty_station):
    teach(empty_station, b"time,unit,air\n2024-01-01T00:00Z,F,32\n", ReadOptions(unit="F"))
    send(empty_station, b"time,unit,air\n2024-01-01T01:00Z,C,5\n")
    assert Reading.objects.order_by("time").last().value == 5


def test_a_date_order_that_one_file_settles_holds_for_its_columns_alone(empty_station):
    send(empty_station, b"time,air\n30/03/2024 00:00Z,1\n31/03/2024 00:00Z,2\n")
    assert send(empty_station, b"time,air\n01/04/2024 00:00Z,3\n").first.month == 4
    assert "--date-order" in send(empty_station, b"time,other\n01/04/2024 00:00Z,3\n").report["refusal"]


def test_a_new_column_beside_one_known_to_be_in_fahrenheit_is_asked_about(empty_station):
    teach(empty_station, b"time,T1\n2024-01-01T00:00Z,32\n", ReadOptions(unit="F"))
    assert "--unit" in send(empty_station, b"time,T1,T2\n2024-01-01T01:00Z,33.8,33.8\n").report["refusal"]


def test_a_renamed_sensor_keeps_getting_its_column(empty_station):
    upload = send(empty_station, b"time,air\n2024-01-01T00:00Z,1\n")
    empty_station.sensors.update(code="2 m")
    follow_renaming(empty_station.sensors.get(), "air")
    send(empty_station, b"time,air\n2024-01-01T01:00Z,2\n")
    upload.refresh_from_db()
    assert (empty_station.sensors.get().reading_set.count(), upload.columns) == (2, {"air": "2 m"})


def test_a_withdrawn_uploads_answers_go_with_it_and_the_others_stay(empty_station):
    teach(empty_station, b"time,air\n2024-01-01 00:00,11\n", ReadOptions(utc_offset="-08:00"))
    data = b"time,air\n2024-01-01 01:00,12\n"
    teach(empty_station, data, ReadOptions(unit="F", utc_offset="+08:00"))
    withdraw(empty_station.uploads.first())
    assert send(empty_station, data).first.hour == 9
    assert stored_values() == [11, 12]


def test_one_columns_earlier_fahrenheit_is_not_applied_to_another_that_was_in_celsius(empty_station):
    teach(empty_station, b"time,T1\n2024-01-01T00:00Z,32\n", ReadOptions(unit="F"))
    teach(empty_station, b"time,T2\n2024-01-01T00:00Z,0\n", ReadOptions(unit="C"))
    assert "--unit" in send(empty_station, b"time,T1,T2\n2024-01-01T01:00Z,33.8,1\n").report["refusal"]
