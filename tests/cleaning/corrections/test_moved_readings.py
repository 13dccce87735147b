"""What was said of a reading goes with it, when a shift or an exchange moves it."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cleaning.corrections import editing as corrections
from cleaning.labels import editing, reviews
from cleaning.models import Correction, Label
from cleaning.pipeline.corrected_labels import label_now
from cleaning.pipeline.label_masks import LabelSpan
from cleaning.results.days import days_of
from stations.clock import DAY, HOUR, from_seconds
from stations.formats import ReadOptions
from stations.models import Station
from tests.cleaning.corrections.test_arithmetic import CHANNELS, any_mend, by_time, spans
from tests.cleaning.corrections.test_publishing import correct
from tests.loggers import as_file, logged
from tests.network import as_csv, at, label, results, review, send, weather, work


def with_a_gap(station, lacking=slice(0, 0)):
    """Rows 24 to 47 of `low` belong ten days later, where nothing was logged."""
    values = weather(2)
    values[lacking] = np.nan
    send(station, as_csv(values))
    return {"sensor": "low", "rows": slice(24, 48), "kind": "time_shift", "shift": 10 * DAY}


def places(mends):
    """Of each reading, known by its value."""
    moves = [one for one in mends if one.kind != "offset"]
    found = ((pk, by_time(CHANNELS, moves, pk)) for pk in CHANNELS)
    return {value: (pk, time) for pk, own in found for time, (value, _) in own.items()}


@given(st.lists(any_mend(), max_size=3), st.lists(any_mend(), max_size=2), st.booleans())
def test_a_bad_label_finds_its_reading_under_any_corrections(standing, more, is_undone):
    seen, now = (standing, standing + more)[:: -1 if is_undone else 1]
    was, then = places(seen), places(now)
    for value in was.keys() & then.keys():
        (sensor, time), (there, later) = was[value], then[value]
        spike = LabelSpan(sensor, None, from_seconds(time), from_seconds(time), "bad", "spike")
        assert (there, later, later) in spans(label_now(spike, seen, now))


@pytest.mark.slow
def test_a_review_does_not_vouch_for_late_readings_that_are_moved_into_it(empty_station):
    correct(empty_station, **with_a_gap(empty_station, lacking=slice(30, 33)))
    correct(empty_station, "low", slice(270, 272), "exchange", partner=empty_station.sensors.get(code="high"))
    work()
    review(empty_station, slice(100, 300))
    upload = send(empty_station, as_csv(weather(2)[30:33], 30))
    late = results(empty_station).filter(pl.col("time").is_between(at(270), at(272)), pl.col("flag") != 9)
    assert late.select("sensor", "flag").rows() == [("high", 2), ("high", 2), ("low", 2)]
    assert "“low: time shift +10 d” also applies" in " ".join(upload.report["warnings"])


@pytest.mark.slow
def test_a_files_own_flags_are_of_the_readings_as_logged(empty_station):
    def file(hours):
        rows = [
            f"MS001,PRIMET,150,AIRPRI04,2024-01-10 {h:02}:00:00,{h}.5,{'Q' if h == 3 else 'A'}" for h in hours
        ]
        header = "DBCODE,SITECODE,HEIGHT,PROBE_CODE,DATE_TIME,AIRTEMP_MEAN,AIRTEMP_MEAN_FLAG"
        return "\n".join([header, *rows, ""]).encode(), ReadOptions(utc_offset="+00:00")

    send(empty_station, *file(range(3)))
    correct(empty_station, empty_station.sensors.get().code, slice(0, 6), "time_shift", shift=DAY)
    work()
    send(empty_station, *file(range(3, 6)), flag_credit="The site")
    assert results(empty_station)["flag"][24:].to_list() == [2, 2, 2, 3, 2, 2]


def test_verdicts_reach_readings_that_were_moved_to_where_none_was_logged(empty_station):
    correct(empty_station, **with_a_gap(empty_station))
    work()
    found = reviews.on_readings(reviews.Period(at(200), at(270)), empty_station.sensors.get(code="low"))
    assert found == (at(264), at(270))


@pytest.mark.slow
def test_removing_a_label_renews_the_days_that_it_had_followed_its_readings_to(empty_station):
    def bad_by_day():
        return next(iter(days_of([empty_station]).values())).records["bad"].tolist()

    shift = with_a_gap(empty_station)
    made = label(empty_station, "low", slice(30, 33), kind="noise")
    correct(empty_station, **shift)
    work()
    assert bad_by_day()[11] == 3
    editing.remove(empty_station, [made], None)
    assert not any(bad_by_day())


@pytest.mark.slow
def test_a_bad_label_covers_its_readings_on_rows_that_lie_beside_their_new_times(empty_station):
    before, after = logged("air", HOUR, 2, phase=600), logged("air", HOUR, 5, after=3)
    send(empty_station, as_file(before, after))
    ends = {"start": before["time"][10], "end": before["time"][12]}
    editing.add(empty_station, [Label(sensor=empty_station.sensors.get(), grade="bad", **ends)], None)
    correct(empty_station, "air", slice(0, 24), "time_shift", shift=6 * DAY)
    work()
    assert results(empty_station).filter(flag=3, correction="time shift +6 d").height == 3


@pytest.mark.slow
def test_a_review_lapses_at_every_row_off_the_grid_that_takes_a_moved_reading(empty_station):
    before, after = logged("air", HOUR, 2, phase=600), logged("air", HOUR, 8, after=6)
    send(empty_station, as_file(logged("on grid", HOUR, 8), before, after[:20], after[23:]))
    review(empty_station, slice(0, 8 * 24))
    ends = {"start": before["time"][20], "end": before["time"][22]}
    shift = Correction(sensor=empty_station.sensors.get(code="air"), kind="time_shift", shift=6 * DAY, **ends)
    corrections.add(empty_station, [shift], None)
    work()
    assert results(empty_station).filter(correction="time shift +6 d")["flag"].to_list() == [2] * 3


def test_an_error_code_is_still_bad_when_moved_between_the_times_of_the_grid(empty_station):
    fine = logged("air", 600, 1)
    fine[20, "value"] = -6999
    send(empty_station, as_file(fine))
    Station.objects.update(step=HOUR, step_is_fixed=True)
    empty_station.refresh_from_db()
    correct(empty_station, "air", slice(0, 12), "time_shift", shift=2 * DAY)
    work()
    moved = results(empty_station).filter(correction="time shift +2 d")
    assert moved["flag"].to_list() == [2] * 20 + [4] + [2] * 46


@pytest.mark.slow
def test_mending_a_labels_note_is_no_verdict_on_the_corrected_values(empty_station):
    with_a_gap(empty_station)
    made = label(empty_station, "low", slice(0, 10), "good")
    correct(empty_station, "low", slice(0, 10), offset=9)
    work()
    editing.change(made, 1, None, grade="good", note="A better note.")
    assert set(results(empty_station, "low")["flag"]) == {2}
    editing.change(Label.objects.get(), 2, None, grade="good", note="A better note.")
    assert set(results(empty_station, "low")["flag"][:10]) == {1}
