"""The rule by which a worker is taken to have hung. tests/system/test_hung_workers.py has real ones."""

from datetime import timedelta
from itertools import product

import pytest
from django.db import OperationalError, connection
from django.utils import timezone

from cleaning import queue
from cleaning.jobs import claims, runner, watchdog
from cleaning.models import Job
from cleaning.queue import broker
from stations.models import Station

CHECKS = 5  # in a timeout


class Broker:
    """What the watchdog and /healthz ask of Redis, where every worker keeps its heartbeat."""

    def __init__(self):
        self.is_up, self.messages, self.now, self.expiry = True, 1, 0, {}

    def ask(self, command, key="", *arguments):
        if not self.is_up:
            return None
        if command == "SET":
            self.expiry[key] = self.now + arguments[-1]
        if command == "EXISTS":
            return key.startswith("lookout:alive:") or self.now < self.expiry.get(key, 0)
        return self.messages if command == "LLEN" else 1


@pytest.fixture(autouse=True)
def redis(db, monkeypatch, settings):
    settings.WORKER_TIMEOUT = CHECKS * watchdog.INTERVAL
    redis = Broker()
    monkeypatch.setattr(broker, "ask", redis.ask)
    return redis


@pytest.fixture
def is_healthy(client):
    return lambda: client.get("/healthz").status_code == 200


class Worker:
    """It serves both queues."""

    def __init__(self, redis):
        self.redis, self.watchdogs = redis, [watchdog.Watchdog(name) for name in Job.Queue]

    def hangs_within(self, checks, holding=()):
        for _ in range(checks):
            self.redis.now += watchdog.INTERVAL
            for each in self.watchdogs:
                each.check([job.pk for job in holding])
            if any(each.has_hung() for each in self.watchdogs):
                return True
        return False


@pytest.fixture
def worker(redis):
    return Worker(redis)


def add(code="ridge", kind=Job.Kind.CLEAN, name=Job.Queue.LIVE, **fields):
    station, _ = Station.objects.get_or_create(code=code, name=code)
    return Job.objects.create(kind=kind, lane=queue.LANES[kind], station=station, queue=name, **fields)


def finish(job):
    with claims.finishing(claims.claim(job.pk)):
        pass


@pytest.mark.parametrize("name", Job.Queue)
@pytest.mark.parametrize("holds_message", [False, True])
def test_a_worker_that_starts_no_job_has_hung(worker, is_healthy, name, holds_message):
    assert not worker.hangs_within(3 * CHECKS) and is_healthy()
    holding = [add(name=name)] * holds_message
    assert not worker.hangs_within(CHECKS - 1, holding) and is_healthy()
    add("newcomer", name=name)
    assert worker.hangs_within(2, holding) and not is_healthy()


def test_health_fails_until_work_moves_however_often_the_worker_restarts(redis, is_healthy):
    first, _ = add(), add("other")
    for _ in range(2):
        assert Worker(redis).hangs_within(CHECKS + 1)
    worker = Worker(redis)
    assert not worker.hangs_within(2) and not is_healthy()
    finish(first)
    assert not worker.hangs_within(1) and is_healthy()


def test_a_new_worker_has_a_whole_timeout_however_old_the_backlog(worker):
    """A machine that wakes from sleep finds the same."""
    add(due_at=timezone.now() - timedelta(days=9))
    assert not worker.hangs_within(CHECKS)


def test_a_long_job_excuses_its_own_worker_on_every_queue(worker, is_healthy):
    training = claims.claim(add(kind=Job.Kind.TRAIN, name=Job.Queue.SLOW).pk)
    add("other", name=Job.Queue.SLOW), add("other")
    assert not worker.hangs_within(3 * CHECKS, holding=[training]) and is_healthy()


def test_a_long_job_does_not_excuse_another_worker(worker):
    claims.claim(add(kind=Job.Kind.TRAIN, name=Job.Queue.SLOW).pk)
    add("other", name=Job.Queue.SLOW)
    assert worker.hangs_within(CHECKS + 1)


def test_a_job_that_was_given_back_no_longer_excuses_its_worker(worker):
    job = claims.claim(add().pk)
    runner.give_back(job, "Its worker stopped.", timedelta())
    assert worker.hangs_within(CHECKS + 1, holding=[job])


def test_jobs_too_short_to_be_seen_running_are_progress(worker, is_healthy):
    for job in reversed([add(f"station-{number}") for number in range(3 * CHECKS)]):
        assert not worker.hangs_within(1)
        finish(job)
    assert is_healthy()


def test_progress_on_one_queue_does_not_hide_a_hang_on_the_other(worker):
    add()
    for _ in range(CHECKS):
        job = add("other", name=Job.Queue.SLOW)
        assert not worker.hangs_within(1)
        finish(job)
    assert worker.hangs_within(1)


def test_a_lane_that_is_taken_and_freed_does_not_hide_a_hang(worker):
    add(), add("other")
    for number in range(CHECKS):
        assert not worker.hangs_within(1)
        Job.objects.filter(status=Job.Status.RUNNING).delete()
        if number % 2:
            add(name=Job.Queue.SLOW, status=Job.Status.RUNNING)
    assert worker.hangs_within(1)


def test_a_job_may_wait_for_its_lane_or_for_its_time(worker, is_healthy):
    add(name=Job.Queue.SLOW, status=Job.Status.RUNNING), add()
    add("other", due_at=timezone.now() + timedelta(hours=1))
    assert not worker.hangs_within(3 * CHECKS) and is_healthy()


@pytest.mark.parametrize("running", Job.Kind)
def test_a_lane_is_free_exactly_when_a_job_can_be_claimed(running):
    add(kind=running, status=Job.Status.RUNNING)
    for code, kind in product(["ridge", "other"], Job.Kind):
        job = add(code, kind)
        assert claims.in_free_lanes(queue.due()).exists() == bool(claims.claim(job.pk)), (code, kind)
        job.delete()


@pytest.mark.parametrize("fault", [{"is_up": False}, {"messages": 0}])
def test_a_worker_that_is_sent_nothing_is_not_to_blame(redis, worker, is_healthy, fault):
    add()
    assert not worker.hangs_within(CHECKS)
    vars(redis).update(fault)
    assert not worker.hangs_within(3 * CHECKS) and not is_healthy()
    redis.is_up, redis.messages = True, 1
    assert not worker.hangs_within(CHECKS) and worker.hangs_within(1)


def test_a_worker_without_its_database_waits_for_it_and_fails_the_health_check(
    worker, is_healthy, monkeypatch, caplog
):
    def refuse(*_):
        raise OperationalError("connection refused")

    monkeypatch.setattr(connection, "close", lambda: None)  # it holds the test's transaction
    with connection.execute_wrapper(refuse):
        for _ in range(3 * CHECKS):
            watchdog.check_all(worker.watchdogs, [])
    assert not any(each.has_hung() for each in worker.watchdogs)
    assert not is_healthy() and "connection refused" in caplog.text


def test_a_worker_that_is_still_warming_up_is_busy(worker, monkeypatch):
    job, hung = add(), []
    add("other")
    monkeypatch.setitem(runner.HANDLERS, job.kind, lambda job: None)
    runner.run(job.pk, prepare=lambda: hung.append(worker.hangs_within(3 * CHECKS, holding=[job])))
    assert hung == [False]
