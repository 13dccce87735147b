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
BOTH = ("field-benchmark", "benchmark")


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

    def thinned(self, step):
        """With rows at least this far apart."""
        stride = max(1, step // self.series.step)
        series = self.series._replace(step=stride * self.series.step, values=self.series.values[::stride])
        return Case(self.name, self.group, series, *(mask[::stride] for mask in self[3:]))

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


def groups(folders=("benchmark",)):
    """The cases of each group that are one station. Ends the program, successfully, where there are none."""
    found = {}
    for path in sorted(path for folder in folders for path in SHARED.glob(f"{folder}/*/case.json")):
        if _stations(path.parent) == 1:
            case = load(path.parent, json.loads(path.read_text())["group"])
            found.setdefault(case.group, []).append(case)
    if not found:
        print(f"Skipped: there are no cases in {SHARED / 'benchmark'}.")
        sys.exit(0)
    return found


def sound_weather(name):
    """A case's readings with its injected faults undone, and its real ones left out."""
    [folder] = SHARED.glob(f"*benchmark/{name}")
    case = load(folder, "")
    values = np.where(case.scored & ~case.faulty, case.series.values, np.nan)
    if (folder / "true_values.csv.gz").exists():
        truth, _ = _series(folder / "true_values.csv.gz", like=case.series)
        values = np.where(np.isnan(truth.values), values, truth.values)
    return case.series._replace(values=values)


def _stations(folder):
    path = folder / "sensors.csv"
    return pl.read_csv(path, infer_schema=False)["station"].n_unique() if path.exists() else 1


def _series(path, like=None):
    table = pl.read_csv(path, infer_schema=False)
    times, sensors = _seconds(table["time"]), table.columns[1:]
    start, step = (like.start, like.step) if like else (int(times[0]), int(np.median(np.diff(times))))
    values = np.full((len(like.values) if like else (times[-1] - start) // step + 1, len(sensors)), np.nan)
    values[(times - start) // step] = table.select(sensors).cast(pl.Float64).to_numpy()
    return Series(start, step, values), sensors


def load(folder, group):
    series, sensors = _series(folder / "readings.csv.gz")
    values = series.values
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
