import numpy as np
import pytest

from cleaning.models import Block
from cleaning.training.policy import retrain_older_formats
from stations.models import Station
from tests.network import GAP_ROWS, OFFSET_ROWS, SENTINEL_ROWS, at, label, weather, work


def chart(client, **query):
    return client.get("/stations/ridge/chart.json", query).json()


def test_thinning_keeps_the_extremes_and_an_error_code_does_not_flatten_the_axis(station, client):
    data = chart(client, start="2024-01-01", sensor="low")
    (low,) = data["sensors"]
    sound = weather()[weather()[:, 0] > -100, 0]
    assert len(low["cleaned"]["y"]) < len(sound) * 0.6
    assert (min(low["cleaned"]["y"]), max(low["cleaned"]["y"])) == (sound.min(), sound.max())
    assert -6999 in low["flagged"]["very_bad"]["y"]
    assert data["range"][0] > -20


def test_a_day_comes_reading_by_reading_on_the_stations_clock(station, client):
    Station.objects.update(timezone="Etc/GMT+8")
    (low,) = chart(client, start="2024-01-12", end="2024-01-12", sensor="low", baseline=1)["sensors"]
    assert low["cleaned"]["y"] == weather()[56:80, 0].tolist()
    assert low["cleaned"]["x"][0] == at(48).timestamp()
    assert len(low["baseline"]["y"]) == 24


def test_episodes_and_labels_come_with_their_words(station, client):
    label(station, "middle", slice(1210, 1220), kind="sun", source="A technician")
    data = chart(client, start="2024-02-28", end="2024-03-06")
    assert "check the calibration" in data["episodes"][0]["text"]
    assert data["labels"][0]["text"] == "Label by A technician. middle: bad, lost sun shield."
    assert data["sensors"][1]["band"]["x"] and not data["sensors"][0]["band"]["x"]


def test_a_period_outside_the_record_is_empty_and_a_bad_one_is_explained(station, client):
    assert (
        chart(client, start="1999-01-01", end="1999-02-01")["note"] == "There are no readings in this period."
    )
    assert "not a date" in chart(client, start="soon")["detail"]
    assert "whole number of pixels" in chart(client, width="wide")["detail"]


def during(line, rows):
    first, last = at(rows.start).timestamp(), at(rows.stop - 1).timestamp()
    return [y for x, y in zip(line["x"], line["y"], strict=True) if first <= x <= last and y is not None]


def test_a_measurement_and_its_estimate_are_separate_lines(station, client):
    low, middle, high = chart(client, start="2024-01-28", end="2024-03-28")["sensors"]
    assert set(during(middle["measured_bad"], OFFSET_ROWS)) <= set(weather()[OFFSET_ROWS, 1])
    assert np.mean(during(middle["measured"], OFFSET_ROWS)) == pytest.approx(
        np.mean(during(middle["estimated"], OFFSET_ROWS)) + 6, abs=0.5
    )
    assert np.mean(during(middle["difference_bad"], OFFSET_ROWS)) == pytest.approx(6, abs=0.3)
    for sensor, rows in [(low, SENTINEL_ROWS), (high, GAP_ROWS)]:
        assert during(sensor["estimated"], rows) and not during(sensor["measured"], rows)
    assert not during(middle["estimated"], slice(0, OFFSET_ROWS.start))


def test_a_long_period_is_daily_means_in_which_an_offset_is_a_step(station, client):
    data = chart(client, start="2024-01-10")
    low, middle, _ = data["sensors"]
    assert (data["mean_days"], data["has_markers"]) == (1, False)
    days = np.nanmean(np.where(weather() < -100, np.nan, weather())[:, 0].reshape(-1, 24), axis=1)
    assert low["measured"]["y"] == pytest.approx(days, abs=0.006)
    assert during(middle["difference_bad"], slice(0, 2400)) == pytest.approx(4 * [6], abs=0.2)
    assert max(map(abs, low["difference"]["y"])) < 0.3
    assert chart(client, start="2024-03-01", end="2024-03-03")["has_markers"]


def test_a_lane_has_the_label_in_force_and_tells_good_from_bad(station, client):
    label(station, "high", slice(0, 240), "very_bad")
    label(station, "high", slice(120, 240), "good")
    low, middle, high = (sensor["lane"] for sensor in chart(client, start="2024-01-10")["sensors"])

    def rows(periods):
        return [(second - at(0).timestamp()) / 3600 for period in periods for second in period]

    assert rows(high["bad"]) == pytest.approx([0, 120], abs=3)
    assert rows(high["good"]) == pytest.approx([120, 240], abs=3)
    assert rows(middle["episode"]) == pytest.approx([OFFSET_ROWS.start, OFFSET_ROWS.stop], abs=3)
    assert low["bad"] == low["good"] == high["episode"] == []


def test_results_without_differences_are_drawn_and_cleaned_again_once(station, client):
    Block.objects.update(departures=b"", climatology=None)
    for start in ("2024-01-10", "2024-04-01"):
        data = chart(client, start=start)
        assert not data["has_differences"] and data["sensors"][0]["measured"]["y"]
    retrain_older_formats()
    work()
    assert chart(client)["has_differences"]
    retrain_older_formats()
    assert not chart(client)["is_stale"]


@pytest.mark.parametrize(
    ("query", "sensors"),
    [
        ("", ["middle", "low"]),
        ("start=2024-03-01T12:00&end=2024-03-02", ["middle"]),
        ("day=2024-01-31", ["low"]),
        ("sensor=low", ["low"]),
        ("kind=offset", ["middle"]),
        ("verdict=confirmed", []),
        ("start=soon", []),
    ],
)
def test_the_list_of_episodes_has_the_charts_period_and_its_own_filters(station, client, query, sensors):
    listed = client.get(f"/stations/ridge/?{query}").context["page"]
    assert [episode.sensor.code for episode in listed] == sensors
