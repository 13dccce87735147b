"""Each sensor keeps its own step and stamps, from storing to every download."""

from datetime import timedelta

import numpy as np
import polars as pl
import pytest

import lookout
from cleaning import queue
from cleaning.labels import editing
from cleaning.labels.verdicts import bulk_labels
from cleaning.models import Block, Cleaner, Episode, Job, Label
from cleaning.results.staleness import mark_stale
from cleaning.training.policy import retrain_older_formats
from stations.models import Sensor, Station
from tests.loggers import as_file, logged
from tests.network import START, results, send, work
from tests.portal.exports.files import EXTENSIONS, download, rows, series


def readings_in(table):
    return set(table.drop_nulls("raw").select("time", "sensor", "raw").rows())


def awkward():
    """Over the turn of a month: off phase, jittered, two in a slot, and a change of step."""
    twice = logged("twice", 3600, 24, after=20)
    return [
        logged("half past", 3600, 24, after=20, phase=1800),
        logged("jittered", 1800, 24, after=20, jitter=100),
        twice,
        twice[5::7].with_columns(pl.col("time") + timedelta(seconds=40)),
        logged("changed", 7200, 22, after=20),
        logged("changed", 1800, 24, after=22),
    ]


def test_an_hourly_sensor_beside_a_ten_minute_one_is_evaluated_after_thirty_days(client, empty_station):
    send(empty_station, as_file(logged("fast", 600, 31), logged("hourly", 3600, 20)))
    page = client.get("/stations/new/").text
    assert "480 readings of hourly" in page
    assert "No fault has been found." not in page
    assert "not evaluated</span>" in client.get("/stations/new/calendar/").text
    send(empty_station, as_file(logged("hourly", 3600, 31, after=20)))
    hourly = results(empty_station, "hourly")
    assert hourly.height == 31 * 24
    assert (hourly["flag"] == 1).mean() > 0.99
    assert "Not evaluated" not in client.get("/stations/new/").text


def test_slow_sensors_have_nothing_between_their_readings_nor_before_the_first(client, empty_station):
    slow, slowest = logged("slow", 4 * 3600, 40, after=3), logged("slowest", 12 * 3600, 40)
    send(
        empty_station, as_file(logged("hourly", 3600, 40), slow.filter(pl.int_range(pl.len()) != 50), slowest)
    )
    table = results(empty_station, "slow")
    assert table.height == 40 * 6
    assert table[:18].select("flag", "cleaned", "estimate").unique().rows() == [(9, None, None)]
    assert table["cleaned"][18 + 50] == pytest.approx(slow["value"][50], abs=1)
    assert set(results(empty_station, "slowest")["flag"]) == {2}
    chart = client.get("/stations/new/chart.json", {"sensor": "slow", "baseline": 1}).json()
    assert set(np.diff(chart["sensors"][0]["cleaned"]["x"])) == {4 * 3600}


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_every_reading_is_in_every_download_at_its_own_stamp(client, empty_station, extension):
    send(empty_station, as_file(*awkward()))
    found = [row for row in rows(download(client, extension, "new"), extension) if row["flag"]]
    expected = pl.concat(awkward()).with_columns(pl.col("time").dt.strftime("%FT%TZ"))
    assert {(r["time"], r["sensor"], r["raw"]) for r in found if r["flag"] != 9} == set(expected.rows())
    assert sum(row["flag"] == 9 for row in found) == 0


@pytest.mark.parametrize("resolution", ["native", "hour"])
def test_pages_join_to_the_whole(client, empty_station, resolution):
    send(empty_station, as_file(*awkward()))
    page, joined = series(client, "new", resolution=resolution, limit=37), []
    while True:
        joined += page["results"]
        if not page["next"]:
            break
        page = client.get(page["next"]).json()
    assert joined == series(client, "new", resolution=resolution)["results"]


def test_a_reading_is_found_by_its_stamp_though_its_slot_is_in_the_next_month(client, empty_station):
    early = logged("air", 3600, 23, after=21).with_columns(pl.col("time") - timedelta(seconds=5))
    send(empty_station, as_file(early))
    found = series(client, "new", start="2024-01-31T23:30Z", end="2024-01-31")["results"]
    assert [row["time"] for row in found] == ["2024-01-31T23:59:55Z"]


