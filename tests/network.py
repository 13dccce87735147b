"""Small simulated stations, put in by the same door as real data."""

from datetime import UTC, datetime, timedelta

import numpy as np
from django.contrib.auth.models import User

from cleaning.jobs import importing
from cleaning.jobs.runner import run_due
from cleaning.labels import editing, reviews
from cleaning.models import Job, Label, Review
from cleaning.results.reading import published
from stations.formats import ReadOptions
from stations.models import Station

START = datetime(2024, 1, 10, tzinfo=UTC)
HOUR = timedelta(hours=1)
SENSORS = ("low", "middle", "high")
DAYS = 100
PASSWORD = "a test password"
# Rows of the faults that `weather` holds.
SENTINEL_ROWS = slice(500, 506)  # low
OFFSET_ROWS = slice(1200, 1300)  # middle, +6 °C
GAP_ROWS = slice(1800, 1812)  # high


def at(row):
    return START + row * HOUR


def weather(days=DAYS):
    """Hourly values by time and sensor. A longer record starts with the shorter one."""
    hours = np.arange(max(days, DAYS) * 24)
    fronts = 3 * np.sin(hours / 41) + 2 * np.sin(hours / 17)
    air = (
        5 + 4 * np.sin(hours * 2 * np.pi / 24) + fronts + np.random.default_rng(0).normal(0, 0.3, len(hours))
    )
    values = air[:, None] + np.random.default_rng(1).normal(0, 0.1, (len(hours), len(SENSORS)))
    values[SENTINEL_ROWS, 0] = -6999
    values[OFFSET_ROWS, 1] += 6
    values[GAP_ROWS, 2] = np.nan
    return values[: days * 24].round(2)


def as_csv(values, first_row=0, sensors=SENSORS, start=START):
    lines = [
        f"{start + (first_row + row) * HOUR:%Y-%m-%dT%H:%M:%SZ},"
        + ",".join("" if np.isnan(value) else str(value) for value in cells)
        for row, cells in enumerate(values)
    ]
    return "\n".join([",".join(["time", *sensors]), *lines, ""]).encode()


def work():
    """Do what the workers would."""
    run_due()
    unfinished = list(Job.objects.exclude(status__in=["done", "refused"]).values_list("kind", "message"))
    assert not unfinished, unfinished


def send(station, data, options=None, **fields):
    """Import a file and finish all that follows. Returns the upload."""
    job = importing.accept(station, "readings.csv", data, options or ReadOptions(), **fields)
    work()
    job.upload.refresh_from_db()
    station.refresh_from_db()
    return job.upload


def cleaned_station(code="ridge", days=DAYS):
    station = Station.objects.create(
        code=code, name=code.title(), latitude=44.2, longitude=-122.2, elevation=900
    )
    send(station, as_csv(weather(days)))
    return station


def make_expert(name, *stations):
    user = User.objects.create_user(name, f"{name}@example.org", PASSWORD)
    user.stations.set(stations)
    return user


def results(station, sensor=None):
    """The published table, or one sensor's rows of it."""
    table = published(list(station.sensors.all())).table()
    return table.filter(sensor=sensor) if sensor else table


def label(station, sensor, rows, grade="bad", author=None, **fields):
    made = Label(
        sensor=station.sensors.get(code=sensor),
        start=at(rows.start),
        end=at(rows.stop - 1),
        grade=grade,
        **fields,
    )
    editing.add(station, [made], author)
    return made


def review(station, rows, **fields):
    made = Review(station=station, start=at(rows.start), end=at(rows.stop - 1), **fields)
    reviews.mark_reviewed(made, None)
    return made
