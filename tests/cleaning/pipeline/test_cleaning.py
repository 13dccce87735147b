import numpy as np
import pytest

from cleaning.models import Block, Cleaner, Episode
from cleaning.results.record import MonthLayouts
from cleaning.results.staleness import mark_stale
from stations.models import Reading
from tests.network import (
    DAYS,
    GAP_ROWS,
    OFFSET_ROWS,
    SENTINEL_ROWS,
    as_csv,
    at,
    label,
    results,
    send,
    weather,
    work,
)


def episodes():
    return list(Episode.objects.values_list("sensor__code", "start", "end", "kind", "size", "is_open"))


def assert_same_as_cleaning_afresh(station):
    table, found = results(station), episodes()
    Block.objects.all().delete()
    Episode.objects.all().delete()
    mark_stale(station)
    work()
    assert results(station).equals(table)
    assert episodes() == found


def test_a_station_is_trained_and_cleaned_with_no_further_command(station):
    low, middle, high = (results(station, name) for name in ("low", "middle", "high"))
    assert str(Cleaner.of(station).published_model) == "tower v1"
    assert low[SENTINEL_ROWS].select("raw", "flag", "reason").unique().rows() == [(-6999, 4, "sentinel")]
    assert np.abs(middle["cleaned"][OFFSET_ROWS] - (weather()[OFFSET_ROWS, 1] - 6)).max() < 1
    assert high["flag"][GAP_ROWS].unique().to_list() == [9]
    assert high["cleaned"].null_count() == 0


def test_an_episode_says_what_to_do(station):
    episode = Episode.objects.get(kind="offset")
    assert (episode.sensor.code, episode.start, episode.is_open) == ("middle", at(OFFSET_ROWS.start), False)
    assert episode.size == pytest.approx(6, abs=0.3)
    assert "check the calibration" in episode.explanation


def test_with_too_little_history_only_the_checks_apply(empty_station):
    send(empty_station, as_csv(weather(25)))
    flags = results(empty_station, "low")["flag"]
    assert flags[SENTINEL_ROWS].unique().to_list() == [4]
    assert (flags == 2).sum() == 25 * 24 - 6
    send(empty_station, as_csv(weather(35)))
    assert (results(empty_station, "low")["flag"] == 1).mean() > 0.95


def test_new_readings_are_cleaned_from_a_saved_state_and_not_from_the_start(station, monkeypatch):
    months, lay = [], MonthLayouts.of
    monkeypatch.setattr(
        MonthLayouts, "of", lambda self, m, **reach: months.append(m) or lay(self, m, **reach)
    )
    send(station, as_csv(weather(DAYS + 1)[-24:], DAYS * 24))
    assert str(np.datetime64(min(months), "s")) == "2024-03-01T00:00:00"


def test_batches_give_exactly_what_one_cleaning_gives(station):
    values = weather(DAYS + 20)
    values[2500:2800, 0] += 5
    for first, stop in [(2400, 2401), (2401, 2600), (2700, 2880)]:
        send(station, as_csv(values[first:stop], first))
    assert Episode.objects.filter(sensor__code="low", end__gt=at(2700)).exists()
    assert_same_as_cleaning_afresh(station)


def test_late_readings_fill_their_gap_and_recompute_what_follows(station):
    send(station, as_csv(weather()[GAP_ROWS, :1], GAP_ROWS.start, ["high"]))
    assert results(station, "high")["flag"][GAP_ROWS].unique().to_list() == [1]
    assert_same_as_cleaning_afresh(station)


def test_older_readings_extend_the_record_backwards(station):
    send(station, as_csv(weather(12), -12 * 24))
    assert results(station)["time"][0] == at(-12 * 24)
    assert_same_as_cleaning_afresh(station)


def test_a_long_silence_is_a_gap_in_the_table(station):
    send(station, as_csv(weather(1), 200 * 24))
    assert results(station, "low").height == 201 * 24
    assert_same_as_cleaning_afresh(station)


def test_a_label_recomputes_as_much_as_it_affects(station):
    label(station, "low", slice(400, 700))
    work()
    assert_same_as_cleaning_afresh(station)


def test_a_sensor_that_joins_is_checked_until_it_has_history_and_then_learned(station):
    top = (weather()[:, :1] + np.random.default_rng(2).normal(0, 0.1, (DAYS * 24, 1))).round(2)
    send(station, as_csv(top[-48:], DAYS * 24 - 48, ["top"]))
    assert set(results(station, "top")["flag"]) == {2, 9}
    send(station, as_csv(top[1400:], 1400, ["top"]))
    assert set(results(station, "top")["flag"][1400:]) == {1}


def test_the_papers_model_can_be_chosen(station):
    Cleaner.objects.update(model_name="paper")
    mark_stale(station)
    work()
    assert str(Cleaner.of(station).published_model) == "paper v2"


def test_a_sensors_own_sentinel_is_refused(empty_station):
    empty_station.sensors.create(code="air", sentinels=[-53.3])
    send(empty_station, b"time,air\n2024-01-01T00:00Z,-53.3\n2024-01-01T01:00Z,-53.2\n")
    assert results(empty_station)["flag"].to_list() == [4, 2]


def test_cleaning_alters_no_reading(station):
    stored = Reading.objects.filter(sensor__code="middle").order_by("time").values_list("value", flat=True)
    assert list(stored) == results(station, "middle")["raw"].to_list() == weather()[:, 1].tolist()
