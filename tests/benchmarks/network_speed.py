"""`clean` beside titanlib and from 40 to 400 simulated stations; a posted batch in a network of 40.

`--peers PYTHON` names an interpreter that has the `peers` extra. Linux only.
"""

import argparse
import gzip
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from cleaning.simulation.logger import logger_file
from cleaning.simulation.logger_faults import with_random_faults
from cleaning.simulation.lone_loggers import sound_network
from tests.benchmarks.measuring import Report, seconds
from tests.benchmarks.tower_cases import SHARED
from tests.system.installation import ROOT, Installation, wait_for

CASE = SHARED / "field-benchmark" / "kilpisjarvi-mal"
GREATEST_GROWTH = 12
ROUNDS = 3  # of batches from every station


def cost(*command):
    """Seconds by the clock, and the peak of its hungriest process in MB."""
    began = time.perf_counter()
    process = subprocess.Popen(command, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    return time.perf_counter() - began, usage.ru_maxrss / 1000


def clean(folder, *arguments):
    return cost(sys.executable, ROOT / "manage.py", "clean", *arguments, "--out", folder / "cleaned.csv")


def write_network(folder, loggers, held_back=0):
    """The arguments that name its files and its list of sensors."""
    folder.mkdir()
    lines = ["sensor,station,latitude,longitude,elevation"]
    for number, logger in enumerate(loggers):
        series, site = logger.series.rows(0, -held_back or None), logger.site
        (folder / f"s{number}.csv").write_bytes(logger_file(series, ["air"]))
        lines.append(f"s{number}.csv,s{number},{site.latitude},{site.longitude},{site.elevation}")
    (folder / "sensors.txt").write_text("\n".join(lines))
    return [*sorted(folder.glob("*.csv")), "--sensors", folder / "sensors.txt"]


def beside_titanlib(report, folder, python):
    (readings := folder / "readings.csv").write_bytes(
        gzip.decompress((CASE / "readings.csv.gz").read_bytes())
    )
    ours = min(clean(folder, readings, "--sensors", CASE / "sensors.csv")[0] for _ in range(3))
    peer = (python, SHARED / "tools/peers.py", "titan", readings, folder / "peer.csv", CASE / "sensors.csv")
    theirs = min(cost(*peer)[0] for _ in range(3))
    report.figure(f"kilpisjarvi-mal: {ours:.1f} s, and titanlib's {theirs:.1f} s", ours / theirs, "×", 0.25)


def growth(report, folder):
    small, large = (
        clean(folder, *write_network(folder / str(count), with_random_faults(sound_network(count, 365))))
        for count in (40, 400)
    )
    for unit, few, many in zip(("s", "MB"), small, large, strict=True):
        report.figure(f"40 → 400 stations: {few:.1f} → {many:.1f} {unit}", many / few, "×", GREATEST_GROWTH)


def posted_batches(report, folder):
    loggers = with_random_faults(sound_network(40, 365))
    with Installation(folder / "site") as site:
        site.serve(timed=True)
        site.add_stations(*(f"s{number}" for number in range(len(loggers))))
        site.shell(
            "from stations.models import Station\nStation.objects.update(latitude=None, longitude=None)"
        )
        site.start("import_readings", *write_network(folder / "history", loggers, ROUNDS)).wait()
        report.figure("40 stations: trained, compared and cleaned", seconds(site.settle), "s")

        def post_and_see(number, row):
            series = loggers[number].series.rows(row, row + 1)
            site.upload(f"s{number}", logger_file(series, ["air"]), "readings")
            address = f"/api/v1/stations/s{number}/series/?start={np.datetime64(series.start, 's')}Z"
            wait_for(lambda: json.loads(site.get(address))["results"], "the batch", 0.03)

        last = len(loggers[0].series.values)
        waits = [
            seconds(lambda number=number, row=row: post_and_see(number, row))
            for row in range(last - ROUNDS, last)
            for number in range(len(loggers))
            if np.isfinite(loggers[number].series.values[row, 0])
        ]
        report.figure(f"posted batch to visible, median of {len(waits)} in turn", np.median(waits), "s")
        report.figure("the slowest but the first", max(waits[1:]), "s", 2)
        site.settle()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", default=sys.executable)
    python, report = parser.parse_args().peers, Report()
    with tempfile.TemporaryDirectory() as name:
        if CASE.exists():
            beside_titanlib(report, Path(name), python)
        growth(report, Path(name))
        posted_batches(report, Path(name))
    report.close()


if __name__ == "__main__":
    main()
