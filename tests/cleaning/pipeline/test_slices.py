"""A long cleaning lets new readings go first, and ends as it would have in one piece."""

import pytest
from django.db import transaction
from django.utils import timezone

from cleaning import queue
from cleaning.jobs import claims, importing, publishing, runner, slices, warming
from cleaning.models import Cleaner, Episode, Job
from cleaning.results.months import months_between
from cleaning.results.record import record_of
from cleaning.results.staleness import mark_periods
from stations.clock import DAY
from stations.formats import ReadOptions
from tests.network import DAYS, as_csv, at, results, send, weather

LONG = 500  # days
VALUES = weather(LONG + 10)


@pytest.fixture(autouse=True)
def only_cleaning_in_small_slices(request, monkeypatch):
    if "station" in request.fixturenames:
        request.getfixturevalue("station")  # it is trained first
    monkeypatch.setattr(slices, "CELLS_IN_A_SLICE", 0)
    for name in ("train_if_needed", "survey_if_needed", "compare_if_needed"):
        monkeypatch.setattr(publishing, name, lambda cleaner: None)


def days(first, stop):
    return as_csv(VALUES[first * 24 : stop * 24], first * 24)


def accepted(station, first, stop):
    return importing.accept(station, "batch.csv", days(first, stop), ReadOptions())


def run_next(name):
    return runner.run(queue.due().filter(queue=name).first().pk)


def reclean(station):
    mark_periods(station, [(0, 2**32)])


def published(station):
    episodes = list(Episode.every.order_by("start", "sensor", "is_group").values_list("start", "end", "kind"))
    return results(station).write_csv(), episodes, Cleaner.of(station).first


@pytest.mark.slow
def test_a_batch_is_published_before_a_recleaning_with_the_verdicts_that_it_keeps(station, monkeypatch):
    send(station, days(DAYS, LONG))
    # Every verdict, and every checkpoint, is now out of date.
    station.sensors.update(high=9)
    reclean(station)
    whole = queue.due().get()
    accepted(station, LONG, LONG + 1)
    assert not runner.run(whole.pk)
    assert run_next("live") and run_next("live")
    newest = results(station).tail(60 * 72)
    assert newest["time"].max() == at((LONG + 1) * 24 - 1) and Cleaner.of(station).stale_from
    with transaction.atomic(), monkeypatch.context() as patch:
        patch.setattr(slices, "CELLS_IN_A_SLICE", 10**9)
        reclean(station)
        runner.run_due()
        in_one_piece = published(station)
        transaction.set_rollback(True)
    runner.run_due()
    assert published(station) == in_one_piece and results(station).tail(60 * 72).equals(newest)
    assert Cleaner.of(station).stale_from is None


@pytest.mark.slow
def test_a_batch_between_all_slices_does_not_keep_the_cleaning_from_its_end(empty_station):
    send(empty_station, days(0, LONG))
    reclean(empty_station)
    revision = Cleaner.of(empty_station).published_revision
    for day in (LONG, LONG + 1):
        assert Cleaner.of(empty_station).published_revision == revision
        runner.run(accepted(empty_station, day, day + 1).pk)
        assert run_next("live") and run_next("slow")
    assert Cleaner.of(empty_station).stale_from is None


def test_a_cleaning_gives_way_only_for_so_long(empty_station):
    whole = queue.enqueue(Job.Kind.CLEAN, empty_station)
    accepted(empty_station, 0, 1)
    assert claims.gives_way(whole.pk)
    Job.objects.update(due_at=timezone.now() - claims.LONGEST_GIVING_WAY)
    assert runner.run(whole.pk)


@pytest.mark.slow
@pytest.mark.parametrize("earlier", [(LONG, LONG + 1), (0, 1)], ids=["backwards", "forwards"])
def test_no_slice_shows_readings_that_wait_their_turn_as_a_gap(empty_station, earlier):
    send(empty_station, days(*earlier))
    runner.run(accepted(empty_station, 1, LONG).pk)
    while job := queue.due().first():
        runner.run(job.pk)
        table = results(empty_station, "low")
        assert table["raw"].null_count() == 0 and table["time"][0] == Cleaner.of(empty_station).first
    assert table.height == LONG * 24


@pytest.mark.parametrize("change", ["step", "corrections"])
def test_a_new_step_or_new_corrections_are_not_published_in_slices(empty_station, change):
    send(empty_station, days(0, 1))
    stale = months_between(0, 400 * DAY)
    assert slices.next_slice(record_of(empty_station), stale, live=True) == stale[-3:]
    if change == "step":
        empty_station.step *= 2
    else:
        empty_station.correction_sets.create(figures=[])
    assert slices.next_slice(record_of(empty_station), stale, live=True) == stale


def test_warming_up_cleans_the_latest_months_and_writes_nothing(
    station, monkeypatch, caplog, django_assert_max_num_queries
):
    cleaned, clean_months = [], warming.clean_months
    monkeypatch.setattr(warming, "clean_months", lambda *given: cleaned.extend(clean_months(*given)) or [])
    monkeypatch.setattr(warming.connection, "close", lambda: None)
    with django_assert_max_num_queries(100) as queries:
        warming.warm_up()
    assert [month.blocks[0].model for month in cleaned] == [Cleaner.of(station).model] * 2
    assert all(query["sql"].startswith("SELECT") for query in queries) and not caplog.records


def test_a_slow_cleaning_gives_way_to_an_import_that_is_still_running(empty_station):
    slow = queue.enqueue(Job.Kind.CLEAN, empty_station)
    assert claims.claim(accepted(empty_station, 0, 1).pk)
    assert claims.gives_way(slow.pk)
