import math
from datetime import UTC, datetime, timedelta, timezone
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cleaning.dbn.episodes import JOINING_GAP, Episode, find_episodes
from cleaning.dbn.interface import Flag, Reason, Series, State, Verdicts
from cleaning.dbn.sentences import explain

HOUR = 3600


def flagged(*faults, hours=1000, sensors=1):
    """Hourly air at 10 °C. A fault is (sensor, first row, stop row, reason, error)."""
    values = np.full((hours, sensors), 10.0)
    reason = np.zeros(values.shape, np.uint8)
    for sensor, first, stop, kind, error in faults:
        values[first:stop, sensor] = 10 + error
        reason[first:stop, sensor] = kind
    bad = reason != Reason.NONE
    flag = np.where(bad, Flag.SUSPECT, Flag.GOOD).astype(np.uint8)
    state = np.where(bad, State.BAD, State.GOOD).astype(np.uint8)
    numbers = (np.full(values.shape, number, np.float32) for number in (0.75, 10, 1))
    return Series(0, HOUR, values), Verdicts(flag, state, reason, *numbers)


def spans(*faults):
    return [(e.start // HOUR, e.end // HOUR + 1, e.reason) for e in find_episodes(*flagged(*faults))]


def test_sound_readings_make_no_episode():
    assert spans() == []


def test_an_episode_has_its_size_and_confidence():
    assert find_episodes(*flagged((0, 5, 55, Reason.OFFSET, -2.0))) == [
        Episode(
            0, 5 * HOUR, 54 * HOUR, Reason.OFFSET, -2.0, pytest.approx(3 / 11), 50, None, is_question=True
        )
    ]


def test_an_error_code_has_no_size():
    (episode,) = find_episodes(*flagged((0, 5, 9, Reason.SENTINEL, -7009)))
    assert math.isnan(episode.size)


def test_a_lost_shield_is_one_episode_through_nights_and_a_cloudy_day():
    middays = [(0, 24 * day + 10, 24 * day + 16, Reason.SUN, 4) for day in (0, 1, 3, 4)]
    assert spans(*middays) == [(10, 112, Reason.SUN)]


def test_a_fault_whose_name_wavers_is_one_episode():
    assert spans(
        (0, 10, 12, Reason.SPIKE, 3),
        (0, 12, 30, Reason.UNKNOWN, 3),
        (0, 30, 130, Reason.DRIFT, 3),
        (0, 60, 68, Reason.SUN, 3),
        (0, 130, 170, Reason.OFFSET, 3),
    ) == [(10, 170, Reason.DRIFT)]


def test_a_burial_that_first_passes_for_an_offset_is_one_episode():
    assert spans((0, 10, 40, Reason.OFFSET, 2), (0, 45, 500, Reason.SNOW, 5)) == [(10, 500, Reason.SNOW)]


def test_one_fault_straight_after_another_is_kept_apart():
    assert spans((0, 10, 60, Reason.FLAT, 3), (0, 60, 300, Reason.OFFSET, 3)) == [
        (10, 60, Reason.FLAT),
        (60, 300, Reason.OFFSET),
    ]


def test_a_spike_hours_before_a_fault_does_not_move_its_start():
    assert spans((0, 5, 6, Reason.SPIKE, 9), (0, 10, 90, Reason.NOISE, 1)) == [
        (5, 6, Reason.SPIKE),
        (10, 90, Reason.NOISE),
    ]


def test_an_error_code_within_a_fault_does_not_set_its_size():
    faults = (0, 0, 50, Reason.DRIFT, 3), (0, 20, 24, Reason.SENTINEL, -7009)
    (episode,) = find_episodes(*flagged(*faults, sensors=3))
    assert episode.size == 3


def test_swapped_sensors_name_each_other():
    series, verdicts = flagged((0, 0, 50, Reason.SWAP, 1), (2, 0, 50, Reason.SWAP, -1), sensors=3)
    assert [(e.sensor, e.partner) for e in find_episodes(series, verdicts)] == [(0, 2), (2, 0)]


FAULTS = st.lists(st.tuples(st.integers(0, 999), st.integers(1, 60), st.sampled_from(list(Reason)[1:])))


@given(FAULTS)
def test_episodes_share_out_the_flags_and_can_be_found_afresh_after_a_long_gap(faults):
    series, verdicts = flagged(*((0, first, first + length, kind, 3) for first, length, kind in faults))
    episodes = find_episodes(series, verdicts)
    assert sum(episode.readings for episode in episodes) == verdicts.refused.sum()
    assert all(earlier.end < later.start for earlier, later in pairwise(episodes))
    rows = np.flatnonzero(verdicts.refused)
    for row in rows[1:][np.diff(rows) * HOUR > JOINING_GAP].tolist():
        afresh = find_episodes(series.rows(row), verdicts.rows(row))
        assert [e[:4] for e in afresh] == [e[:4] for e in episodes if e.start >= row * HOUR]


JUNE = int(datetime(2024, 6, 4, 3, tzinfo=UTC).timestamp())
SHIELD = Episode(1, JUNE, JUNE + 100 * HOUR, Reason.SUN, 4.83, 0.9, 30, None)
PACIFIC = timezone(timedelta(hours=-8))


def test_the_sentence_tells_a_technician_what_to_check_on_the_stations_clock():
    assert explain(SHIELD, ["1.5 m", "2.5 m"], PACIFIC, ongoing=True) == (
        "2.5 m reads up to 4.8 °C above the other sensors around midday since 3 June 2024: "
        "check the sun shield."
    )


def test_a_past_spike_is_told_with_its_time():
    spike = SHIELD._replace(end=JUNE, reason=Reason.SPIKE, size=-7.0)
    assert explain(spike, ["a", "{b}"], PACIFIC, ongoing=False).startswith(
        "{b} spiked 7.0 °C below the expected temperature at 19:00 on 3 June 2024:"
    )


@pytest.mark.parametrize("reason", list(Reason)[1:])
@pytest.mark.parametrize("size", [2.0, math.nan])
def test_every_kind_has_a_sentence_that_is_true_of_a_lone_sensor(reason, size):
    sentence = explain(SHIELD._replace(sensor=0, reason=reason, size=size), ["Ta"], UTC, ongoing=False)
    assert "from 4 June 2024 to 8 June 2024: " in sentence
    assert "other sensors" not in sentence and "nan" not in sentence
