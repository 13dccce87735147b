"""Hours, days and months, and the choice of values."""

from collections import defaultdict
from datetime import UTC, datetime
from statistics import mean
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from portal.exports.periods import Resolution, edges
from stations.models import Station
from tests.network import GAP_ROWS, SENTINEL_ROWS, as_csv, at, send
from tests.portal.exports.files import series


def one_row(client, sensor, row, **query):
    moment = at(row).isoformat()
    (found,) = series(client, sensor=sensor, start=moment, end=moment, **query)["results"]
    return found


def test_an_estimate_is_a_value_only_when_gap_filling_is_asked_for(client, station):
    fault, gap = ("low", SENTINEL_ROWS.start), ("high", GAP_ROWS.start)
    assert one_row(client, *fault, values="raw")["value"] == -6999
    for place in (fault, gap):
        assert one_row(client, *place, values="accepted")["value"] is None
        filled = one_row(client, *place)
        assert filled["value"] == filled["estimate"] == pytest.approx(5, abs=12)


@pytest.mark.parametrize(
    ("values", "shares"),
    [("raw", (20, 0, 4)), ("accepted", (20, 0, 4)), ("filled", (20, 4, 0))],
)
def test_the_shares_tell_measured_from_estimated_and_missing(client, station, values, shares):
    day = one_row(client, "low", SENTINEL_ROWS.start, resolution="day", values=values)
    found = [day[f"share_{name}"] * day["steps"] for name in ("measured", "estimated", "missing")]
    assert found == pytest.approx(shares, abs=1e-4)
    assert day["minimum"] > -20


@pytest.mark.parametrize("zone", ["America/Los_Angeles", "Asia/Kathmandu", "America/Havana"])
@pytest.mark.parametrize(("resolution", "pattern"), [("day", "%Y-%m-%d"), ("month", "%Y-%m")])
def test_summaries_agree_with_grouping_the_readings_by_local_date(client, station, zone, resolution, pattern):
    Station.objects.update(timezone=zone)
    groups = defaultdict(list)
    for row in series(client, sensor="middle")["results"]:
        local = datetime.fromisoformat(row["time"]).astimezone(ZoneInfo(zone))
        groups[local.strftime(pattern)].append(row["cleaned"])
    found = series(client, sensor="middle", resolution=resolution)["results"]
    assert [row["period"] for row in found] == list(groups)
    for row, values in zip(found, groups.values(), strict=True):
        assert (row["minimum"], row["maximum"]) == (min(values), max(values))
        assert row["mean"] == pytest.approx(mean(values), abs=0.00051)
        assert row["share_missing"] == pytest.approx(1 - len(values) / row["steps"], abs=1e-6)


def test_the_repeated_hour_is_two_hours_in_a_day_of_25(client, empty_station):
    Station.objects.filter(code="new").update(timezone="Europe/Zurich")
    start = datetime(2024, 10, 26, 22, tzinfo=UTC)
    send(empty_station, as_csv(np.arange(31.0)[:, None], sensors=["air"], start=start))
    hours = series(client, "new", resolution="hour")["results"]
    assert [(row["period"], row["mean"]) for row in hours[2:4]] == [
        ("2024-10-27T02:00+02:00", 2),
        ("2024-10-27T02:00+01:00", 3),
    ]
    days = series(client, "new", resolution="day")["results"]
    assert [(row["time"], row["steps"], row["mean"], row["share_missing"]) for row in days] == [
        ("2024-10-26T22:00:00Z", 25, 12, 0),
        ("2024-10-27T23:00:00Z", 24, 27.5, 0.75),
    ]


def test_a_period_cut_by_start_or_end_is_given_whole(client, station):
    whole = series(client, resolution="month")["results"][3:6]
    assert series(client, resolution="month", start="2024-02-10", end="2024-02-11")["results"] == whole


def test_a_day_that_a_zone_skipped_is_no_period():
    first, last = (int(datetime(2011, 12, day, 20, tzinfo=UTC).timestamp()) for day in (29, 30))
    assert np.diff(edges(first, last, Resolution.DAY, ZoneInfo("Pacific/Apia"))).tolist() == [86_400] * 2
