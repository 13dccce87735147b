import pytest

from stations.formats import ReadOptions, UnreadableError, read_file
from stations.formats.sensor_list import read_sensor_list

HEADING = "sensor,station,latitude,longitude,elevation,height\n"


def read(text, encoding="utf-8"):
    return read_sensor_list(text.encode(encoding), "sensors.csv")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (HEADING + "a,Süd 1,46.5,-10.25,1250,2\nb,Süd 1,,,,\n", "utf-8"),
        (
            "Loggers 2024\r\n\r\n Station ;SENSOR;Lat;Lon;Elevation (m);Height [cm];Notes\r\n"
            "Süd 1; a ;46,5;−10,25;1 250;200;by the birch\r\nSüd 1;b;NA;NA;-;;\r\n;;;;;;\r\n",
            "utf-8-sig",
        ),
        (
            "Sensor ID\tStation name\tLatitude\tLongitude\tAltitude\tHeight\n"
            "a\tSüd 1\t46°30'N\t10.25° W\t1250 m\t2 m\n# a note\nb\tSüd 1\t46.50001\n",
            "utf-16",
        ),
    ],
)
def test_it_is_read_as_people_save_it(text, encoding):
    listed = read(text, encoding)
    assert [row[1:4] for row in listed.rows] == [("a", "Süd 1", 2), ("b", "Süd 1", None)]
    assert listed.coordinates == {"Süd 1": (46.5, -10.25, 1250)}


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("a,x\nb,y\na,z", "Line 4 lists “a” again, after line 2"),
        ("a,x,46,10\nb,x,47,10", "Line 3 gives station “x” the latitude 47.0, but line 2 gives 46.0"),
        ("a,x,120,46", "Line 2: “120” is not a possible latitude"),
        ("a,x,46 E,10", "“46 E” is not a possible latitude"),
        ("a,x,46,10,high", "“high” is not a possible elevation"),
        ('a,x,46,10,"1,250"', "could mark thousands or decimals"),
        ("a,x,46", "Line 2 gives station “x” a latitude but no longitude"),
        ("a,x,46,5,10,25,1250,2", "Line 2 has more cells"),
        ("a,,46,10", "Line 2 has no station"),
        ("", "lists no sensors"),
    ],
)
def test_a_refusal_names_the_line_and_the_cause(rows, cause):
    with pytest.raises(UnreadableError, match=f"^sensors.csv: .*{cause}"):
        read(HEADING + rows)


def test_a_file_with_no_such_heading_is_refused():
    with pytest.raises(UnreadableError, match="the columns sensor and station"):
        read("logger,plot\na,x\n")


def test_listed_columns_are_read_and_are_air_unless_their_headings_say_otherwise():
    data = (
        b"time,WS 2,Snow-1,plot_id_a,RH,x (hPa),Soil temp,3\n2024-05-01T00:00Z,1.5,2.5,3.5,40,5.5,6.5,7.5\n"
    )
    names = ["ws 2", "Snow-1", "plot_id_a", "RH", "x", "Soil temp", "3"]
    listed = read("sensor,station\n" + "".join(f"{name},s\n" for name in names))
    file = read_file(data, listed=listed)
    assert file.readings.height == len(names)
    assert [column.name for column in file.columns if not column.is_air] == ["RH", "x (hPa)", "Soil temp"]
    assert read_file(data, ReadOptions(("Soil temp",)), listed=listed).readings["value"].to_list() == [6.5]


@pytest.mark.parametrize(
    ("headings", "cells", "place"),
    [
        ("Lat (°S),Lon (°W)", "33.5,70.5", (-33.5, -70.5)),
        ("Lat (deg N),Longitude (degrees west)", "-33.5,-70.5", (-33.5, -70.5)),
        ("Lat (N/S),Lon (°W)", "33.5,70.5E", (33.5, 70.5)),
        ("Lat (south negative),Lon (-W)", "33.5,70.5", (33.5, 70.5)),
    ],
)
def test_a_heading_may_give_the_hemisphere(headings, cells, place):
    assert read(f"sensor,station,{headings}\na,s,{cells}\n").coordinates["s"][:2] == place
