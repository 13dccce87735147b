import pytest

from tests.stations.formats.reading import chosen, hourly, read, refusal, skipped, values


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("air (°F)", "54.5"),
        ("AirT_F", "54.5"),
        ("air [K]", "285.65"),
        ("temp_K", "285.65"),
        ("Sensor_F", "12.5"),
        ("air", "54.5°F"),
    ],
)
def test_a_stated_unit_is_converted(name, cell):
    assert values(read(hourly(name, cell))) == [12.5]


@pytest.mark.parametrize(("unit", "cell"), [("F", 54.5), ("K", 285.65)])
def test_sentinels_are_never_converted(unit, cell):
    sentinels = [-6999, -7999, -9999, -888.88, 6999, -99.9]
    assert values(read(hourly("air", cell, *sentinels, "NAN", "INF", ""), unit=unit)) == [12.5, *sentinels]


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("−1.5", -1.5),
        ("(1.5)", -1.5),
        ("1.5-", -1.5),
        ("１.５", 1.5),
        ("+1.5", 1.5),
        ("-.5", -0.5),
        ("1.5E1", 15),
        ('"-1,5"', -1.5),
        ('"-9,999"', -9999),
        ('"-9,999.0"', -9999),
    ],
)
def test_a_number_may_be_spelled_in_many_ways(cell, value):
    assert values(read(hourly("air", 2.5, cell, 2.5))) == [2.5, value, 2.5]


def test_a_garbled_cell_is_reported_and_the_rest_of_its_row_kept():
    file = read(hourly("a,b", "1,2", "1.2.3,4", "5,6"))
    assert (values(file), skipped(file)) == ([1, 2, 4, 5, 6], [3])
    assert "“1.2.3” in “a”" in file.skipped[0].reason


def test_an_empty_column_does_not_stop_the_others():
    file = read(hourly("a,b,c", "NAN,1,", "NAN,2,"))
    assert (values(file), file.warnings) == ([1, 2], ["“c” is blank.", "“a” has no values."])


@pytest.mark.parametrize(
    ("name", "cells", "unit"), [("air", (68, 75), "F"), ("air", (280, 281), "K"), ("air (K)", (5, 6), "C")]
)
def test_an_implausible_unit_is_questioned(name, cells, unit):
    refused = refusal(hourly(name, *cells))
    assert refused.option == "unit"
    assert f"--unit {unit}" in str(refused)


def test_a_unit_that_the_user_gives_is_only_warned_of():
    file = read(hourly("air", 68, 75), unit="C")
    assert values(file) == [68, 75]
    assert "implausible" in file.warnings[0]


def test_a_broken_sensor_among_sound_ones_is_read():
    assert chosen(read(hourly("top,TC1,ail178", "5,85,-6999", "6,86,-6999"))) == ["top", "TC1", "ail178"]


def test_what_is_evidently_something_else_is_left_out():
    file = read(hourly("RECORD,Batt_Volt,RH,PTemp,P1,t3m,north", "1,12.5,50,20,1013,5,6"))
    assert [(c.name, c.unit, c.height) for c in file.columns if c.chosen] == [("t3m", "C", 3)]
    assert len(file.columns) == 7


@pytest.mark.parametrize("column", ["Soil (°C)", "3", "soil", "SOIL(°c)"])
def test_a_column_is_chosen_by_name_or_position(column):
    assert values(read(hourly("air,Soil (°C)", "1,2"), columns=(column,))) == [2]


@pytest.mark.parametrize("columns", [("wind",), ("air", "9"), ("1",)])
def test_an_unknown_column_is_refused_with_the_choices(columns):
    refused = refusal(hourly("air,soil", "1,2"), columns=columns)
    assert refused.option == "columns"
    assert "“air”, “soil”" in str(refused)


def test_columns_of_one_name_stay_apart():
    assert chosen(read(hourly("air,air", "1,2"))) == ["air", "air (2)"]


def test_a_row_above_tells_repeated_names_apart():
    assert chosen(read("logger,Port 1,Port 2\n" + hourly("air,air", "1,2"))) == ["Port 1 air", "Port 2 air"]


def test_a_place_is_not_mistaken_for_what_it_is_named_after():
    names = ["Wind River", "Snow Lake", "Humboldt", "Probe #1", "N"]
    assert chosen(read(hourly(",".join(names), "5,5,5,5,5"))) == names


def test_a_row_below_tells_repeated_names_apart():
    file = read("time,air,air\n,2 m,10 m\n2024-06-13 13:00,5,6\n")
    assert [(column.name, column.height) for column in file.columns] == [("air 2 m", 2), ("air 10 m", 10)]


def test_a_height_may_have_a_decimal_comma():
    assert read("time;Temp 1,5 m\n2024-06-13 13:00;5,5\n").columns[0].height == 1.5
