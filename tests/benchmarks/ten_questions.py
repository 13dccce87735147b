"""Does feedback pay? A simulated reviewer settles the ten episodes or spans that Lookout most wants to ask
about in each field case, by labelling just those spans as the case does. Like the queue, it thinks again as
answers come. An error is a reading with the wrong verdict. Cases can be named."""

import sys
from collections import Counter
from typing import NamedTuple

import numpy as np
import polars as pl

from cleaning.dbn.doubts import find_doubts
from cleaning.dbn.interface import Known
from cleaning.dbn.network.places import Place
from cleaning.dbn.questions import SELF_EVIDENT, worth
from cleaning.dbn.spans import runs
from cleaning.pipeline.deciding import decide
from cleaning.pipeline.label_masks import Judgements, LabelSpan, known_codes
from cleaning.pipeline.network import StationRecord, train_network
from cleaning.pipeline.sensors import FileSensor
from stations.clock import HOUR, from_seconds
from tests.benchmarks.tower_cases import SHARED, Case, load

ROUNDS = (4, 3, 3)  # the questions that are answered before each new cleaning


class Question(NamedTuple):
    worth: float
    station: int
    sensors: tuple[int, ...]
    start: int
    end: int
    kind: str = "unknown"

    def repeats(self, other):
        shared = min(self.end, other.end) - max(self.start, other.start)
        return self[1:3] == other[1:3] and 2 * shared >= self.end - self.start


def stations_of(folder):
    """Each as a Case at its own step, with its place."""
    case, listed = load(folder, ""), pl.read_csv(folder / "sensors.csv", infer_schema=False)
    names = pl.read_csv(folder / "readings.csv.gz", n_rows=1, infer_schema=False).columns[1:]
    for _, own in listed.group_by("station", maintain_order=True):
        columns = [names.index(name) for name in own["sensor"]]
        present = np.flatnonzero(np.isfinite(case.series.values[:, columns]).any(axis=1))
        stride = int(np.median(np.diff(present)))
        cells = np.ix_(np.arange(present[0], present[-1] + 1, stride), columns)
        series = case.series.rows(present[0])._replace(
            step=stride * case.series.step, values=case.series.values[cells]
        )
        first = own.row(0, named=True)
        place = Place(*(float(first[name]) if first.get(name) else None for name in Place._fields))
        yield Case(folder.name, "", series, *(mask[cells] for mask in case[3:])), place


def clean(stations, labels):
    """Each station's flags, and all the questions."""
    records = [
        StationRecord(
            case.series,
            list(map(FileSensor, range(case.faulty.shape[1]))),
            Judgements(own, []),
            place,
            len(case.faulty),
        )
        for (case, place), own in zip(stations, labels, strict=True)
    ]
    flags, questions = [], []
    for number, applied in enumerate(train_network(records, "tower", False, lambda _: None)):
        series, hours = records[number].series, records[number].series.step / HOUR
        verdicts, refused = applied.judge(series, records[number].judgements)
        departures = series._replace(values=applied.departures(series, verdicts, refused))
        known = known_codes(series, records[number].sensors, records[number].judgements)
        decided, found = decide(series, verdicts, applied.testimonies)
        for one in found:
            if one.reason in SELF_EVIDENT:
                continue
            sensors = tuple({one.sensor, one.sensor if one.partner is None else one.partner})
            within = (series.times >= one.start) & (series.times <= one.end) & verdicts.refused[:, one.sensor]
            value = worth((known[within, one.sensor] == Known.UNREVIEWED).sum() * hours, 1 - one.confidence)
            questions.append(Question(value, number, sensors, one.start, one.end, one.reason.name))
        for one in find_doubts(departures, verdicts.refused, known):
            value = worth(one.readings * hours, one.probability)
            questions.append(Question(value, number, (one.sensor,), one.start, one.end))
        flags.append(decided.refused)
    return flags, sorted(questions, reverse=True)


def answer(stations, questions):
    labels, asked = [[] for _ in stations], [np.zeros_like(case.faulty) for case, _ in stations]
    for _, number, sensors, start, end, kind in questions:
        case = stations[number][0]
        times = case.series.times
        for sensor in sensors:
            is_shown = (times >= start) & (times <= end) & case.reviewed[:, sensor]
            asked[number][:, sensor] |= is_shown
            for grade, rows in (("bad", case.faulty[:, sensor]), ("good", ~case.faulty[:, sensor])):
                for first, stop in runs(is_shown & rows):
                    ends = from_seconds(times[first]), from_seconds(times[stop - 1])
                    labels[number].append(LabelSpan(sensor, None, *ends, grade, kind))
    return labels, asked


def review(stations):
    """The flags before and after, and the readings that were asked about."""
    before, questions = clean(stations, [[] for _ in stations])
    answered = []
    for count in ROUNDS:
        answered += [one for one in questions if not any(map(one.repeats, answered))][:count]
        labels, asked = answer(stations, answered)
        after, questions = clean(stations, labels)
    return before, after, asked


def errors_of(folder):
    stations, counts = list(stations_of(folder)), Counter()
    before, after, asked = review(stations)
    for (case, _), was, now, is_asked in zip(stations, before, after, asked, strict=True):
        hours = case.series.step / HOUR
        was_wrong, is_wrong = ((flags != case.faulty) & case.scored for flags in (was, now))
        counts["before"] += hours * was_wrong.sum()
        counts["before, unlabelled"] += hours * (was_wrong & ~is_asked).sum()
        counts["after"] += hours * (is_wrong & ~is_asked).sum()
    return counts


def main():
    folders = [
        one for one in sorted(SHARED.glob("field-benchmark/*/")) if one.name in (sys.argv[1:] or one.name)
    ]
    if not folders:
        print(f"Skipped: there are no cases in {SHARED / 'field-benchmark'}.")
        return 0
    print(f"{'Sensor-hours wrong':20} {'before':>8} {'of those, unlabelled':>21} {'after':>8}")
    total = Counter()
    for folder in [*folders, None]:
        counts = errors_of(folder) if folder else total.copy()
        total.update(counts)
        before, unlabelled, after = (counts[name] for name in ("before", "before, unlabelled", "after"))
        print(
            f"{folder.name if folder else 'all':20} {before:8.0f} {unlabelled:21.0f} {after:8.0f}", flush=True
        )
    print(
        f"Left: {after / before:.2f} of all errors (target: 0.5), {after / unlabelled:.2f} of the unlabelled"
    )
    return int(after > before / 2)


if __name__ == "__main__":
    sys.exit(main())
