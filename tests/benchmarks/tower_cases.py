"""The labelled cases of the shared benchmark, as arrays. They are not part of the project."""

import json
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from cleaning.dbn.checks import obvious_faults
from cleaning.dbn.interface import Limits, Mask, Series
from cleaning.dbn.scoring import count, total
from stations.clock import DAY

SHARED = Path(__file__).resolve().parents[3] / "shared"


class Case(NamedTuple):
    name: str
    group: str
    series: Series
    faulty: Mask
    reviewed: Mask
    scored: Mask  # reviewed, present and not obviously wrong

    @property
    def limits(self):
        return [Limits()] * self.series.values.shape[1]

    def rows(self, first, stop=None):
        masks = (mask[first:stop] for mask in (self.faulty, self.reviewed, self.scored))
        return Case(self.name, self.group, self.series.rows(first, stop), *masks)


class Score(NamedTuple):
    f1: float
    alarms: float  # false ones, a day or more apart, in a sound sensor-year

    def __str__(self):
        return f"{self.f1:.3f} ({self.alarms:4.1f})"


def score(results):
    """Pools (case, refused) pairs."""
    alarms = years = 0
    for case, refused in results:
        sound = case.scored & ~case.faulty
        years += sound.sum() * case.series.step / DAY / 365.25
        for false in (sound & refused).T:
            alarms += (np.diff(case.series.times[false], prepend=-np.inf) > DAY).sum()
    return Score(
        total(count(refused, case.faulty, case.scored) for case, refused in results).f1, alarms / years
    )


def groups():
    """The cases of each group. Ends the program, successfully, where there are none."""
    found = {}
    for path in sorted(SHARED.glob("benchmark/*/case.json")):
        case = _load(path.parent, json.loads(path.read_text())["group"])
        found.setdefault(case.group, []).append(case)
    if not found:
        print(f"Skipped: there are no cases in {SHARED / 'benchmark'}.")
        sys.exit(0)
    return found


def _load(folder, group):
    table = pl.read_csv(folder / "readings.csv.gz", infer_schema=False)
    times, sensors = _seconds(table["time"]), table.columns[1:]
    step = int(np.median(np.diff(times)))
    values = np.full(((times[-1] - times[0]) // step + 1, len(sensors)), np.nan)
    values[(times - times[0]) // step] = table.select(sensors).cast(pl.Float64).to_numpy()
    series = Series(int(times[0]), step, values)
    labels, unscored = (
        pl.read_csv(folder / f"{name}.csv", infer_schema=False) for name in ("labels", "unscored")
    )
    obvious = _covered(labels.filter(kind="sentinel"), series, sensors)
    obvious |= obvious_faults(values, [Limits()] * len(sensors)) > 0
    reviewed = ~_covered(unscored, series, sensors)
    scored = reviewed & np.isfinite(values) & ~obvious
    return Case(folder.name, group, series, _covered(labels, series, sensors), reviewed, scored)


def _covered(intervals, series, sensors):
    mask = np.zeros(series.values.shape, bool)
    firsts = np.searchsorted(series.times, _seconds(intervals["start"]))
    stops = np.searchsorted(series.times, _seconds(intervals["end"]), "right")
    for sensor, first, stop in zip(intervals["sensor"], firsts, stops, strict=True):
        mask[first:stop, sensors.index(sensor)] = True
    return mask


def _seconds(stamps):
    return stamps.str.to_datetime("%Y-%m-%dT%H:%M:%SZ").dt.epoch("s").to_numpy()
