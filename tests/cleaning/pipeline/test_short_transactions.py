"""Large imports and withdrawals let other writers in, and can be cut off at any of their transactions."""

from contextlib import contextmanager, nullcontext, suppress
from datetime import timedelta
from itertools import count
from types import SimpleNamespace

import pytest
from django.db import OperationalError, connection, transaction
from django.utils import timezone

from cleaning import queue
from cleaning.jobs import claims, importing, runner, sweep, writing_ahead
from cleaning.models import Cleaner, Job, Label
from stations import rows, turns
from stations.formats import ReadOptions
from stations.models import Conflict, Reading, Sensor
from stations.saved_options import follow_renaming
from stations.steps import EVER
from tests.network import as_csv, results, review, send, weather, work

BATCH = 20
EARLIER = as_csv(weather(1)[:4, :1], 0, ["low"])
# It repeats and contradicts EARLIER, and brings a sensor.
LARGE = as_csv(weather(2)[:30, :2] + [[row % 2] for row in range(30)], 0, ["low", "high"])


class Killed(BaseException):
    pass


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(rows, "BATCH", BATCH)
    monkeypatch.setattr(writing_ahead, "MOST_AT_ONCE", BATCH)
    monkeypatch.setattr(turns, "LONGEST_PAUSE", 0)


@contextmanager
def after_each_turn(action):
    still_held, numbers = claims.still_held, count()

    @contextmanager
    def watched(job):
        with still_held(job):
            yield
        action(next(numbers))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(claims, "still_held", watched)
        yield


def cut_off(job, turn, error=Killed):
    """False if the job ended before that turn."""

    def stop(number):
        if number == turn:
            raise error

    with after_each_turn(stop), suppress(Killed):
        runner.run(job.pk)
    Job.objects.update(alive_at=timezone.now() - timedelta(days=1), due_at=timezone.now())
    sweep.reclaim_abandoned()
    job.refresh_from_db()
    return not job.is_finished


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def in_use():
    return {sensor.code: rows.stored(sensor, *EVER).tolist() for sensor in Sensor.objects.all()}


def state(station):
    uploads = list(station.uploads.values_list("status", "report"))
    labelled = set(Label.objects.values_list("sensor__code", "start", "end"))
    return in_use(), Reading.objects.count(), Conflict.objects.count(), uploads, labelled


def accepted(station, data=LARGE):
    return importing.accept(station, "large.csv", data, ReadOptions())


def withdrawal_of(upload):
    return queue.enqueue(Job.Kind.WITHDRAW, upload.station, upload=upload, by="a test")


def test_no_transaction_writes_more_than_a_batch_or_lies_inside_another(empty_station):
    outside, seen = len(connection.atomic_blocks), [(0, 0)]
    job = accepted(empty_station)
    with after_each_turn(
        lambda _: seen.append((Reading.objects.count(), len(connection.atomic_blocks) - outside))
    ):
        runner.run(job.pk)
        runner.run(withdrawal_of(job.upload).pk)
    assert seen == [(written, 0) for written in (0, 0, 20, 30, 50, 60, 60, 40, 30, 10, 0)]


@pytest.mark.skipif(connection.vendor != "sqlite", reason="PostgreSQL queues its writers")
def test_the_lock_is_left_free_for_longer_than_sqlite_waits_between_tries(monkeypatch):
    monkeypatch.undo()
    clock, pauses = SimpleNamespace(now=0), []
    monkeypatch.setattr(turns, "time", SimpleNamespace(monotonic=lambda: clock.now, sleep=pauses.append))
    turn = turns.taking_turns(nullcontext)
    for seconds in (0.5, 0.01, 0):
        with turn():
            clock.now += seconds
    assert pauses[0] == 0 and pauses[1] > 0.1 and pauses[2] == pytest.approx(0.01)


def test_an_import_killed_at_any_turn_shows_nothing_and_then_ends_as_one_transaction_would(
    empty_station, monkeypatch
):
    send(empty_station, EARLIER)
    before = in_use()
    with undone(), monkeypatch.context() as patch:
        patch.setattr(writing_ahead, "MOST_AT_ONCE", 10**6)
        runner.run(accepted(empty_station).pk)
        expected = state(empty_station)
    for turn in count():
        with undone():
            job = accepted(empty_station)
            if not cut_off(job, turn):
                break
            assert in_use() == before
            runner.run(job.pk)
            assert state(empty_station) == expected
    assert turn == 6


def test_what_a_killed_import_left_is_not_published_and_is_in_no_other_files_way(empty_station):
    send(empty_station, EARLIER)
    killed = accepted(empty_station)
    assert cut_off(killed, 4)
    killed.delete()
    later = send(empty_station, as_csv(weather(1)[:2, :1] + 7, 4, ["low"]))
    assert (later.report["new"], results(empty_station).height) == (2, 6)


def test_an_import_that_fails_takes_its_rows_away(empty_station):
    assert cut_off(accepted(empty_station), 3, OperationalError("disk I/O error"))
    assert not Reading.objects.exists() and not Sensor.objects.exists()


def test_a_sensor_renamed_during_an_import_still_gets_its_readings(empty_station):
    def rename(number):
        if number == 1:
            Sensor.objects.update(code="ground")
            follow_renaming(Sensor.objects.get(), "low")

    send(empty_station, EARLIER)
    job = accepted(empty_station)
    with after_each_turn(rename):
        runner.run(job.pk)
    Job.objects.update(due_at=timezone.now())
    work()
    assert {code: len(own) for code, own in in_use().items()} == {"ground": 30, "high": 30}
    assert empty_station.uploads.first().columns["low"] == "ground"


@pytest.mark.slow
def test_a_withdrawal_killed_at_any_turn_ends_as_if_it_had_not_been(empty_station):
    wrong = send(empty_station, as_csv(weather(1)[:22, :1] + 9, 0, ["low"]))
    review(empty_station, slice(0, 22))
    right = as_csv(weather(1)[:, :1], 0, ["low"])
    send(empty_station, right)
    with undone():
        runner.run(withdrawal_of(wrong).pk)
        expected = state(empty_station)
    for turn in count():
        with undone():
            job = withdrawal_of(wrong)
            if not cut_off(job, turn):
                break
            assert set(in_use()["low"]) <= set(expected[0]["low"])
            assert Cleaner.of(empty_station).publishes_withdrawn
            runner.run(job.pk)
            assert state(empty_station)[:4] == expected[:4] and state(empty_station)[4] >= expected[4]
    assert turn == 10


def test_withdrawing_a_second_copy_counts_as_withdrawing_the_first(empty_station):
    first = send(empty_station, EARLIER)
    withdrawal_of(send(empty_station, EARLIER))
    work()
    assert [upload for _, upload in Cleaner.of(empty_station).withdrawals] == [first.pk]
    assert not Sensor.objects.exists()
