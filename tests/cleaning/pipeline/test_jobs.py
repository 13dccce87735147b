from datetime import timedelta

import pytest
from django.utils import timezone

from cleaning import queue
from cleaning.jobs import claims, importing, publishing, runner, sweep
from cleaning.models import Cleaner, Job
from stations.formats import ReadOptions
from stations.models import Reading
from tests.network import DAYS, as_csv, label, results, weather, work


def accepted(station, first_row=0):
    return importing.accept(station, "a.csv", as_csv(weather(1), first_row), ReadOptions())


def test_a_job_delivered_twice_runs_once(empty_station):
    job = accepted(empty_station)
    assert (runner.run(job.pk), runner.run(job.pk)) == (True, False)
    assert Reading.objects.count() == 72


def test_equal_waiting_jobs_are_one(empty_station):
    assert queue.enqueue(Job.Kind.CLEAN, empty_station) == queue.enqueue(Job.Kind.CLEAN, empty_station)


def test_a_station_imports_one_file_at_a_time(empty_station):
    first, second = accepted(empty_station), accepted(empty_station, 24)
    assert claims.claim(first.pk) and not claims.claim(second.pk)


def test_training_does_not_hold_up_new_readings(station):
    training = claims.claim(queue.enqueue(Job.Kind.RETRAIN, station).pk)
    accepted(station, DAYS * 24)
    runner.run_due()
    assert results(station, "low").height == (DAYS + 1) * 24
    assert training.queue == "slow"
    later = Job.objects.filter(pk__gt=training.pk, lane="readings")
    assert set(later.values_list("queue", "status")) == {("live", "done")}


def test_a_worker_that_was_taken_for_dead_writes_nothing(empty_station):
    slow = claims.claim(accepted(empty_station).pk)
    Job.objects.update(alive_at=timezone.now() - timedelta(days=1))
    sweep.reclaim_abandoned()
    with pytest.raises(claims.ClaimLostError):
        importing.import_upload(slow)
    assert not Reading.objects.exists()
    work()
    assert Reading.objects.count() == 72


def test_a_change_made_during_cleaning_is_cleaned_too(station, monkeypatch):
    recompute = publishing.recompute

    def interrupted(*arguments):
        months = recompute(*arguments)
        monkeypatch.undo()
        label(station, "low", slice(100, 110))
        return months

    monkeypatch.setattr(publishing, "recompute", interrupted)
    accepted(station, DAYS * 24)
    work()
    assert results(station, "low")["cleaned"].null_count() == 0
    assert Cleaner.of(station).stale_from is None


def test_a_job_that_keeps_failing_stops_shows_its_cause_and_can_be_retried(
    station, expert, client, monkeypatch
):
    monkeypatch.setitem(runner.HANDLERS, "clean", lambda job: 1 / 0)
    monkeypatch.setattr(runner, "FIRST_PAUSE", timedelta())
    job = queue.enqueue(Job.Kind.CLEAN, station)
    runner.run_due()
    job.refresh_from_db()
    assert (job.status, job.attempts) == ("failed", runner.ATTEMPTS)
    public = client.get("/stations/ridge/").text
    assert "Cleaning failed" in public and "ZeroDivisionError" not in public
    client.force_login(expert)
    assert all("ZeroDivisionError" in client.get(page).text for page in ("/stations/ridge/", "/jobs/"))
    monkeypatch.undo()
    client.post(f"/stations/ridge/jobs/{job.pk}/retry/")
    work()
    assert "Cleaning failed" not in client.get("/stations/ridge/").text
