"""Many loggers at once, on the upload page and at the command line."""

import pytest
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command

from cleaning import queue
from cleaning.jobs import runner
from cleaning.models import Job
from stations.models import Sensor, Station, Upload
from tests.logger_files import hours, ibutton, ibutton_serial, toa5, tomst, write_lines, write_table, zipped
from tests.network import make_expert
from tests.stations.test_streams import counts, store_all

DAY = hours(0, 24)


@pytest.fixture
def drop(client, empty_station):
    client.force_login(make_expert("expert", empty_station, Station.objects.create(code="plot-2", name="P")))

    def drop(*files, station=""):
        sent = [SimpleUploadedFile(*file) for file in files]
        return client.post("/upload/", {"station": station, "file": sent}).url

    return drop


def submit(client, address, stations=(), sensors=(), **answers):
    """The table as it is shown, with what is typed over it."""
    fields = {"import": "", **answers}
    for position, row in enumerate(client.get(address).context["rows"]):
        fields[f"station-{row.pk}"] = stations[position] if stations else row.station_text
        fields |= {f"take-{row.pk}": "on"} if row.is_taken else {}
        for cell in row.cells:
            fields[f"sensor-{row.pk}-{cell.column}"] = sensors[position] if sensors else cell.code
            fields[f"offered-{row.pk}-{cell.column}"] = cell.offered
    return client.post(address, fields)


def placed():
    return {(s.station.code, s.code): s.reading_set.count() for s in Sensor.objects.all()}


def test_next_seasons_files_find_their_own_station_and_sensor(client, drop):
    address = drop(("all.zip", zipped([*(tomst(n, DAY) for n in (1, 2, 3)), ("notes.txt", b"Rain.\n")])))
    assert f'{address}">4 files' in client.get("/upload/").text
    assert "Nothing was imported" in submit(client, address).text
    submit(client, address, ["new", "plot-2", "New", ""], ["low", "T3", "high", ""])
    store_all()
    submit(client, drop(*(tomst(n, hours(24, 24 + n)) for n in (3, 2, 1))))
    store_all()
    assert placed() == {("new", "low"): 25, ("plot-2", "T3"): 26, ("new", "high"): 27}


def test_an_answer_is_only_for_the_files_that_ask_and_a_question_is_no_error(client, drop):
    address = drop(
        ("a.csv", ibutton(1, DAY)), ("b.csv", ibutton(2, hours(30, 40))), tomst(3, DAY), station="new"
    )
    page = client.get(address)
    assert [field.name for field in page.context["form"].questions()] == ["utc_offset", "timezone"]
    assert "notice error" not in page.text
    submit(client, address, utc_offset="-08:00")
    store_all()
    assert counts() == {f"Value {ibutton_serial(1)}": 24, f"Value {ibutton_serial(2)}": 10, "T3": 24}
    assert [upload.first.hour for upload in Upload.objects.order_by("name")] == [8, 14, 0]


def test_two_loggers_at_the_same_times_cannot_be_typed_into_one_sensor(client, drop):
    reply = submit(client, drop(tomst(1, DAY), tomst(2, DAY), station="new"), sensors=["air", "air"])
    assert "cannot both be" in reply.text and not Upload.objects.exists()


def test_a_column_whose_sensor_is_emptied_is_left_out_next_season_too(client, drop):
    for day in (b"01", b"02"):
        address = drop(("new.csv", b"time,air,shade\n2024-05-%sT00:00Z,1,2\n" % day))
        (row,) = client.get(address).context["rows"]
        client.post(address, {"import": "", **({f"sensor-{row.pk}-shade": ""} if day == b"01" else {})})
        store_all()
    assert counts() == {"air": 2}


def test_nothing_is_cleaned_until_the_last_file_is_stored(client, drop):
    address = drop(tomst(1, DAY), tomst(2, DAY), station="new")
    submit(client, address)
    submit(client, address)
    due = []
    for job in Job.objects.all():
        runner.run(job.pk)
        due.append(queue.due().filter(kind=Job.Kind.CLEAN).count())
    assert due == [0, 1]


def test_only_an_administrator_makes_stations_and_nobody_reaches_anothers(client, drop):
    Station.objects.create(code="theirs", name="Theirs")
    address = drop(tomst(1, DAY), tomst(2, DAY))
    assert submit(client, address, ["theirs", "Plot 9"]).text.count("not one of your stations") == 2
    client.force_login(User.objects.create_superuser("administrator"))
    submit(client, address, ["theirs", "Plot 9"])
    store_all()
    assert placed() == {("theirs", "T3"): 24, ("plot-9", "T3"): 24}


def test_a_files_name_suggests_its_station(client, drop):
    files = [(name, ibutton(n, DAY)) for n, name in enumerate(["Plot02_june.csv", "plot21.csv"])]
    assert [row.station_text for row in client.get(drop(*files)).context["rows"]] == ["plot-2", ""]


