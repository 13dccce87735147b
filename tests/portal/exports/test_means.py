"""A mean that is stamped at the end of its interval belongs to that interval."""

from datetime import datetime, timedelta

import pytest

from stations.formats import ReadOptions
from stations.models import Sensor, Station
from tests.network import send
from tests.portal.exports.files import download, open_netcdf, series, unzipped


def send_table(station, first, step, count, name="AirT_Avg", statistic="Avg"):
    """A Campbell table whose values count up from 1."""
    lines = [
        '"TOA5","Plot","CR1000","1234","CR1000.Std.32","CPU:plot.CR1","1","Means"',
        f'"TIMESTAMP","RECORD","{name}"',
        '"TS","RN","Deg C"',
        f'"","","{statistic}"',
        *(f'"{datetime.fromisoformat(first) + n * step}",{n},{n + 1}' for n in range(count)),
    ]
    return send(station, "\n".join([*lines, ""]).encode(), ReadOptions(utc_offset="+00:00"))


def means(client, **query):
    return [(row["period"], row["mean"]) for row in series(client, "new", **query)["results"]]


@pytest.fixture
def daily(empty_station):
    send_table(empty_station, "2024-01-30", timedelta(days=1), 5)


def test_a_daily_mean_is_named_for_the_day_that_it_covers(client, daily):
    days = ["2024-01-29", "2024-01-30", "2024-01-31", "2024-02-01", "2024-02-02"]
    assert means(client, resolution="day") == list(zip(days, range(1, 6), strict=True))
    assert means(client, resolution="month") == [("2024-01", 2), ("2024-02", 4.5)]
    assert means(client, resolution="day", start="2024-01-31", end="2024-01-31") == [("2024-01-31", 3)]
    following = series(client, "new", resolution="day", limit=2)["next"]
    assert [row["period"] for row in client.get(following).json()["results"]] == days[2:4]
    assert series(client, "new")["results"][0]["time"] == "2024-01-30T00:00:00Z"


def test_a_day_on_another_clock_goes_to_the_day_that_holds_most_of_it(client, daily):
    Station.objects.update(timezone="Europe/Zurich")
    assert means(client, resolution="day")[0] == ("2024-01-29", 1)


@pytest.mark.parametrize(("statistic", "hour"), [("Avg", "00"), ("Smp", "01")])
def test_an_hourly_mean_is_of_the_hour_before_its_stamp(client, empty_station, statistic, hour):
    send_table(empty_station, "2024-03-01T01:00", timedelta(hours=1), 24, "AirT", statistic)
    assert means(client, resolution="hour")[0] == (f"2024-03-01T{hour}:00+00:00", 1)
    whole_days = [row["share_measured"] == 1 for row in series(client, "new", resolution="day")["results"]]
    assert whole_days == ([True] if statistic == "Avg" else [False, False])


def test_the_api_netcdf_and_eml_say_what_a_reading_covers(client, daily):
    (sensor,) = client.get("/api/v1/stations/new/").json()["sensors"]
    assert (sensor["statistic"], sensor["step"]) == ("mean", 86_400)
    with open_netcdf(download(client, "nc", "new")) as dataset:
        time = dataset["time"][0]
        assert dataset["air_temperature"].cell_methods == "time: mean"
        assert dataset["time_bounds"][0].tolist() == [time - 86_400, time]
    assert "each the mean of the" in unzipped(download(client, "zip", "new"))["eml.xml"].decode()


def test_what_the_admin_says_stands_against_a_file(empty_station, daily):
    Sensor.objects.update(statistic="instant")
    upload = send_table(empty_station, "2024-02-04", timedelta(days=1), 3)
    assert Sensor.objects.get().statistic == "instant"
    assert "Settings page" in upload.report["warnings"][-1]