def test_a_fault_is_found_though_two_sensors_never_read_together():
    day = (pl.col("time") - START).dt.total_days()
    offset = logged("half past", 3600, 45, phase=1800).with_columns(
        pl.col("value") + 5 * day.is_between(30, 33)
    )
    table = lookout.clean(pl.concat([logged("fast", 600, 45), logged("on the hour", 3600, 45), offset])).table
    assert table.filter(pl.col("flag") > 2)["sensor"].to_list() == ["half past"] * 96


def test_summaries_count_each_sensors_own_steps(client, empty_station):
    hourly = logged("hourly", 3600, 3).filter(pl.int_range(pl.len()) != 30)
    send(empty_station, as_file(logged("fast", 600, 3), hourly))
    day = series(client, "new", resolution="day", start="2024-01-11", end="2024-01-11")["results"]
    shares = {row["sensor"]: (row["steps"], row["share_missing"]) for row in day}
    assert shares == {"fast": (144, 0), "hourly": (24, round(1 / 24, 6))}


def test_a_finer_sensor_that_joins_later_refines_the_grid_until_it_is_withdrawn(empty_station):
    hourly, fast = logged("hourly", 3600, 25), logged("fast", 600, 25, after=23, phase=300)
    send(empty_station, as_file(hourly))
    upload = send(empty_station, as_file(fast))
    assert (empty_station.step, empty_station.phase) == (600, 300)
    assert readings_in(results(empty_station)) == {*hourly.rows(), *fast.rows()}
    assert set(Sensor.objects.values_list("code", "step", "phase")) == {
        ("hourly", 3600, 0),
        ("fast", 600, 300),
    }
    queue.enqueue(Job.Kind.WITHDRAW, empty_station, upload=upload, by="a test")
    work()
    assert Station.objects.get().step == 3600


def test_a_step_chosen_in_the_admin_stands_and_loses_no_reading(empty_station):
    send(empty_station, as_file(logged("air", 600, 4)))
    Station.objects.update(step=3600)
    mark_stale(Station.objects.get())
    send(empty_station, as_file(logged("air", 600, 5, after=4)))
    assert (empty_station.step, results(empty_station)["raw"].count()) == (3600, 5 * 144)


def test_the_order_of_arrival_does_not_matter(empty_station):
    late = logged("late", 3600, 95, after=93, phase=1200)
    pieces = [logged("air", 3600, 25), late, logged("late", 3600, 2, phase=1200)]
    for piece in pieces:
        send(empty_station, as_file(piece))
    whole = Station.objects.create(code="whole", name="Whole", lends_readings=False)
    send(whole, as_file(*pieces))
    assert results(empty_station).equals(results(whole))


def test_a_label_takes_just_the_readings_stamped_in_it(empty_station):
    send(empty_station, as_file(*awkward()))
    for code, row in (("half past", 7), ("jittered", 9), ("twice", 6)):
        stamp = results(empty_station, code)["time"][row]
        label = Label(sensor=Sensor.objects.get(code=code), start=stamp, end=stamp, grade="bad")
        editing.add(empty_station, [label], None)
        assert results(empty_station, code).filter(flag=3)["time"].to_list() == [stamp]


def test_an_episode_and_its_label_keep_to_the_sensors_stamps(empty_station):
    air = logged("air", 3600, 3, jitter=200)
    broken = air.with_columns(
        value=pl.when(pl.int_range(pl.len()).is_between(9, 14)).then(-6999).otherwise("value")
    )
    send(empty_station, as_file(broken))
    episode = Episode.objects.get()
    (label,) = bulk_labels([episode], confirm=True)
    assert (episode.start, episode.end) == (label.start, label.end) == (air["time"][9], air["time"][14])
    editing.add(empty_station, [label], None)
    assert Episode.objects.get().verdict == "confirmed"


def test_a_station_from_before_gains_its_own_rows_unasked(empty_station):
    tables = [*(logged(f"hourly {n}", 3600, 2) for n in range(7)), logged("fast", 600, 2)]
    send(empty_station, as_file(*tables))
    Station.objects.update(step=3600, step_is_fixed=True)
    Sensor.objects.update(step=None, phase=None, finest_step=None)
    Cleaner.objects.update(published_sensors={})
    Block.objects.all().delete()
    retrain_older_formats()
    work()
    assert Station.objects.get().step == 600
    assert readings_in(results(empty_station)) == set(pl.concat(tables).rows())
