"""What each kind of correction does to readings, and to the labels that were given before it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cleaning.dbn.interface import Limits
from cleaning.pipeline.corrected_labels import label_now, unreviewed
from cleaning.pipeline.correcting import Channel, corrected
from cleaning.pipeline.corrections import Mend, changed_between
from cleaning.pipeline.label_masks import LabelSpan
from stations.clock import from_seconds, to_seconds

STEP = 10


def channel(values, code="a", sentinels=()):
    seconds, logged = STEP * np.arange(len(values)), np.array(values, float)

    def read(first, last):
        rows = (seconds >= first) & (seconds <= last) & ~np.isnan(logged)
        return seconds[rows], logged[rows]

    return Channel(code, STEP, Limits(sentinels=sentinels), read)


def by_time(channels, mends, sensor=1, first=-1000, last=1000):
    seconds, values, notes = corrected(channels, mends, sensor, first, last)
    return {
        time: (value, note)
        for time, value, note in zip(seconds.tolist(), values.tolist(), notes, strict=True)
        if value == value
    }


@pytest.mark.parametrize(
    ("mend", "logged", "expected"),
    [
        (Mend("offset", 1, 10, 40, offset=30), [1, 2, -6999, -53.3, 85, 3], [1, 32, -6999, -53.3, 85, 3]),
        (Mend("drift", 1, 10, 30, offset=1, end_offset=-1), [1, 2, 4, 6, 8], [1, 3, 4, 5, 8]),
        (Mend("gain", 1, 0, 90, gain=0.1), [20, -99, 99.9, -53.3], [2, -99, 99.9, -53.3]),
        (Mend("unit", 1, 0, 90, unit="F"), [50, 104, -99, 99.9, 999, -53.3], [10, 40, -99, 99.9, 999, -53.3]),
        (Mend("unit", 1, 0, 90, unit="K"), [283.15, 0, 9999], [10, -273.15, 9999]),
    ],
)
def test_values_are_mended_and_error_codes_never(mend, logged, expected):
    found = by_time({1: channel(logged, sentinels=(-53.3,))}, [mend])
    assert [value for value, _ in found.values()] == expected


def test_units_come_first_and_the_rest_in_the_order_made():
    mends = [
        Mend("offset", 1, 0, 0, offset=2),
        Mend("gain", 1, 0, 0, gain=2),
        Mend("unit", 1, 0, 0, unit="F"),
    ]
    assert by_time({1: channel([50])}, mends) == {0: (24, "unit F to C; offset +2; gain x2")}


def test_a_stuck_sensor_still_repeats_itself_under_a_drift():
    channels, drift = {1: channel([1, 2, 2, 2, 3])}, [Mend("drift", 1, 0, 40, offset=0, end_offset=4)]
    assert [value for value, _ in by_time(channels, drift).values()] == [1, 3, 3, 3, 7]
    assert by_time(channels, drift, first=30)[30][0] == 3


def test_a_moved_reading_gives_way_to_one_that_stays():
    found = by_time({1: channel([1, 2, np.nan, 4])}, [Mend("time_shift", 1, 0, 10, shift=20)])
    assert found == {20: (1, "time shift +20 s"), 30: (4, "")}


def test_a_reading_is_not_moved_again_by_the_span_that_it_lands_in():
    mends = [Mend("time_shift", 1, 0, 0, shift=10), Mend("time_shift", 1, 10, 10, shift=20)]
    assert {time: value for time, (value, _) in by_time({1: channel([1, 2])}, mends).items()} == {
        10: 1,
        30: 2,
    }


def test_one_sensors_error_code_is_no_temperature_at_the_other():
    channels = {1: channel([1, -53.3, -6999, 4], sentinels=(-53.3,)), 2: channel([5, 6, 7, 8], "b")}
    mends = [Mend("exchange", 1, 0, 20, partner=2)]
    assert [value for value, _ in by_time(channels, mends).values()] == [5, 6, 7, 4]
    assert by_time(channels, mends, 2) == {
        0: (1, "exchange with a"),
        20: (-6999, "exchange with a"),
        30: (8, ""),
    }


@st.composite
def any_mend(draw):
    sensor, start = draw(st.sampled_from([1, 2])), STEP * draw(st.integers(0, 15))
    end, size = start + STEP * draw(st.integers(1, 12)), draw(st.sampled_from([-3, 2, 5]))
    figures = {
        "offset": {"offset": size},
        "time_shift": {"shift": STEP * size},
        "exchange": {"partner": 3 - sensor},
    }
    kind = draw(st.sampled_from(sorted(figures)))
    return Mend(kind, sensor, start, end, **figures[kind])


CHANNELS = {1: channel(np.arange(20) / 7), 2: channel(9 + np.arange(20) / 11, "b")}


@given(st.lists(any_mend(), max_size=4), st.integers(0, 200))
def test_months_give_what_the_whole_gives(mends, cut):
    pieces = by_time(CHANNELS, mends, last=cut) | by_time(CHANNELS, mends, first=cut + 1)
    assert pieces == by_time(CHANNELS, mends)


@given(st.lists(any_mend(), max_size=3), any_mend(), st.booleans())
def test_no_value_changes_outside_what_is_said_to(standing, another, is_undone):
    old, new = (standing, [*standing, another])[:: -1 if is_undone else 1]
    for sensor in CHANNELS:
        was, now = ({t: v for t, (v, _) in by_time(CHANNELS, one, sensor).items()} for one in (old, new))
        spans = [(start, end) for pk, start, end in changed_between(old, new) if pk == sensor]
        for time in (time for time in was | now if was.get(time) != now.get(time)):
            assert any(start <= time <= end for start, end in spans)


def spans(labels):
    return [(one.sensor_id, to_seconds(one.start), to_seconds(one.end)) for one in labels]


OFFSET, SHIFT = Mend("offset", 1, 20, 49, offset=6), Mend("time_shift", 1, 0, 99, shift=500)


@pytest.mark.parametrize(
    ("grade", "kind", "seen", "now", "left"),
    [
        ("good", "", [], [OFFSET], [(1, 0, 19), (1, 50, 99)]),
        ("good", "", [OFFSET], [], [(1, 0, 19), (1, 50, 99)]),
        ("good", "", [OFFSET], [OFFSET._replace(end=39)], [(1, 0, 39), (1, 50, 99)]),
        ("bad", "offset", [], [OFFSET], [(1, 0, 19), (1, 50, 99)]),
        ("bad", "offset", [OFFSET], [OFFSET], [(1, 0, 99)]),
        ("bad", "snow", [], [OFFSET], [(1, 0, 99)]),
        ("bad", "snow", [], [SHIFT], [(1, 0, 99), (1, 500, 599)]),
        ("bad", "clock", [], [SHIFT], []),
        ("bad", "spike", [], [Mend("exchange", 2, 0, 9, partner=1)], [(1, 0, 99), (2, 0, 9)]),
    ],
)
def test_what_is_left_of_a_label(grade, kind, seen, now, left):
    label = LabelSpan(1, None, from_seconds(0), from_seconds(99), grade, kind)
    assert spans(label_now(label, seen, now)) == left


def test_only_a_review_of_the_corrected_values_vouches_for_them():
    earlier, later = (from_seconds(0), from_seconds(99), []), (from_seconds(0), from_seconds(29), [OFFSET])
    assert spans(unreviewed([earlier, later], [OFFSET])) == [(1, 30, 49)]
