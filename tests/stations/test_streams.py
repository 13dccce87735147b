"""Another logger's or table's readings never reach a sensor unless a person says so."""

import os

import pytest

from cleaning.jobs import importing, runner, watching
from cleaning.models import Job
from stations.formats import ReadOptions
from stations.models import Sensor, Station, Stream, Upload
from stations.saved_options import follow_renaming
from tests.logger_files import air, hours, ibutton, ibutton_serial, toa5, tomst, zipped
from tests.network import make_expert

DAYS = hours(0, 72, 24)
STATUS = (
    b'"TOA5","Mast","CR1000","1001","CR1000.Std.32","CPU:air.CR1","7","Status"\r\n'
    b'"TIMESTAMP","RECORD","WatchdogErrors"\r\n"TS","RN",""\r\n"","",""\r\n"2024-05-01 00:07:00",0,0\r\n'
)


@pytest.fixture
def mast(empty_station):
    empty_station.remembered_options = {"utc_offset": "+00:00"}
    empty_station.save()
    return empty_station


def store_all():
    """The imports and withdrawals, the newest first, and no cleaning."""
    while job := Job.objects.filter(kind__in=["import", "withdraw"], status="waiting").first():
        runner.run(job.pk)
        job.refresh_from_db()
        assert job.is_finished, job.message


def send(station, data, name="upload", options=None, **fields):
    job = importing.accept(station, name, data, options or ReadOptions(), **fields)
    store_all()
    return Upload.objects.get(pk=job.upload_id)


def counts():
    return {sensor.code: sensor.reading_set.count() for sensor in Sensor.objects.all()}


@pytest.fixture
def decide(client, mast):
    client.force_login(make_expert("expert", mast))

    def decide(upload, action, code=""):
        fields = {f"{action}-AirT_Avg": code}
        page = client.get(upload.stream.get_absolute_url()).text
        assert f'value="{action}"' in page and (not code or f'name="{action}-AirT_Avg"' in page)
        reply = client.post(upload.stream.get_absolute_url(), {"action": action, **fields})
        store_all()
        return reply

    return decide


def test_of_the_tables_in_a_first_scan_only_the_finest_is_published(mast, tmp_path):
    (tmp_path / "new").mkdir()
    tables = {"Daily": toa5(DAYS, table="Daily", warmer=3), "Hourly": toa5(hours(0, 72)), "Status": STATUS}
    for table, data in (tables | {"Six": toa5(hours(0, 72, 6), table="Six", warmer=1)}).items():
        (path := tmp_path / "new" / f"Mast_{table}.dat").write_bytes(data)
        os.utime(path, (1, 1))
    watching.scan(tmp_path)
    store_all()
    assert counts() == {"AirT_Avg": 72}
    assert Sensor.objects.get().reading_set.earliest("time").value == air(0)
    assert Upload.objects.get(name="Mast_Daily.dat").status == "held"


def test_a_status_table_is_never_a_stations_first(mast):
    assert send(mast, STATUS).status in ("held", "refused")
    assert send(mast, toa5(hours(0, 3))).status == "stored"


def test_daily_values_do_not_join_an_hourly_sensor_of_no_known_logger(mast):
    send(mast, b"time,AirT_Avg\n2024-04-01T00:00Z,1\n2024-04-01T01:00Z,2\n")
    assert send(mast, toa5(hours(0, 24, 24), table="Daily")).status == "held"


def test_a_held_loggers_files_wait_together_and_its_experts_are_told_once(mast, decide, client):
    send(mast, toa5(hours(0, 3)))
    held = [send(mast, toa5(hours(first, first + 3), "2002", site="Valley")) for first in (3, 6)]
    assert [upload.status for upload in held] == ["held", "held"] and counts() == {"AirT_Avg": 3}
    assert "logger 2002 “Valley”" in mast.alerts.get(event="stream_held").text
    assert "1 held" in client.get("/").text and "Decide" in client.get(held[0].get_absolute_url()).text
    assert "already has a sensor" in decide(held[0], "new", code="AirT_Avg").text
    decide(held[0], "new", code="second")
    send(mast, toa5(hours(9, 10), "2002", site="Valley"))
    send(mast, toa5(hours(3, 4)))
    assert counts() == {"AirT_Avg": 4, "second": 7}


def test_a_replacement_carries_on_the_sensor(mast, decide):
    send(mast, toa5(hours(0, 3)))
    decide(send(mast, toa5(hours(3, 6), "2002")), "replace", code="AirT_Avg")
    send(mast, toa5(hours(6, 7), "2002", heading=False))
    assert counts() == {"AirT_Avg": 7}


