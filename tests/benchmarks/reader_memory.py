"""The memory and time that reading a file takes: `python -m tests.benchmarks.reader_memory`. Linux only.

Each file is read in a new process. Its memory is the rise in that process's peak resident size, so it counts
the readings that come back.
"""

import subprocess
import sys
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import polars as pl

from stations.formats import ReadOptions, read_file, read_path

MEGABYTES = 60
MOST_TIMES_ITS_SIZE = 6
OPTIONS = ReadOptions(utc_offset="+00:00")
ISO = "%Y-%m-%d %H:%M:%S"
TOA5 = (
    '"TOA5","Hill","CR1000","1","CR1000.Std.32","CPU:hill.CR1","1","Minute"\r\n'
    '"TIMESTAMP","RECORD","BattV","RH","Top","Upper","Lower","Low"\r\n'
    '"TS","RN","Volts","%","Deg C","Deg C","Deg C","Deg C"\r\n'
    '"","","Min","Smp","Avg","Avg","Avg","Avg"\r\n'
)
HOBO = (
    '\ufeff"Plot Title: Hill"\r\n"#","Date Time, GMT+00:00","Temp, °C (LGR S/N: 1)","RH, % (LGR S/N: 1)"\r\n'
)


def minutes(rows, sensors):
    """A time and a daily wave for each sensor, with one value in a thousand missing."""
    start, random = datetime(2015, 1, 1), np.random.default_rng(1)
    times = pl.datetime_range(start, start + timedelta(minutes=rows - 1), "1m", eager=True)
    wave = 8 + 12 * np.sin(np.arange(rows) * 2 * np.pi / 1440)
    values = {f"t{n}": (wave + random.normal(0, 0.3, rows)).round(2) for n in range(1, sensors + 1)}
    for column in values.values():
        column[random.integers(rows, size=rows // 1000)] = np.nan
    return pl.DataFrame({"time": times, **values}).fill_nan(None)


def plain(sensors):
    return lambda size: minutes(size // (20 + 6 * sensors), sensors).write_csv(datetime_format=ISO)


def toa5(size):
    table = minutes(size // 64, 4).select("time", pl.row_index(), 12.61, pl.lit(81.5).alias("rh"), r"^t\d$")
    return TOA5 + table.write_csv(
        include_header=False, datetime_format=f'"{ISO}"', quote_style="never", line_terminator="\r\n"
    )


def hobo(size):
    table = minutes(size // 42, 1).select(pl.row_index() + 1, "time", "t1", 81.512)
    form = "%m/%d/%y %I:%M:%S %p"
    return HOBO + table.write_csv(include_header=False, datetime_format=form, line_terminator="\r\n")


def long(size):
    table = minutes(size // 120, 4).unpivot(index="time", variable_name="probe", value_name="temp")
    return table.sort("time").write_csv(datetime_format=ISO)


# At 40 bytes each, its readings alone are nearly six times its size, so it is measured with no target.
WIDE = "Plain, 20 sensors"
FILES = {
    "Campbell TOA5, 4 sensors": toa5,
    "HOBO, 1 sensor": hobo,
    "Plain, 1 sensor": plain(1),
    "Plain, 4 sensors": plain(4),
    WIDE: plain(20),
    "Long, 4 sensors": long,
}


def kilobytes(key):
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(key))


def measure(path):
    with path.open("rb") as stream:  # so that the libraries' code is loaded
        read_file(stream.read(20_000), ReadOptions(utc_offset="+00:00", date_order="mdy"))
    before, began = kilobytes("VmRSS"), time.perf_counter()
    read_path(path, OPTIONS)
    print((kilobytes("VmHWM") - before) * 1024 / path.stat().st_size, time.perf_counter() - began)


def main():
    from tests.benchmarks.measuring import Report

    report = Report()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "readings.csv")
        for name, text in FILES.items():
            path.write_bytes(text(MEGABYTES * 10**6).encode())
            command = [sys.executable, "-m", __spec__.name, path]
            memory, seconds = map(float, subprocess.check_output(command).split())
            target = None if name == WIDE else MOST_TIMES_ITS_SIZE
            report.figure(f"{name}: memory", memory, "times its size", target)
            report.figure(f"{name}: time for {path.stat().st_size / 1e6:.0f} MB", seconds, "s")
    report.close()


if __name__ == "__main__":
    measure(Path(sys.argv[1])) if sys.argv[1:] else main()
