import pytest

from tests.stations.formats.reading import hourly, read, refusal, values

AIR = [1.3, 0.4, -0.8, -1.7, -1.1, 0.9, 2.2, 3.6, 4.1, 4.4]


def scaled(factor, shift=0):
    return [f"{round(value * factor + shift, 2):g}" for value in AIR]


@pytest.mark.parametrize("name", ["air (±0.1 °C)", "air Pt100 1/10 DIN", "air (resolution 0.1 °C)"])
def test_a_tolerance_is_no_scale(name):
    assert values(read(hourly(name, 3, 4))) == [3, 4]


@pytest.mark.parametrize(
    ("name", "factor"), [("air (0.1 °C)", 10), ("air (1/100 °C)", 100), ("Temp x10", 10)]
)
def test_a_scale_in_the_heading_is_applied_and_reported(name, factor):
    file = read(hourly(name, *scaled(factor)))
    assert values(file) == AIR
    assert "--scale 1 " in file.warnings[0]


def test_values_with_decimals_are_not_tenths():
    file = read(hourly("air (0.1 °C)", *AIR))
    assert values(file) == AIR
    assert "--scale 0.1" in file.warnings[0]


@pytest.mark.parametrize(
    ("cells", "scale"), [(scaled(10), "0.1"), (scaled(10, 200), "0.1"), (scaled(100, 2000), "0.01")]
)
def test_whole_numbers_that_air_cannot_make_are_asked_about(cells, scale):
    refused = refusal(hourly("air", *cells))
    assert refused.option == "scale"
    assert f"--scale {scale} " in str(refused)
    assert values(read(hourly("air", *cells), scale="1")) == list(map(float, cells))


def test_whole_degrees_are_read_and_reported():
    file = read(hourly("air", *range(10)))
    assert values(file) == list(range(10))
    assert "whole °C" in file.warnings[0]


def test_a_scale_comes_before_the_unit_and_spares_sentinels():
    assert values(read(hourly("air", 545, -9999), scale="0,1", unit="F")) == [12.5, -9999]
    assert values(read(hourly("air", 999, -99, -999), scale="0.01")) == [9.99, -0.99, -999]


@pytest.mark.parametrize("scale", ["0", "-1", "tenths", "nan", "1e99"])
def test_an_invalid_scale_is_refused(scale):
    assert refusal(hourly("air", 5), scale=scale).option == "scale"


@pytest.mark.parametrize("text", [hourly("temp", *scaled(1.8, 32)), hourly("temp,wind (mph)", "30.1,4")])
def test_cold_fahrenheit_is_asked_about(text):
    assert refusal(text).option == "unit"
    assert values(read(text, unit="F"))[0] < 2


def test_a_warm_column_with_no_unit_is_reported():
    assert "--unit F" in read(hourly("air", 31.3, 35.1, 42.7)).warnings[0]


@pytest.mark.parametrize("cell", [36.5, 2.5])
def test_a_column_with_no_unit_is_read_as_it_agrees_with_its_neighbour(cell):
    file = read(hourly("a (°F),b", f"36.5,{cell}"))
    assert values(file) == [2.5, 2.5]
    assert "“b” has no unit" in file.warnings[0]


def test_weewx_gives_each_row_its_unit():
    assert values(read("dateTime,usUnits,outTemp\n1718283600,1,36.5\n1718287200,17,2.5\n")) == [2.5, 2.5]


def test_ghcn_daily_is_in_tenths_only_where_it_is_padded():
    heading = '"STATION","DATE","PRCP","TAVG"\n'
    assert values(read(f'{heading}"XX1","2024-01-14","    3","  -25"\n')) == [-2.5]
    assert values(read(f'{heading}"XX1","2024-01-14","0.3","-2.5"\n')) == [-2.5]
    assert "--unit F" in str(refusal(f'{heading}"XX1","2024-01-14","0.01","27"\n'))
