"""A station's sensors settle what a file leaves in doubt."""

import pytest

from stations import saved_options
from stations.models import Sensor
from tests.stations.test_streams import counts, send


@pytest.mark.parametrize("uses_remembered", [True, False])
@pytest.mark.parametrize("heading", ["AirT,Temp_forest,RH", "top,bottom,battery"])
def test_a_sensor_goes_on_unless_its_column_is_another_quantity(empty_station, heading, uses_remembered):
    first, second, other = names = heading.split(",")
    for code in names:
        Sensor.objects.create(station=empty_station, code=code)
    data = f"time,{heading}\n2024-04-01T00:00Z,1.5,2.5,3.6\n".encode()
    upload = send(empty_station, data, uses_remembered=uses_remembered)
    assert counts() == {first: 1, second: 1, other: 0}
    assert f"“{other}” is a sensor here, but was not read" in upload.report["warnings"][0]
    assert saved_options.read(upload).readings.height == 2


def batch(heading, hour, *rows):
    return (f"time,{heading}\n" + "".join(f"2024-04-01T0{hour}:00Z,{row}\n" for row in rows)).encode()


@pytest.mark.parametrize(
    ("heading", "rest", "names"),
    [
        ("station,temp", "1.5", [""]),
        ("serial,temp", "1.5", [""]),
        ("site,temp 1,temp 2", "1.5,2.5", [" temp 1", " temp 2"]),
        ("station,variable,value", "air,1.5", [" air"]),
    ],
)
def test_a_long_tables_batch_of_one_site_goes_to_that_sites_sensors(empty_station, heading, rest, names):
    for code in (f"{site}1234{name}" for site in "AB" for name in names):
        Sensor.objects.create(station=empty_station, code=code)
    for hour, sites in enumerate(["AB", "A", "B", "B"]):
        send(empty_station, batch(heading, hour, *(f"{site}1234,{rest}" for site in sites)))
    assert counts() == {f"{site}1234{name}": n for site, n in (("A", 2), ("B", 3)) for name in names}


def test_sites_that_only_ever_come_alone_do_not_share_a_sensor(empty_station):
    sent = [send(empty_station, batch("station,temp", n, f"{site},1.5")) for n, site in enumerate("ABA")]
    assert [upload.status for upload in sent] == ["stored", "held", "stored"]
