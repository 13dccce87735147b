"""The tower model's speed and memory beside ioos_qc and SaQC, which the `peers` extra installs.

Times are processor time, the best of a few runs, so that a busy machine counts for little.
"""

import argparse
import gzip
import os
import subprocess
import sys
import tempfile
import time
import timeit
from pathlib import Path
from typing import NamedTuple

import polars as pl

from cleaning.dbn.interface import Limits
from cleaning.dbn.tower import TowerModel
from cleaning.simulation import NETWORK, simulate
from tests.benchmarks.tower_cases import SHARED

HERE = Path(__file__).resolve().parent
REPEATS = 3
GREATEST_SHARE_OF_SAQC = 0.5
GREATEST_MEGABYTES = 1000
GREATEST_TENFOLD_COST = 12


class Usage(NamedTuple):
    seconds: float
    wall_seconds: float
    megabytes: float


def usage(*command):
    def once():
        began = time.perf_counter()
        with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
            _, status, used = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"This failed: {' '.join(map(str, command))}")
        return Usage(used.ru_utime + used.ru_stime, time.perf_counter() - began, used.ru_maxrss / 1000)

    return Usage(*map(min, zip(*(once() for _ in range(REPEATS)), strict=True)))


def clean(file):
    return usage(
        sys.executable, HERE.parents[1] / "manage.py", "clean", file, "--out", file.with_name("out.csv")
    )


def best_seconds(work):
    return min(timeit.repeat(work, timer=time.process_time, number=1, repeat=REPEATS))


def simulated(days):
    return simulate(NETWORK[2], end=1_750_000_000, days=days).series


def write(series, file):
    stamps = pl.from_epoch(pl.Series("time", series.times)).dt.strftime("%Y-%m-%dT%H:%M:%SZ")
    pl.DataFrame(series.values).fill_nan(None).insert_column(0, stamps).write_csv(file)


def report(name, figure, target, met):
    print(f"{name:28} {figure:64} target: {target}{'' if met else '  MISSED'}", flush=True)
    return met


def filtering(series, file, peers):
    limits = [Limits()] * series.values.shape[1]
    model, millions = TowerModel.train(series, limits), series.values.size / 1e6
    ours = millions / best_seconds(lambda: model.filter(series, limits))
    theirs = millions / float(subprocess.check_output([peers, "-Wignore", HERE / "tower_peer.py", file]))
    one_row = 1000 * best_seconds(lambda: model.filter(series.rows(0, 1), limits))
    figure = f"{ours:.2f} M readings/s; one row in {one_row:.1f} ms"
    return report("live filtering", figure, f"ioos_qc's {theirs:.2f} M/s", ours >= theirs)


def scaling():
    def cost(series):
        limits = [Limits()] * series.values.shape[1]
        return best_seconds(lambda: TowerModel.train(series, limits).smooth(series, limits))

    one, ten = cost(simulated(365)), cost(simulated(3650))
    figure = f"{one:.2f} s for a year, {ten:.2f} s for ten: {ten / one:.1f} times"
    return report("training and revising", figure, GREATEST_TENFOLD_COST, ten <= GREATEST_TENFOLD_COST * one)


def against_saqc(case, file, peers):
    file.write_bytes(gzip.decompress((case / "readings.csv.gz").read_bytes()))
    ours, theirs = (
        clean(file),
        usage(peers, SHARED / "tools/peers.py", "saqc", file, file.with_name("out.csv")),
    )
    share, wall_share = ours.seconds / theirs.seconds, ours.wall_seconds / theirs.wall_seconds
    figure = f"{ours.seconds:.1f} s, SaQC {theirs.seconds:.1f} s: {share:.2f} (by the clock {wall_share:.2f})"
    return report(f"clean {case.name}", figure, GREATEST_SHARE_OF_SAQC, share <= GREATEST_SHARE_OF_SAQC)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", default=sys.executable, help="a Python that has ioos_qc and saqc")
    parser.add_argument("--only", default="", help="only the shared cases whose name contains this")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        file, decade = Path(folder, "readings.csv"), simulated(3653)
        write(decade, file)
        used = clean(file)
        figure = f"{used.megabytes:.0f} MB, {used.seconds:.1f} s"
        met = [
            report(
                "clean 4 sensors, 10 years", figure, GREATEST_MEGABYTES, used.megabytes < GREATEST_MEGABYTES
            ),
            filtering(decade, file, options.peers),
            scaling(),
        ]
        cases = sorted(case for case in SHARED.glob("benchmark/*") if options.only in case.name)
        met += [against_saqc(case, file, options.peers) for case in cases]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