def test_two_previews_that_are_open_at_once_do_not_share_a_sensor(client, drop):
    shown = {"utc_offset": "+00:00", "column": "Value", "sensor": "Value", "offered": "Value", "read": "0"}
    for address in [drop(("a.csv", ibutton(n, DAY)), station="new") for n in (1, 2)]:
        client.post(address, shown | {"import": ""})
        store_all()
    assert list(counts().values()) == [24, 24]


def test_the_preview_asks_only_what_is_open_and_says_where_the_logger_was(client, drop):
    page = client.get(drop(("a.dat", toa5(DAY)), station="new"))
    assert [field.name for field in page.context["form"].questions()] == ["utc_offset", "timezone"]
    assert "notice error" not in page.text
    assert "notice error" in client.post(page.request["PATH_INFO"], {"utc_offset": "soon"}).text
    client.post(drop(tomst(1, DAY), station="new"), {"import": ""})
    store_all()
    page = client.get(drop(tomst(1, hours(24, 30)), station="plot-2"))
    assert page.context["form"].questions() == [] and "earlier files went to New" in page.text


@pytest.fixture
def run(db, tmp_path, monkeypatch):
    monkeypatch.setattr(runner, "run_due", lambda: None)

    def run(*files, **options):
        for name, data in files:
            (tmp_path / name).write_bytes(data)
        call_command(
            "import_readings", *(tmp_path / name for name, _ in files), utc_offset="+00:00", **options
        )

    return run


def test_the_command_takes_a_zip_of_loggers_with_and_without_serial_numbers(run, tmp_path):
    plain = [(f"{n}.csv", write_table(tmp_path / "t.csv", {"Temp": DAY}, n).read_bytes()) for n in (1, 2)]
    buttons = [(f"b{n}.csv", ibutton(n, hours(24 * n, 24 * n + 24))) for n in (1, 2)]
    run(("all.zip", zipped([*plain, *buttons, ("notes.txt", b"Rain.\n")])), station="plot")
    assert list(counts().values()) == [24] * 4


def test_the_command_names_the_sensor(run):
    run(("a.csv", ibutton(1, DAY)), station="plot", sensor=["low"])
    run(("a.csv", ibutton(2, DAY)), station="plot", sensor=["Value=high"])
    run(("a.csv", ibutton(1, hours(24, 25))), station="plot")
    with pytest.raises(CommandError, match="must name one of"):
        run(("a.csv", ibutton(3, DAY)), station="plot", sensor=["Temp=x"])
    with pytest.raises(CommandError, match="cannot both be"):
        run(("a.csv", ibutton(3, DAY)), ("b.csv", ibutton(4, DAY)), station="plot", sensor=["x"])
    assert counts() == {"low": 25, "high": 24}


@pytest.mark.parametrize("together", [True, False])
@pytest.mark.parametrize("rows", [["Value,plot"], ["a,plot", "b,plot"]])
def test_a_list_of_sensors_never_joins_two_serial_numbers(run, tmp_path, together, rows):
    listed = write_lines(tmp_path / "sensors.csv", "sensor,station", *rows)
    files = [("a.csv", ibutton(1, DAY)), ("b.csv", ibutton(2, hours(24, 34)))]
    for batch in [[("both.zip", zipped(files))]] if together else [files[:1], files[1:]]:
        run(*batch, sensors=listed)
    run(("a.csv", ibutton(2, hours(34, 35))), sensors=listed)
    assert list(counts().values()) == [24, 11]


def test_a_file_of_several_stations_is_only_for_an_expert_of_them_all(run, client, tmp_path):
    listed = write_lines(tmp_path / "sensors.csv", "sensor,station", "a,x", "b,y")
    run(("all.csv", write_table(tmp_path / "t.csv", {"a": DAY, "b": DAY}).read_bytes()), sensors=listed)
    expert, found = make_expert("expert"), []
    client.force_login(expert)
    for upload in Upload.objects.all():
        expert.stations.add(upload.station)
        found.append(client.get(f"{upload.get_absolute_url()}file/").status_code)
    assert found == [403, 200]


def test_plots_with_no_serial_number_are_told_apart_by_their_names(client, drop, tmp_path):
    def plot(name, day):
        return name, write_table(tmp_path / name, {"temp": hours(24 * day, 24 * day + 3)}).read_bytes()

    for files in (["plotA.csv", "plotC.csv"], ["plotC_2024-05-03.csv", "plotA May.csv", "plotA June.csv"]):
        submit(
            client, drop(*(plot(name, len(files) ** 2 + n) for n, name in enumerate(files)), station="new")
        )
        store_all()
    assert counts() == {"plotA temp": 9, "plotC temp": 6}


def test_another_names_file_does_not_join_a_sensor_in_silence(run, tmp_path):
    files = [
        (f"{n}.csv", write_table(tmp_path / "t", {"temp": hours(n, n + 3)}).read_bytes()) for n in (1, 9)
    ]
    run(("all.zip", zipped(files)), station="plot")
    assert "came from “1.csv”" in Upload.objects.get(name="9.csv").report["warnings"][-1]
