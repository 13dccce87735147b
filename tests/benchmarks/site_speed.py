"""One machine, on SQLite: starting, importing, a posted batch, the chart, and readers during an import."""

import itertools
import json
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from cleaning.simulation.logger import logger_file
from tests.benchmarks.measuring import NAMES, Report, seconds, seven_years, usual_seconds
from tests.benchmarks.network_scale import MARK_ALL_STALE
from tests.system.installation import Installation, wait_for

BATCHES = 10
READERS = 20
THINKING_SECONDS = 1
PAGES = [
    "/",
    "/stations/first/",
    "/stations/first/chart.json",
    "/api/v1/stations/first/series/?start={recently}",
    "/api/v1/stations/first/episodes/",
]
# Other work on the machine lengthens this far less than it does the wait.
CHART_TIME = """
import statistics, time, timeit
from django.test import RequestFactory
from portal.charts.views import series
request = RequestFactory().get("/", {"start": "1990-01-01"}, headers={"Accept-Encoding": "gzip"})
times = timeit.repeat(lambda: series(request, "first"), timer=time.process_time, repeat=9, number=1)
print(statistics.median(times))
"""


def is_visible(site, series):
    stamp = f"{np.datetime64(int(series.times[-1]), 's')}Z"
    rows = json.loads(site.get(f"/api/v1/stations/first/series/?start={stamp}"))["results"]
    return any(row["estimate"] is not None for row in rows)


def post_and_see(site, series):
    site.upload("first", logger_file(series, NAMES), "readings")
    wait_for(lambda: is_visible(site, series), "the batch", 0.03)


def read_during_import(site, data, pause):
    """Each request's seconds. Any error ends the benchmark."""
    done, recently = threading.Event(), np.datetime64("today") - 2

    def reader(number):
        taken = []
        for page in itertools.islice(itertools.cycle(PAGES), number, 2000):
            if done.wait(pause * (1 if taken else number / READERS)):
                break
            taken.append(seconds(lambda page=page: site.get(page.format(recently=recently))))
        return taken

    with ThreadPoolExecutor(READERS) as pool:
        running = pool.map(reader, range(READERS))
        try:
            site.upload(*data)
            site.settle()
        finally:
            done.set()
        return list(itertools.chain(*running))


def main():
    report, now = Report(), int(time.time())
    series = seven_years(0, now)
    with tempfile.TemporaryDirectory() as folder, Installation(folder) as site:
        server = site.serve(timed=True)
        site.add_stations("first", "second", "third")
        history = site.folder / "history.csv"
        history.write_bytes(logger_file(series.rows(0, -BATCHES), NAMES))
        took = seconds(site.start("import_readings", history, "--station=first").wait)
        report.figure(
            "import_readings, whole process, for 1 M readings",
            took * 1e6 / np.isfinite(series.values).sum(),
            "s",
            10,
        )
        report.figure("then cleaned, trained and cleaned again", seconds(site.settle), "s")

        site.stop(server)
        report.figure("second start, until it answers", seconds(lambda: site.serve(timed=True)), "s", 10)
        wait_for(lambda: site.health()["ok"], "the workers")
        *rows, last = range(len(series.values) - BATCHES, len(series.values))
        waits = [seconds(lambda row=row: post_and_see(site, series.rows(row, row + 1))) for row in rows]
        report.figure("posted batch to visible, first after the start", waits[0], "s")
        report.figure("posted batch to visible, slowest of the others", max(waits[1:]), "s", 2)
        site.shell(MARK_ALL_STALE)
        wait_for(lambda: site.query("SELECT 1 FROM cleaning_job WHERE status = 'running'"), "the recleaning")
        took = seconds(lambda: post_and_see(site, series.rows(last)))
        report.figure("posted batch to visible, during a whole recleaning", took, "s")
        site.settle()

        chart = "/stations/first/chart.json?start=1990-01-01"
        report.figure(
            "seven-year chart of four sensors", 1000 * usual_seconds(lambda: site.get(chart)), "ms", 150
        )
        report.figure("its processor time, with compression", 1000 * float(site.shell(CHART_TIME)), "ms", 150)
        report.figure("its size, before compression", len(site.get(chart)) / 1000, "kB", 500)

        for number, code, pause in [(1, "second", THINKING_SECONDS), (2, "third", 0)]:
            taken = read_during_import(site, (code, logger_file(seven_years(number, now), NAMES)), pause)
            name = f"{READERS} readers, {pause} s pauses, {len(taken)} requests: 95th centile"
            report.figure(name, np.percentile(taken, 95), "s", 1)
    report.close()


if __name__ == "__main__":
    main()