def test_an_ignored_table_is_kept_and_can_be_accepted_after_all(mast, decide):
    send(mast, toa5(hours(0, 3)))
    first = send(mast, toa5(hours(0, 48, 24), table="Daily"))
    decide(first, "ignore")
    assert send(mast, toa5(hours(48, 96, 24), table="Daily")).status == "ignored"
    decide(first, "new", code="daily")
    assert counts() == {"AirT_Avg": 3, "daily": 4}


def test_a_person_s_second_logger_gets_its_own_sensor_and_keeps_its_own_clock(mast):
    for number, offset in ((1, "+01:00"), (2, "-08:00")):
        given = ReadOptions(utc_offset=offset)
        second = send(mast, ibutton(number, hours(5 * number, 5 * number + 3)), options=given, teaches=True)
    assert "kept apart" in second.report["warnings"][-1]
    assert send(mast, ibutton(1, hours(20, 22))).first.hour == 19
    assert counts() == {"Value": 5, f"Value {ibutton_serial(2)}": 3}


def test_a_file_that_has_lost_its_serial_number_is_not_given_to_the_last_logger(mast):
    for number in (1, 2):
        name, data = tomst(number, hours(0, 3))
        send(mast, data, name, teaches=True, columns={"T3": f"plot {number}"})
    name, data = tomst(1, hours(3, 5))
    assert "Several loggers" in send(mast, data).report["refusal"]
    send(mast, data, name)
    assert counts() == {"plot 1": 5, "plot 2": 3}


def test_a_logger_under_another_stations_name_is_mentioned(mast):
    send(mast, toa5(hours(0, 3)))
    assert "“Valley”, and was “Mast”" in send(mast, toa5(hours(3, 4), site="Valley")).report["warnings"][-1]


def test_a_renamed_sensor_is_still_fed_by_its_logger_and_under_its_old_code(mast):
    send(mast, toa5(hours(0, 3)))
    for old, new in (("AirT_Avg", "air"), ("air", "2 m")):
        mast.sensors.update(code=new)
        follow_renaming(mast.sensors.get(), old)
    send(mast, toa5(hours(3, 4)))
    batch = b"time,sensor,value\n2024-05-02T00:00Z,AirT_Avg,1\n2024-05-02T01:00Z,other,1\n"
    send(mast, batch, uses_remembered=False)
    assert counts() == {"2 m": 5, "other": 1}


def test_a_scale_is_remembered(mast):
    send(mast, b"time,air\n2024-05-01T00:00Z,15\n", options=ReadOptions(scale="0.1"), teaches=True)
    send(mast, b"time,air\n2024-05-01T01:00Z,25\n")
    assert [r.value for r in Sensor.objects.get().reading_set.order_by("time")] == pytest.approx([1.5, 2.5])


def test_withdrawal_forgets_a_stream_that_only_that_upload_brought(mast, client, decide):
    wrong = send(mast, toa5(hours(0, 3), "9009"))
    client.post(f"{wrong.get_absolute_url()}withdraw/")
    store_all()
    assert not Stream.objects.exists()
    right = [send(mast, toa5(hours(first, first + 3))) for first in (0, 3)]
    client.post(f"{right[0].get_absolute_url()}withdraw/")
    store_all()
    assert [(feed.stream.serial, feed.sensor.code) for feed in mast.streams.get().feeds.all()] == [
        ("1001", "AirT_Avg")
    ]


def test_what_an_older_release_stored_shows_which_streams_are_the_stations(mast):
    """It had put the daily table on the hourly sensor, and had taken a second logger's own column."""
    for data in (toa5(DAYS, table="Daily"), toa5(hours(0, 72)), toa5(hours(0, 5), "2002", column="AirT2")):
        Stream.objects.all().delete()
        send(mast, data, teaches=True)
    Stream.objects.all().delete()
    Upload.objects.update(stream_was_sought=False, teaches=False)
    Station.objects.update(remembered_columns={})
    later = [
        toa5(hours(72, 74), "3003"),
        toa5(hours(72, 120, 24), table="Daily"),
        toa5(hours(72, 74)),
        toa5(hours(5, 7), "2002", column="AirT2"),
    ]
    assert [send(mast, data).status for data in later] == ["held", "held", "stored", "stored"]


def test_a_replacement_that_an_older_release_took_goes_on(mast):
    for data in (toa5(hours(0, 50)), *(toa5(hours(h, h + 30), "2002", site="New") for h in (48, 78))):
        Stream.objects.all().delete()
        send(mast, data)
    Stream.objects.all().delete()
    Upload.objects.update(stream_was_sought=False)
    send(mast, toa5(hours(108, 110), "2002", site="New"))
    assert counts() == {"AirT_Avg": 110}


