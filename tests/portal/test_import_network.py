import pytest
from django.core.management import CommandError, call_command

from cleaning import queue
from cleaning.jobs import importing, runner
from cleaning.models import Job
from stations import saved_options, uploads
from stations.models import Sensor, Station, Upload, UploadPart
from tests.logger_files import hours, write_lines, write_table

DAYS = hours(0, 48)


@pytest.fixture
def run(db, tmp_path, capsys, monkeypatch):
    """Stores, and leaves the cleaning waiting. Gives what was said."""
    monkeypatch.setattr(runner, "run_due", lambda: None)

    def run(files, *rows, **options):
        listed = write_lines(tmp_path / "sensors.csv", "sensor,station,height,latitude,longitude", *rows)
        call_command("import_readings", *files, sensors=listed, **options)
        return capsys.readouterr().err

    return run


@pytest.fixture
def wide(tmp_path):
    return write_table(tmp_path / "all.csv", {"a": DAYS, "WS 2": DAYS, "c": range(20, 2880, 120)})


def stored():
    return {(sensor.station.code, sensor.code): sensor.reading_set.count() for sensor in Sensor.objects.all()}


def withdraw(upload):
    assert runner.run(queue.enqueue(Job.Kind.WITHDRAW, upload.station, upload=upload, by="Test").pk)


def test_each_column_is_stored_at_its_station_from_one_reading_of_the_file(run, wide, monkeypatch):
    monkeypatch.setattr(saved_options, "read", None)
    run([wide], "a,Plot 12,2,46.5,10.25", "WS 2,Plot 12", "c,ridge")
    assert stored() == {("plot-12", "a"): 48, ("plot-12", "WS 2"): 48, ("ridge", "c"): 24}
    assert list(Station.objects.values_list("name", "latitude", "step", "phase")) == [
        ("Plot 12", 46.5, 3600, 0),
        ("ridge", None, 7200, 1200),
    ]
    assert Sensor.objects.get(code="a").height == 2
    assert UploadPart.objects.count() == 1


def test_nothing_is_cleaned_until_all_is_stored(run, wide, monkeypatch):
    due, store = [], importing.store

    def watched(*arguments):
        due.append(queue.due().filter(kind=Job.Kind.CLEAN).count())
        return store(*arguments)

    monkeypatch.setattr(importing, "store", watched)
    run([wide], "a,x", "WS 2,y", "c,z")
    assert due == [0, 0, 0] and queue.due().filter(kind=Job.Kind.CLEAN).count() == 3


def test_two_names_with_one_slug_stay_two_stations_in_later_imports(run, wide, tmp_path):
    rows = "a,plot 1", "WS 2,Plot 1", "c,plot-1"
    assert "“plot 1” is a new station, with the code plot-1-2" in run([wide], *rows)
    run(
        [write_table(tmp_path / "more.csv", {name: hours(50, 51) for name in ("a", "WS 2", "c")})],
        *rows[::-1],
    )
    assert stored() == {("plot-1-2", "a"): 49, ("plot-1-3", "WS 2"): 49, ("plot-1", "c"): 25}


def test_blanks_are_filled_and_a_different_place_is_only_reported(run, wide):
    Station.objects.create(code="x", name="Renamed", latitude=40).sensors.create(code="a", height=1)
    said = run([wide], "a,x,2,46.5,10.25")
    assert list(Station.objects.values_list("latitude", "longitude", "sensors__height")) == [(40, 10.25, 1)]
    assert "latitude 46.5, but keeps its 40.0" in said and "listed at 2 m, but keeps its 1 m" in said


def test_withdrawal_is_by_station_and_a_later_upload_gives_back_only_that_stations_columns(
    run, wide, tmp_path
):
    wrong = write_table(tmp_path / "wrong.csv", {"a": DAYS, "WS 2": DAYS}, warmer=5)
    run([wrong], "a,x", "WS 2,y")
    assert "conflicts with the readings that “y” has" in run([wide], "a,x", "WS 2,y", "c,z")
    withdraw(Upload.objects.get(name="wrong.csv", station__code="y"))
    assert stored() == {("x", "a"): 48, ("y", "WS 2"): 48, ("z", "c"): 24}
    firsts = [Sensor.objects.get(code=code).reading_set.earliest("time").value for code in ("a", "WS 2")]
    assert firsts == [15, 10]


def test_a_shared_file_outlives_the_station_that_it_was_kept_with(run, wide):
    run([wide], "a,x", "WS 2,y", "c,z")
    for code in "xy":
        withdraw(Upload.objects.get(station__code=code))
    Station.objects.exclude(code="z").delete()
    assert uploads.content(Upload.objects.get()) == wide.read_bytes()


@pytest.mark.parametrize("together", [True, False])
def test_two_loggers_with_one_columns_name_stay_apart_in_later_imports(run, tmp_path, together):
    rows = "low,mast", "high,mast"
    for span in (DAYS, hours(0, 72)):
        files = [
            write_table(tmp_path / f"{name}.csv", {"Temp": span}, n) for n, name in enumerate(["low", "high"])
        ]
        for batch in [files] if together else [files[:1], files[1:]]:
            run(batch, *rows)
        together = not together
    assert list(stored().values()) == [72, 72]


def test_what_stores_nothing_fails_and_leaves_no_station(run, wide, tmp_path):
    future = write_lines(tmp_path / "future.csv", "time,f", "2190-01-01T00:00Z,1")
    with pytest.raises(CommandError, match=r"Nothing was stored from absent\.csv, future\.csv"):
        run([wide, future, tmp_path / "absent.csv"], "a,x", "f,y")
    assert [station.code for station in Station.objects.all()] == ["x"]
    with pytest.raises(CommandError, match="not allowed with"):
        run([wide], "a,x", station="x")


def test_a_unit_that_was_given_before_is_asked_for_again(run, tmp_path, capsys):
    run([write_table(tmp_path / "a.csv", {"a": DAYS})], "a,x", unit="F")
    with pytest.raises(CommandError):
        run([write_table(tmp_path / "b.csv", {"a": hours(48, 50)})], "a,x")
    assert "“a” was in F before" in capsys.readouterr().err
