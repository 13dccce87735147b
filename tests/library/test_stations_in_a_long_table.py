"""A long table's stations are cleaned as a network, and its sensors as one mast."""

import polars as pl
import pytest
from django.core.management import call_command
from polars.testing import assert_frame_equal

import lookout
from tests.logger_files import at as stamp
from tests.logger_files import write_lines
from tests.network import at, weather


def long_table(path, heading, *rows):
    lines = (f"{stamp(60 * hour)},{row}" for hour in range(6) for row in rows)
    return write_lines(path / "long.csv", f"time,{heading}", *lines)


def placed(table):
    table = table if isinstance(table, pl.DataFrame) else pl.from_pandas(table)
    return set(table.select("station", "sensor").rows())


@pytest.mark.parametrize("heading", ["station", "Site", "station_id", "siteID", "Plot no", "location_name"])
@pytest.mark.parametrize("names", [("peak", "Snow"), ("101", "102")])
@pytest.mark.parametrize("values", ["temp", "value"])
def test_a_column_of_stations(tmp_path, heading, names, values):
    file = long_table(tmp_path, f"{heading},{values}", *(f"{name},1.5" for name in names))
    assert placed(lookout.clean(file).table) == {(name, name) for name in names}


@pytest.mark.parametrize(
    ("heading", "rows", "sensors"),
    [
        ("station,sensor,temp", ["a,low,1.5", "a,top,1.5", "b,low,1.5"], ["a low", "a top", "b low"]),
        ("sensor,station,temp", ["p,a,1.5", "q,a,1.5", "r,b,1.5"], ["p", "q", "r"]),
        ("station,temp 1,temp 2", ["a,1.5,2.5", "b,1.5,"], ["a temp 1", "a temp 2", "b temp 1"]),
        ("site,plot,height,temp", ["x,a,1,1.5", "x,a,2,1.5", "x,b,1,1.5"], ["a 1", "a 2", "b 1"]),
    ],
)
@pytest.mark.filterwarnings("ignore:.*(has no values|Not read)")
def test_stations_with_several_sensors(tmp_path, heading, rows, sensors):
    table = lookout.clean(long_table(tmp_path, heading, *rows)).table
    assert placed(table) == set(zip("aab", sensors, strict=True))


@pytest.mark.parametrize("heading", ["sensor", "probe", "logger", "height"])
def test_the_sensors_of_one_station_stay_a_mast(tmp_path, heading):
    table = lookout.clean(long_table(tmp_path, f"station,{heading},temp", "a,low,1.5", "a,top,2.5")).table
    assert "station" not in table.columns and set(table["sensor"]) == {"low", "top"}


def test_frames(tmp_path):
    frame = pl.read_csv(long_table(tmp_path, "station_id,temp", "7.0,1.5", "8.0,2.5"), try_parse_dates=True)
    for data in (frame, frame.to_pandas(), frame.to_pandas().set_index(["time", "station_id"])):
        assert placed(lookout.clean(data).table) == {("7", "7"), ("8", "8")}


def test_a_list_of_sensors_overrules_the_column(tmp_path):
    listed = write_lines(tmp_path / "sensors.csv", "sensor,station", "a,mast", "b,mast")
    result = lookout.clean(long_table(tmp_path, "site,temp", "a,1.5", "b,2.5"), sensors=listed)
    assert placed(result.table) == {("mast", "a"), ("mast", "b")}


def test_a_cleaned_network_reads_back_as_a_network(tmp_path):
    file = long_table(tmp_path, "sensor,station,temp", "p,a,1.5", "q,b,2.5")
    call_command("clean", file, out=tmp_path / "out.csv", verbosity=0)
    assert placed(lookout.clean(tmp_path / "out.csv").table) == {("a", "p"), ("b", "q")}


@pytest.mark.slow
def test_the_verdicts_are_those_of_the_same_network_with_a_list():
    names = ["valley", "slope", "peak"]
    wide = pl.DataFrame(weather(60) - [0, 4, 10], names).with_columns(
        time=pl.Series([at(hour) for hour in range(60 * 24)])
    )
    listed = lookout.clean(wide, sensors=pl.DataFrame({"sensor": names, "station": names}))
    long = wide.unpivot(index="time", variable_name="station", value_name="temp")
    assert_frame_equal(lookout.clean(long).table, listed.table)
