"""The reader says which of the chosen columns are known not to be air temperature."""

import pytest

from stations.formats import ReadOptions, read_file
from stations.formats.sensor_list import read_sensor_list
from tests.logger_files import hours, tomst
from tests.stations.formats.reading import hourly, read, values

NOT_AIR = ["soil", "T_soil", "Soil_10cm", "Water temp", "PTemp_C", "Surface T", "RH", "Dewpoint", "Battery"]
PLACES = ["WS 2", "Snow-1", "Wet meadow", "Water Tower", "Road"]


def not_air(file):
    return [column.name for column in file.columns if column.chosen and not column.is_air]


def read_listed(name, variable=""):
    listed = read_sensor_list(f"sensor,station,variable\n{name},s,{variable}\n".encode(), "sensors.csv")
    return read_file(hourly(name, "5.5").encode(), ReadOptions(utc_offset="+00:00"), listed=listed)


@pytest.mark.parametrize("name", NOT_AIR)
def test_however_it_is_chosen(name):
    assert not_air(read(hourly(f"air,{name}", "1.5,5.5"), columns=("air", name))) == [name]
    assert not_air(read(hourly(name, "5.5"), columns=("2",))) == [name]
    assert not_air(read_listed(name)) == [name]
    assert not_air(read(hourly("sensor,value", f"{name},5.5"))) == [name]


@pytest.mark.parametrize("name", PLACES)
def test_a_sensor_may_be_named_after_its_place(name):
    for file in (read_listed(name), read(hourly("sensor,value", f"{name},5.5"))):
        assert (values(file), not_air(file)) == ([5.5], [])


def test_the_lists_variable_overrides_the_heading():
    assert not_air(read_listed("Soil temp", "air_temperature")) == []
    assert not_air(read_listed("Temp", "water_temperature")) == ["Temp"]


def test_a_long_tables_sensor_or_column_may_be_the_soil():
    rows = "".join(f"2024-06-13 0{h}:00,{name},5.5,6.5\n" for h in "12" for name in ("top", "soil"))
    file = read(f"time,sensor,temp,RH\n{rows}", columns=("temp", "RH"))
    assert not_air(file) == ["top RH", "soil", "soil RH"]


def test_a_format_may_know_what_no_heading_says():
    file = read(tomst(1, hours(0, 3))[1], columns=("T1", "T2", "T3", "moisture"))
    assert not_air(file) == ["T1", "T2", "moisture"]


@pytest.mark.parametrize(("heading", "unit"), [("air,soil,RH", "F"), ("air (°F),soil (°F),RH", "")])
def test_only_temperatures_are_converted(heading, unit):
    assert values(read(hourly(heading, "50,41,68"), columns=("2", "3", "4"), unit=unit)) == [10, 5, 68]


def test_humidity_alone_is_not_taken_for_fahrenheit():
    file = read(hourly("RH", *range(70, 90)), columns=("RH",))
    assert (values(file), file.warnings) == (list(range(70, 90)), [])
