"""A date stands for all of its day on the station's clock, however the clocks change in it."""

import io
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl
import pytest

from cleaning.labels.reviews import year_at
from cleaning.models import Label, Review
from portal.models import Release
from stations.clock import parse_moment
from stations.formats import ReadOptions
from stations.formats.events import read_events
from stations.formats.labels import read_labels
from stations.models import Station
from tests.network import as_csv, make_expert, send, work
from tests.portal.exports.files import RELEASE, download, series

SECOND = timedelta(seconds=1)
DAYS = [
    ("America/Santiago", "2024-04-06", 25),  # its last hour comes twice
    ("America/Santiago", "2024-09-08", 23),  # it has no midnight
    ("America/Santiago", "2024-09-07", 24),  # the midnight that ends it does not exist
    ("America/Havana", "2024-11-03", 25),  # its first hour comes twice
    ("America/Nuuk", "2024-03-30", 23),  # it has no last hour
    ("Europe/Zurich", "2024-10-27", 25),
]
every_day = pytest.mark.parametrize(("zone", "day", "length"), DAYS)


def assert_is_whole_day(start, end, zone, day, length):
    dates = [
        moment.astimezone(ZoneInfo(zone)).date() for moment in (start - SECOND, start, end, end + SECOND)
    ]
    assert [(one - date.fromisoformat(day)).days for one in dates] == [-1, 0, 0, 1]
    assert end + SECOND - start == timedelta(hours=length)


@every_day
def test_a_typed_date(zone, day, length):
    start, end = (parse_moment(day, ZoneInfo(zone), is_end=is_end) for is_end in (False, True))
    assert_is_whole_day(start, end, zone, day, length)


@every_day
def test_a_date_in_a_file_of_labels_or_events(zone, day, length):
    (label,) = read_labels(f"sensor,start,end\nair,{day},{day}\n".encode(), ReadOptions(timezone=zone))
    assert_is_whole_day(label.start, label.end, zone, day, length)
    events = read_events(
        f"date,event\n{day},taken in\n{day},put out\n".encode(), ReadOptions(), lambda *_: zone
    )
    assert [row.time for row in events.rows] == [label.start, label.end]


def test_a_year_whose_last_hour_comes_twice():
    station = Station(timezone="Asia/Dhaka")
    assert year_at(station, 2009).end + SECOND == year_at(station, 2010).start.astimezone(UTC)
    assert year_at(station, 2009).end == datetime(2009, 12, 31, 17, 59, 59, tzinfo=UTC)


@pytest.mark.parametrize(("zone", "day", "length"), [DAYS[0], DAYS[1], DAYS[4]])
def test_the_portal_gives_labels_reviews_and_releases_the_whole_day(client, db, zone, day, length):
    station = Station.objects.create(code="ridge", name="Ridge", timezone=zone)
    start = datetime.fromisoformat(f"{day}T00:00Z") - timedelta(days=1)
    send(station, as_csv(np.arange(96)[:, None] / 10, sensors=["air"], start=start))
    period = {"start": day, "end": day}
    assert len(series(client, **period)["results"]) == length
    assert len(pl.read_parquet(io.BytesIO(download(client, "parquet", **period)))) == length

    client.force_login(make_expert("expert", station))
    client.post("/api/v1/stations/ridge/labels/", period | {"sensor": "air"}, "application/json")
    client.post("/stations/ridge/reviews/add/", period)
    work()
    client.post("/releases/new/", RELEASE | period | {"publish": ""})
    work()
    for made in (Label.objects.get(), Review.objects.get(), Release.objects.get()):
        assert_is_whole_day(made.start, made.end, zone, day, length)
