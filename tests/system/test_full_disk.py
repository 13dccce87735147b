"""A real server on a small tmpfs, which is filled and then emptied."""

import json
import subprocess
import urllib.error
from contextlib import suppress

import pytest

from stations import disk
from tests.network import as_csv, weather
from tests.system.installation import Installation, wait_for

pytestmark = pytest.mark.slow
SIZE = 48 * 1024**2


@pytest.fixture
def small_disk(tmp_path):
    folder = tmp_path / "data"
    folder.mkdir()
    mount = subprocess.run(["mount", "-t", "tmpfs", f"-osize={SIZE}", "tmpfs", folder], capture_output=True)
    if mount.returncode:
        pytest.skip("needs the right to mount a tmpfs")
    yield folder
    subprocess.run(["umount", "--lazy", folder], check=True)


def fill(site, leaving=0):
    """SQLite's log is emptied first, as it would otherwise reuse its own room."""
    wait_for(lambda: site.query("PRAGMA wal_checkpoint(TRUNCATE)")[0][0] == 0, "SQLite's log")
    with (site.folder / "data" / "ballast").open("wb", buffering=0) as ballast:
        with suppress(OSError):
            for _ in range(SIZE // 4096):
                ballast.write(bytes(4096))
        ballast.truncate(ballast.tell() - leaving)


def test_a_full_disk_is_named_and_work_goes_on_when_there_is_room(tmp_path, small_disk):
    first, second = as_csv(weather(20)), as_csv(weather(22)[20 * 24 :], 20 * 24)
    (tmp_path / "second.csv").write_bytes(second)
    with Installation(tmp_path, DATABASE_URL="", REDIS_URL="", LOOKOUT_JOB_LEASE="3") as site:
        site.serve("--web-workers=1", "--no-workers")
        site.add_stations("ridge")
        site.upload("ridge", first)
        fill(site, leaving=40_000)  # enough to claim the job, and not to do it
        site.fork("worker")
        wait_for(lambda: "The disk is full" in (tmp_path / "log").read_text(), "the worker's complaint")

        with pytest.raises(urllib.error.HTTPError) as refusal:
            site.upload("ridge", second)
        assert refusal.value.code == 507 and "disk is full" in json.load(refusal.value)["detail"]
        with pytest.raises(AssertionError) as failure:
            site.manage("import_readings", tmp_path / "second.csv", "--station=ridge")
        assert disk.FULL in str(failure.value) and "Traceback" not in str(failure.value)
        health = site.health()
        assert (health["ok"], health["disk"], health["broker"]) == (False, False, True)
        assert b"Ridge" in site.get("/stations/ridge/")

        (small_disk / "ballast").unlink()
        site.settle()
        assert site.table("ridge").height == 20 * 24 * 3
        site.upload("ridge", second)
        site.settle()
        assert site.table("ridge").height == 22 * 24 * 3 and site.health()["ok"]
        assert "Traceback" not in (tmp_path / "log").read_text()
