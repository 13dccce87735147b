"""Which columns are read when nobody chooses."""

import pytest

from tests.stations.formats.reading import chosen, hourly, read, refusal, values


def table(heading):
    return hourly(heading, ",".join(["5.5"] * (heading.count(",") + 1)))


@pytest.mark.parametrize(
    "other",
    [
        "Taupunkttemperatur",
        "Dauwpuntstemperatuur",
        "Tdew",
        "Wassertemperatur",
        "Twater",
        "Snow temp (°C)",
        "T_snow",
        "Snow_cm",
        "Globe (°C)",
        "Leaf temperature",
        "Temperature (soil)",
        "TS_1_1_1 (°C)",
        "ch2 (lx)",
        "Air pressure",
        "inTemp",
        "temp -5cm",
        "temperature_850hPa",
    ],
)
def test_another_quantity_is_left(other):
    assert chosen(read(table(f"Temp,{other}"))) == ["Temp"]


@pytest.mark.parametrize(
    ("heading", "read_ones"),
    [
        ("north,south,Q7x", ["north", "south", "Q7x"]),
        ("air,spare", ["air", "spare"]),
        ("air,spare,RH", ["air"]),
        ("Air temp,Hive temp,Temp 10 m,RH", ["Air temp", "Temp 10 m"]),
        ("Mast_C,Drift,RH", ["Mast_C"]),
        ("Mast_B,Mast_C,Temp,RH", ["Temp"]),
        ("Alder,Birch,Cedar,Dell,Rain", ["Alder", "Birch", "Cedar", "Dell"]),
        ("AirT_Max,AirT_Avg,AirT_Min,AirT_Std", ["AirT_Avg"]),
        ("T_Avg(1),T_Max(1),T_Avg(2),T_Max(2)", ["T_Avg(1)", "T_Avg(2)"]),
        ("top_avg,top_max,low_avg,low_max", ["top_avg", "low_avg"]),
        ("tmin,tmean,tmax", ["tmean"]),
        ("Temp Out,Hi Temp,Low Temp", ["Temp Out"]),
        ("High Temp,Low Temp", ["High Temp", "Low Temp"]),
        ("temp_10min,temp_top", ["temp_10min", "temp_top"]),
        ("Park Ave,Park", ["Park Ave", "Park"]),
        ("Temp (°F),Temp (°C)", ["Temp (°C)"]),
        ("Temperatur,Stocktemperatur,Feuchte", ["Temperatur"]),
        ("TL,XA,XB,XC,XD,RF", ["TL"]),
        ("Austin TX temp,Memphis TN temp,Boston temp", ["Austin TX temp", "Memphis TN temp", "Boston temp"]),
        ("Max,Moritz", ["Max", "Moritz"]),
    ],
)
def test_a_column_needs_evidence_only_among_other_quantities(heading, read_ones):
    file = read(table(heading))
    assert chosen(file) == read_ones
    assert all(column.reason for column in file.columns)


def test_the_reason_names_the_column_that_decided():
    reasons = {c.name: c.reason for c in read(table("AirT_Avg,AirT_Max,spare,RH")).columns}
    assert "same probe as “AirT_Avg”" in reasons["AirT_Max"]
    assert "“RH”" in reasons["spare"]


@pytest.mark.parametrize("heading", ["Soil temp", "north,RH", "WatchdogErrors,Battery"])
def test_with_no_evidence_the_column_is_asked_for(heading):
    assert refusal(table(heading)).option == "columns"
    assert values(read(table(heading), columns=("2",))) == [5.5]


def test_extremes_alone_give_one_sensor_and_a_warning():
    file = read(table("Tmax,Tmin"))
    assert chosen(file) == ["Tmax"]
    assert "is a maximum" in file.warnings[0]


def test_a_row_under_the_names_may_name_the_quantity():
    text = "Time,1,2\nSite,Water meadow,Fen\nProperty,Temperature,Dew Point\n2024-06-13 13:00,5 °C,2 °C\n"
    assert values(read(text)) == [5]


def test_a_station_is_no_statistic():
    file = read("time,station,temp\n2024-06-13 13:00,Max,5.5\n2024-06-13 13:00,Min,6.5\n")
    assert [(column.chosen, column.statistic) for column in file.columns] == [(True, "")] * 2


def test_a_hobo_label_may_name_the_medium():
    names = '"Temp, °C (LGR S/N: 1, LBL: Air)","Temp, °C (LGR S/N: 1, LBL: Soil)"'
    assert values(read(hourly(names, "5,6"))) == [5]


def test_a_long_table_leaves_the_probe_in_the_soil():
    file = read("time,probe,temp\n2024-06-13 13:00,top,5.5\n2024-06-13 13:00,soil,6.5\n")
    assert chosen(file) == ["top"]


@pytest.mark.parametrize("visits", [1, 20])
def test_a_dated_table_above_the_readings_is_no_part_of_them(visits):
    history = "".join(f"{2000 + n}-05-01 00:00;{2001 + n}-04-30 00:00;41.5;8.25\n" for n in range(visits))
    file = read(f"Since;Until;Up;East\n{history}\nDate;Time;Air (°F);Note\n2024-06-13;13:00;54.5;ok\n")
    assert (chosen(file), values(file)) == (["Air (°F)"], [12.5])


def test_a_serial_number_in_the_first_row_alone_is_no_sensor():
    file = read(hourly("Celsius(°C),Serial Number", "5.5,010012345", *["6.5"] * 5))
    assert (chosen(file), values(file)) == (["Celsius(°C)"], [5.5, *[6.5] * 5])
    assert file.origin.serial == "010012345"


def test_extremes_that_are_named_below_the_heading_are_no_sensors():
    heading = ",Time,1,2,3\nS/N,,712345,712345,712345\n"
    heading += "Property,,Temperature,Maximum Temperature,Minimum Temperature\n"
    rows = "".join(f"{n},2024-06-13 0{n}:00,5.5 °C,6.5 °C,4.5 °C\n" for n in (1, 2))
    assert values(read(heading + rows)) == [5.5, 5.5]


def test_leaving_a_column_that_may_be_air_is_a_warning():
    file = read(table("AirT,Temp_young,top,Soil temp,RH"))
    assert file.warnings == [
        "Left out, but may be air temperature: “Temp_young”, “top”. Choose with --column."
    ]
    assert not read(table("AirT,Temp_young,RH"), columns=("AirT",)).warnings


@pytest.mark.parametrize("heading", ["tmpf,tmpc", "tempf,tempc", "AirTF_Avg,AirTC_Avg"])
def test_one_probe_in_two_units_is_one_sensor(heading):
    assert chosen(read(hourly(heading, "53.6,12.0"))) == heading.split(",")[1:]
