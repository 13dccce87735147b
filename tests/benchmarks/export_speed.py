"""Downloads of a simulated seven-year, four-sensor, 15-minute station, over HTTP from gunicorn."""

import os
import re
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from http.client import HTTPConnection
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import django
import polars as pl

from cleaning.simulation import HEIGHTS, NETWORK, simulate

END = 1_735_689_599  # the last second of 2024
DAYS = 2557
LAST_YEAR = "start=2024-01-01"
RUNS = 3
START_TARGET, FINISH_TARGET = 0.5, 3.0  # seconds, for the CSV
GROWTH_TARGET = 20  # MB of peak memory from one year to seven, in which the CSV grows by more than 60
FIRST_ROWS = 4096  # bytes: past the notes, which cost nothing to send


def fill_station():
    django.setup()
    from portal.management.setup import ensure_migrated
    from stations.models import Station
    from tests.network import send

    ensure_migrated()
    series = simulate(NETWORK[0], END, DAYS).series
    columns = {f"air_{height}": series.values[:, column] for column, height in enumerate(HEIGHTS)}
    table = pl.DataFrame({"time": series.times * 1000, **columns}, nan_to_null=True)
    text = table.cast({"time": pl.Datetime("ms")}).write_csv(datetime_format="%FT%TZ")
    send(Station.objects.create(code="mast", name="Mast", simulated=True), text.encode())


@contextmanager
def web_server():
    """Its port, and the id of its one worker."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        options = [f"--bind=fd://{listener.fileno()}", "--threads=1", "--log-level=warning"]
        command = [sys.executable, "-m", "gunicorn", "portal.wsgi", "--no-control-socket", *options]
        with subprocess.Popen(command, pass_fds=[listener.fileno()]) as server:
            try:
                port = listener.getsockname()[1]
                fetch(port, "")
                yield port, int(Path(f"/proc/{server.pid}/task/{server.pid}/children").read_text())
            finally:
                server.terminate()


def fetch(port, route):
    """Seconds to the first rows and to the end, and megabytes."""
    began, connection = time.perf_counter(), HTTPConnection("127.0.0.1", port, timeout=120)
    connection.request("GET", f"/api/v1/stations/mast/{route}")
    response = connection.getresponse()
    assert response.status == 200, response.read()
    size, started = len(response.read(FIRST_ROWS)), time.perf_counter() - began
    size += sum(map(len, iter(lambda: response.read(1024**2), b"")))
    connection.close()
    return started, time.perf_counter() - began, size / 1e6


def peak_megabytes(pid):
    return int(re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) / 1000


def measure(route):
    """In a new server, since a process's peak memory never falls."""
    with web_server() as (port, worker):
        for _ in range(RUNS):
            fetch(port, f"{route}&{LAST_YEAR}")
        after_one_year = peak_megabytes(worker)
        started, finished, size = map(median, zip(*(fetch(port, route) for _ in range(RUNS)), strict=True))
        return started, finished, size, peak_megabytes(worker) - after_one_year


def main():
    fill_station()
    missed = False
    for extension, resolution in [*((e, "native") for e in ("csv", "parquet", "nc", "zip")), ("csv", "day")]:
        started, finished, size, growth = measure(f"download.{extension}?resolution={resolution}")
        timed = (extension, resolution) == ("csv", "native")
        targets = (f" (target {START_TARGET})", f" (target {FINISH_TARGET})") if timed else ("", "")
        print(
            f"{extension:8}{resolution:7}{size:5.1f} MB, starts in {started:.2f} s{targets[0]},"
            f" finishes in {finished:.2f} s{targets[1]},"
            f" memory grows {growth:.0f} MB (target {GROWTH_TARGET})"
        )
        missed |= growth > GROWTH_TARGET or (timed and (started > START_TARGET or finished > FINISH_TARGET))
    return int(missed)


if __name__ == "__main__":
    with TemporaryDirectory(prefix="lookout-benchmark-") as folder:
        alone = {"LOOKOUT_DATA_DIR": folder, "DATABASE_URL": "", "REDIS_URL": "", "LOOKOUT_HTTPS": "false"}
        os.environ.update(alone, DJANGO_SETTINGS_MODULE="portal.settings")
        sys.exit(main())
