"""Corrections beside what comes before and after them: labels, the field log, crashes and each other."""

from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone

from cleaning.corrections import editing
from cleaning.corrections.lessons import with_revised_lessons
from cleaning.field_log import recording
from cleaning.jobs import publishing, runner
from cleaning.labels import editing as labelling
from cleaning.models import Cleaner, Correction, Job, Label
from cleaning.pipeline.corrections import Mend
from cleaning.queue import due, enqueue
from stations.clock import DAY
from stations.models import Event
from tests.cleaning.corrections.test_publishing import correct
from tests.network import HOUR, as_csv, at, results, send, weather, work

MINUTE, SECOND = timedelta(minutes=1), timedelta(seconds=1)


@pytest.fixture
def young(empty_station):
    send(empty_station, as_csv(weather(2)))
    return empty_station


def added_to(station, row=5):
    table = results(station, "low")
    return round(table["cleaned"][row] - table["raw"][row], 3)


def logged_replacement(station, row):
    event = Event(kind="replaced", time=at(row))
    recording.add(station, [event], None)
    return event


def rewritten(event, **fields):
    for name, value in fields.items():
        setattr(event, name, value)
    recording.change(event, event.version, None)
    return Correction.objects.order_by("pk").first().end


def test_an_end_that_the_field_log_gave_follows_its_entry(young):
    correct(young, "low", slice(0, None), offset=1)
    event = logged_replacement(young, 30)
    assert rewritten(event, time=at(20)) == at(20) - SECOND
    assert rewritten(event, time=at(40)) == at(40) - SECOND
    assert rewritten(event, removed=True) is None
    assert rewritten(event, removed=False) == at(40) - SECOND
    made = Correction.objects.get()
    editing.change(made, made.version, None, end=at(35))
    assert rewritten(event, removed=True) == at(35)


def test_it_is_not_reopened_over_a_correction_that_took_its_place(young):
    correct(young, "low", slice(0, None), offset=1)
    event = logged_replacement(young, 30)
    correct(young, "low", slice(30, None), offset=1)
    assert rewritten(event, removed=True) == at(30) - SECOND


def test_the_margins_of_a_lapsed_label_vouch_for_no_corrected_reading(young):
    ends = {"start": at(10) - 10 * MINUTE, "end": at(19) + 10 * MINUTE}
    labelling.add(young, [Label(sensor=young.sensors.get(code="low"), grade="good", **ends)], None)
    correct(young, "low", slice(10, 20), offset=9)
    work()
    assert set(results(young, "low")["flag"]) == {2}


def test_a_shift_cannot_lie_in_wait_for_readings_with_the_right_time(empty_station):
    now = timezone.now().replace(minute=0, second=0, microsecond=0)
    send(empty_station, as_csv(weather(1), start=now - 20 * 24 * HOUR))
    span = {"sensor": empty_station.sensors.first(), "start": now - 30 * 24 * HOUR, "end": now}
    with pytest.raises(ValidationError, match="End it at the last wrong stamp"):
        editing.add(empty_station, [Correction(kind="time_shift", shift=15 * DAY, **span)], None)


def test_only_the_habits_that_came_from_changed_values_are_dropped(empty_station):
    cleaner = Cleaner.of(empty_station)
    spans = [(1, 0, 99), (1, 200, 299), (2, 0, 99)]
    cleaner.habits = [dict(zip(("sensor", "start", "end"), span, strict=True)) for span in spans]
    offset = [Mend("offset", 1, 90, 150, offset=2)]
    for old, new in (([], offset), (offset, [])):
        assert with_revised_lessons(cleaner, old, new).habits == cleaner.habits[1:]


@pytest.mark.slow
def test_a_cleaning_that_dies_before_publishing_corrects_once_when_tried_again(young, monkeypatch):
    correct(young, "low", slice(0, 10), offset=1)
    with monkeypatch.context() as patched:
        patched.setattr(publishing, "note_published", lambda station: 1 / 0)
        runner.run_due()
    assert added_to(young) == 0 and young.correction_sets.get().published_at is None
    correct(young, "low", slice(0, 10), "gain", gain=2)
    Job.objects.update(due_at=timezone.now())
    work()
    assert results(young, "low")["cleaned"][5] == pytest.approx(2 * (weather()[5, 0] + 1))


@pytest.mark.slow
def test_a_correction_made_during_a_cleaning_waits_for_the_next(young, monkeypatch):
    def interrupted(*arguments):
        monkeypatch.undo()
        correct(young, "low", slice(0, 10), offset=2)
        return publishing.recompute(*arguments)

    correct(young, "low", slice(0, 10), offset=1)
    monkeypatch.setattr(publishing, "recompute", interrupted)
    runner.run(due().first().pk)
    assert added_to(young) == 1
    work()
    assert added_to(young) == 3


@pytest.mark.slow
def test_corrections_survive_a_merge_and_a_withdrawal(young):
    upload = send(young, as_csv(weather(4)[48:], 48, sensors=["lwo", "middle", "high"]))
    batch = correct(young, "lwo", slice(50, 60), offset=2)
    correct(young, "lwo", slice(80, 96), "time_shift", shift=40 * DAY)
    work()
    young.correction_sets.update(earlier_sequels=[{"sensor": Correction.objects.first().sensor_id}])
    source, target = (young.sensors.get(code=code).pk for code in ("lwo", "low"))
    enqueue(Job.Kind.MERGE, young, source=source, target=target, by="expert")
    work()
    assert added_to(young, 55) == 2 and young.correction_sets.get().earlier_sequels == [{"sensor": target}]
    young.correction_sets.update(earlier_sequels=[])
    editing.undo(young, batch, None)
    work()
    assert added_to(young, 55) == 0
    enqueue(Job.Kind.WITHDRAW, young, upload=upload, by="expert")
    work()
    assert results(young, "low").select("cleaned", "correction").rows() == [
        (v, None) for v in weather(2)[:, 0]
    ]