def test_rows_without_a_heading_take_their_streams(mast):
    assert "no heading" in send(mast, toa5(hours(0, 2), heading=False), "0.dat").report["refusal"]
    send(mast, toa5(hours(0, 3)))
    upload = send(mast, toa5(hours(2, 5), heading=False), "1.dat")
    assert counts() == {"AirT_Avg": 5} and upload.report["repeated_lines"] == "1"


@pytest.mark.parametrize(
    ("minutes", "name"),
    [(hours(24, 72, 24), "0.dat"), (hours(48, 72, 24), "0.dat"), (hours(30, 31), "Daily0.dat")],
)
def test_rows_of_another_table_of_the_same_width_do_not(mast, minutes, name):
    send(mast, toa5(hours(0, 30)))
    assert send(mast, toa5(minutes, heading=False), name).status == "refused"


def test_rows_without_a_heading_join_their_held_table(mast):
    send(mast, toa5(hours(0, 30)))
    daily = send(mast, toa5(hours(0, 24, 24), table="Daily"))
    assert send(mast, toa5(hours(24, 48, 24), heading=False), "Daily1.dat").stream == daily.stream
    assert send(mast, toa5(hours(30, 31), heading=False), "Hourly7.dat").status == "stored"


def test_record_numbers_tell_two_loggers_rows_apart(mast):
    send(mast, toa5(hours(0, 3)))
    send(mast, toa5(hours(0, 3), "2002").replace(b'00",', b'00",50'))
    assert send(mast, toa5(hours(3, 5), heading=False), "Hourly1.dat").stream.serial == "1001"


def test_a_watched_table_that_is_never_readable_is_kept_once(mast, tmp_path):
    (tmp_path / "new").mkdir()
    for lines in (1, 2, 3):
        (path := tmp_path / "new" / "notes.txt").write_bytes(b"no readings\n" * lines)
        os.utime(path, (1, lines))
        watching.scan(tmp_path)
        store_all()
    assert Upload.objects.get().size == path.stat().st_size


def test_bare_names_that_a_person_imported_under_0_1_are_still_read(mast):
    mast.remembered_columns = {"other": "other", "top": "top", "bottom": "low", "battery": ""}
    mast.save()
    send(mast, b"time,top,bottom,battery\n2024-04-01 00:00,1.5,2.5,3.6\n")
    assert counts() == {"top": 1, "low": 1}


def test_one_headless_row_of_a_finer_table_does_not_join_the_hourly_one(mast):
    send(mast, toa5(hours(0, 5)))
    assert send(mast, toa5(range(300, 310, 10), heading=False, warmer=5)).status == "refused"
    assert send(mast, toa5(hours(5, 6), heading=False)).status == "stored"


def test_a_renamed_file_is_held_unless_it_repeats_the_loggers_readings(mast, decide, client):
    name, data = tomst(1, hours(0, 4))
    send(mast, data, name)
    assert send(mast, tomst(1, hours(0, 5))[1], "plot1.csv").status == "stored"
    assert send(mast, tomst(3, hours(0, 9))[1], "plot3.csv").status == "held"
    held = send(mast, tomst(2, hours(5, 8))[1], "plot2.csv")
    assert held.status == "held" and counts() == {"T3": 5}
    client.post(held.stream.get_absolute_url(), {"action": "new", "new-T3": "second"})
    store_all()
    send(mast, tomst(2, hours(8, 9))[1], "plot2.csv")
    assert counts() == {"T3": 5, "second": 4}


@pytest.mark.parametrize(("second", "stored"), [("Table1", 1), ("Table2", 2)])
def test_one_row_at_midnight_waits_to_show_its_interval(mast, second, stored):
    clock = ReadOptions(utc_offset="-08:00")
    assert send(mast, toa5(hours(0, 1), table="Table2"), options=clock).status == "held"
    assert send(mast, toa5(hours(1, 2), table=second), options=clock).status == "stored"
    assert counts() == {"AirT_Avg": stored}


def test_each_logger_of_an_unattended_zip_is_stored_or_held(mast):
    for number in (1, 2):
        send(mast, *reversed(tomst(number, hours(0, 1))), teaches=True, columns={"T3": f"plot {number}"})
    send(mast, zipped(tomst(number, hours(1, 2 + number)) for number in (1, 2, 3)), "all.zip")
    assert counts() == {"plot 1": 3, "plot 2": 4}
    assert mast.streams.get(status="held").serial == "94200003"
