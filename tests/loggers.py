"""Simulated loggers at any step and phase, which share their weather."""

import zlib

import numpy as np
import polars as pl

START = 1_704_844_800  # 10 January 2024


def logged(sensor, step, days, after=0, phase=0, jitter=0):
    """A `time, sensor, value` table, from `after` days into the record until day `days`."""
    random = np.random.default_rng(zlib.crc32(sensor.encode()))
    seconds = np.arange(after * 86_400 + phase, days * 86_400, step)
    seconds += random.integers(-jitter, jitter + 1, len(seconds))
    hours, knots = seconds / 3600, np.arange(-1, 24 * 400)
    air = 5 + 4 * np.sin(hours * 2 * np.pi / 24) + 3 * np.sin(hours / 41) + 2 * np.sin(hours / 17)
    air += np.interp(hours, knots, np.random.default_rng(0).normal(0, 0.3, len(knots)))
    times = pl.Series((START + seconds) * 1000).cast(pl.Datetime("ms", "UTC"))
    values = (air + random.normal(0, 0.1, len(air))).round(2)
    return pl.DataFrame({"time": times, "value": values}).select("time", sensor=pl.lit(sensor), value="value")


def as_file(*tables):
    return pl.concat(tables).sort("time", maintain_order=True).write_csv().encode()
