"""Real workers that stay up and take no jobs."""

import os
import signal
import time

import pytest

from tests.system.installation import wait_for
from tests.system.test_crashes import Cluster, days
from tests.system.test_serving import in_session

pytestmark = pytest.mark.slow
TIMEOUT = 10
COMPLAINT = f"Jobs wait in the live queue and none has started for {TIMEOUT} s"


@pytest.fixture
def site(tmp_path):
    with Cluster(tmp_path) as site:
        site.env |= {
            "LOOKOUT_WORKER_TIMEOUT": str(TIMEOUT),
            "DJANGO_SETTINGS_MODULE": "tests.system.pausing_site",
        }
        site.start_broker()
        yield site


def start(site, *arguments):
    site.serve("--web-workers=1", *arguments)
    site.add_stations("ridge", "valley")


def log(site):
    return (site.folder / "log").read_text()


def is_importing(site):
    return site.query("SELECT 1 FROM cleaning_job WHERE kind = 'import' AND status = 'running'")


def start_long_job(site, day=0):
    """Returns the file whose removal ends it."""
    (pause := site.folder / "data" / "paused").touch()
    site.upload("ridge", days(day, day + 1))
    wait_for(lambda: is_importing(site), "the job")
    return pause


def assert_all_is_done(site, ridge_days=1):
    site.settle()
    assert (site.table("ridge").height, site.table("valley").height) == (ridge_days * 24 * 3, 24 * 3)
    wait_for(lambda: site.health()["ok"], "good health")


def test_cleaning_goes_on_after_a_job_ends_while_the_broker_is_down(site):
    """Celery cannot ack the job's message, and so never asks for another."""
    start(site)
    wait_for(lambda: site.health()["ok"], "good health")
    # Celery escapes the hang if its heartbeat comes before the job's end, so the outage may need repeating.
    for day in range(10):
        pause = start_long_job(site, day)
        site.stop(site.broker, signal.SIGKILL)
        pause.unlink()
        wait_for(lambda: not is_importing(site), "the job's end")
        time.sleep(1)
        site.start_broker()
        if "Couldn't ack" in log(site):
            break
    assert "Couldn't ack" in log(site)
    site.upload("valley", days(0, 1))
    assert_all_is_done(site, ridge_days=day + 1)


def test_a_separate_worker_is_left_to_a_long_job_but_stops_when_its_process_freezes(site):
    start(site, "--no-workers")
    worker = site.fork("worker")
    pause = start_long_job(site)
    site.upload("valley", days(0, 1))
    wait_for(lambda: site.health()["ok"], "good health")
    time.sleep(2 * TIMEOUT)
    assert worker.poll() is None and site.health()["ok"]

    for process in set(in_session(worker)) - {worker.pid}:
        os.kill(process, signal.SIGSTOP)
    pause.unlink()
    assert worker.wait(60) == 1 and COMPLAINT in log(site)
    assert not site.health()["worker"]
    wait_for(lambda: not in_session(worker), "its processes to end", patience=10)
    site.fork("worker")  # as systemd and compose do
    assert_all_is_done(site)
