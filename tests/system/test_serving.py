import os
import signal
import subprocess
from contextlib import suppress

import pytest

from tests.network import as_csv, weather
from tests.system.installation import ROOT, Installation, wait_for

LOST_MESSAGE = """
from cleaning import queue
from tests.network import Job, Station, at
job = queue.enqueue(Job.Kind.SCORE, Station.objects.get(code="ridge"), send=False)
Job.objects.filter(pk=job.pk).update(sent_at=at(10**6))
"""
BROKER_ID = """
from django.conf import settings
from cleaning.queue.broker import client_for
print(client_for(settings.REDIS_URL).info()["process_id"])
"""


def in_session(leader):
    """The living processes that it started, whoever their parent now is."""
    listing = subprocess.run(["ps", "-A", "-o", "pid=,stat="], capture_output=True, text=True, check=True)
    found = []
    for pid, state in map(str.split, listing.stdout.splitlines()):
        with suppress(OSError):
            if os.getsid(int(pid)) == leader.pid and not state.startswith("Z"):
                found.append(int(pid))
    return found


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("served")) as site:
        site.server = site.serve("--web-workers=1")
        wait_for(lambda: site.health()["ok"], "good health")
        (site.folder / "ridge.csv").write_bytes(as_csv(weather()))
        site.manage("import_readings", site.folder / "ridge.csv", "--station=ridge")
        site.settle()
        yield site


def test_an_imported_file_is_cleaned_by_the_workers(site):
    assert set(site.table("ridge")["reason"].drop_nulls()) == {"sentinel", "offset"}
    assert site.query("SELECT count(*) FROM cleaning_job WHERE kind = 'train' AND sent_at IS NOT NULL") == [
        (1,)
    ]


def test_a_backup_taken_while_serving_restores_everything(site, tmp_path):
    site.add_stations("other")
    site.shell(
        "from tests.network import *\nlabel(Station.objects.get(code='ridge'), 'low', slice(9, 19), note='é')"
    )
    site.settle()
    before = site.table("ridge")
    site.manage("backup", tmp_path / "backup.zip")
    site.upload("other", as_csv(weather(1)))
    site.settle()
    with pytest.raises(AssertionError, match="--replace"):
        site.manage("restore", tmp_path / "backup.zip")
    damaged = bytearray((tmp_path / "backup.zip").read_bytes())
    damaged[len(damaged) // 2] ^= 0xFF
    (tmp_path / "damaged.zip").write_bytes(damaged)
    with pytest.raises(AssertionError, match="Nothing was changed"):
        site.manage("restore", tmp_path / "damaged.zip", "--replace")
    assert site.table("other").height == 72

    site.manage("restore", tmp_path / "backup.zip", "--replace")
    assert site.table("ridge").equals(before) and site.table("other").is_empty()
    site.upload("other", as_csv(weather(2)))
    site.settle()
    assert site.table("other").height == 144


def test_a_second_server_on_the_same_data_is_refused(site):
    with pytest.raises(AssertionError, match="already serving"):
        site.manage("serve", "--port=0")


def test_a_killed_broker_is_logged_and_no_torn_file_keeps_it_down(site):
    if site.env["REDIS_URL"]:
        pytest.skip("needs the embedded broker")
    data = site.folder / "data"
    assert not list(data.rglob("*.aof")) and not list(data.rglob("*.rdb"))
    (data / "appendonlydir").mkdir()  # as release 0.1 left it
    (data / "appendonlydir" / "appendonly.aof.manifest").write_text("file torn.aof seq 1 type i\n")
    (data / "appendonlydir" / "torn.aof").write_bytes(bytes(512))
    # Its message is lost, and a lease would never run out.
    site.shell(LOST_MESSAGE)
    broker = site.shell(BROKER_ID)
    os.kill(int(broker), signal.SIGKILL)
    site.settle(patience=60)
    assert "The broker was ended by signal 9 (Killed" in (site.folder / "log").read_text()
    wait_for(lambda: site.health()["ok"], "good health")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_however_the_server_ends_no_process_is_left(site, number):
    server = site.server if site.server.poll() is None else site.serve("--web-workers=1")
    wait_for(lambda: len(in_session(server)) > 5, "its workers")  # pages answer before they have started
    server.send_signal(number)
    server.wait(20)
    wait_for(lambda: not in_session(server), "its processes to end", patience=10)
    assert site.health() is None


def test_the_documented_production_settings_pass_the_deployment_check(tmp_path):
    manual = (ROOT / "docs" / "deployment.md").read_text()
    settings = dict(
        line.split("=", 1) for line in manual.split("```ini\n")[1].split("```")[0].splitlines() if "=" in line
    )
    site = Installation(tmp_path, **settings | {"LOOKOUT_DATA_DIR": str(tmp_path), "DATABASE_URL": ""})
    assert "no issues" in site.manage("check", "--deploy", "--fail-level=WARNING")
