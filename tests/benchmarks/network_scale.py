"""The demo's masts, and ten times as many or a multiple that is given, on PostgreSQL and Redis.

Set TEST_DATABASE_URL and TEST_REDIS_URL.
"""

import os
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from cleaning.simulation.logger import logger_file
from tests.benchmarks.measuring import NAMES, Report, seconds, seven_years, usual_seconds
from tests.system.installation import Installation, wait_for

PATIENCE = 3600
MARK_ALL_STALE = """
from cleaning.results.staleness import mark_stale
from stations.models import Station
for station in Station.objects.all():
    mark_stale(station)
"""
WORST_GROWTH = 1.2  # times the growth of the work


def peak_megabytes(leader):
    """Of the hungriest process in its session. Linux only."""
    peaks = []
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError, IndexError):
            if os.getsid(int(process.name)) == leader.pid:
                peaks.append(int((process / "status").read_text().split("VmHWM:")[1].split()[0]))
    return max(peaks) / 1000


def job_seconds(site, kind):
    """From the first being asked for to the last ending."""
    ((first, last),) = site.query(
        f"SELECT min(created_at), max(finished_at) FROM cleaning_job WHERE kind = '{kind}'"
    )
    return (last - first).total_seconds()


def start_worker(site):
    worker = site.start("worker")
    wait_for(lambda: site.health()["worker"], "a worker")
    return worker


def reclean(site):
    site.shell("from cleaning.models import Job\nJob.objects.all().delete()" + MARK_ALL_STALE)
    site.settle(PATIENCE)
    return job_seconds(site, "clean")


def measure(stations):
    codes, now = [f"s{number}" for number in range(stations)], int(time.time())
    with tempfile.TemporaryDirectory() as folder, Installation(folder) as site:
        server = site.serve("--no-workers", timed=True)
        site.add_stations(*codes)
        for number, code in enumerate(codes):
            site.upload(code, logger_file(seven_years(number, now), NAMES))
        began, worker = time.perf_counter(), start_worker(site)
        importing = "SELECT 1 FROM cleaning_job WHERE kind = 'import' AND status IN ('waiting', 'running')"
        wait_for(lambda: not site.query(importing), "the imports", 0.3, PATIENCE)
        figures = {"import, one worker, s": time.perf_counter() - began}
        second = site.start("worker")
        figures["first cleaning and training, two workers, s"] = seconds(lambda: site.settle(PATIENCE))
        figures["full recleaning, two workers, s"] = reclean(site)
        site.stop(second)
        figures["full recleaning, one worker, s"] = reclean(site)
        figures["worker's peak memory, MB"] = peak_megabytes(worker)
        pages = {
            "overview": "/",
            "station page": "/stations/s0/",
            "seven-year chart": "/stations/s0/chart.json?start=1990-01-01",
        }
        for name, page in pages.items():
            figures[f"{name}, ms"] = 1000 * usual_seconds(lambda page=page: site.get(page))
        figures["web server's peak memory, MB"] = peak_megabytes(server)
        figures["database, MB"] = site.query("SELECT pg_database_size(current_database())")[0][0] / 1e6
        figures["readings, millions"] = site.query("SELECT count(*) FROM stations_reading")[0][0] / 1e6
    return figures


def main():
    if not os.environ.get("TEST_DATABASE_URL"):
        sys.exit("Set TEST_DATABASE_URL to a PostgreSQL server on which you may create databases.")
    times = int(sys.argv[1]) if sys.argv[1:] else 10
    report, small, large = Report(), measure(3), measure(3 * times)
    for name in small:
        report.figure(
            f"{name}: {small[name]:.1f} → {large[name]:.1f}",
            large[name] / small[name],
            "×",
            WORST_GROWTH * times,
        )
    report.close()


if __name__ == "__main__":
    main()
