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
