"""Adding a file's readings to a station."""

from contextlib import nullcontext
from dataclasses import asdict
from datetime import datetime, timedelta
from typing import NamedTuple

import polars as pl

from stations import averaging, rows, steps
from stations.clock import EARLIEST, from_seconds, stamp
from stations.doubled_columns import refuse_disagreeing
from stations.formats import LoggerFile, UnreadableError
from stations.mixed_stations import mixing_refusal
from stations.models import Conflict, Reading, Sensor, Station, Upload
from stations.report import EXAMPLES, ImportReport, line_ranges
from stations.turns import Turn

MOST_SENSORS = 64
SAME_VALUE = 1e-6
CLOCK_AHEAD = timedelta(days=1)
RESET_YEARS = (1970, 2000)
MOST_STRAYS = 100
STRAY_DISTANCE = timedelta(days=5 * 365)


# For each sensor, the first and last time of each run of new readings that has no older one in it.
Added = dict[Sensor, list[tuple[datetime, datetime]]]


class Stored(NamedTuple):
    report: ImportReport
    added: Added


class Share(NamedTuple):
    """What a file has to write for one sensor."""

    sensor: Sensor
    new: pl.DataFrame
    conflicting: pl.DataFrame


def store(upload: Upload, file: LoggerFile) -> Stored:
    """All or nothing, in the caller's transaction."""
    report = report_on(file)
    readings = believable(upload, file, report)
    stored = add_readings(upload, readings, file, report)
    settle(upload, readings, file, report)
    return stored


def report_on(file: LoggerFile) -> ImportReport:
    return ImportReport(file.format, file.zone, warnings=list(file.warnings))


def settle(upload: Upload, readings: pl.DataFrame, file: LoggerFile, report: ImportReport) -> None:
    """Put the rows that were written to use."""
    upload.first, upload.last = readings.select(first=pl.min("time"), last=pl.max("time")).row(0)
    upload.status = Upload.Status.STORED if report.new else Upload.Status.NOTHING_NEW
    if report.new:
        upload.save(update_fields=["status"])
        steps.follow_step(upload, readings, report)
        averaging.note_statistics(upload, file, report)
    upload.report = asdict(report)
    upload.save()


def believable(upload: Upload, file: LoggerFile, report: ImportReport) -> pl.DataFrame:
    """Without stamps that only a wrong clock gives: one would stretch the grid over empty decades."""
    ahead = pl.col("time") > upload.created_at + CLOCK_AHEAD
    stray = pl.col("time") <= strays_until(upload, file.readings)
    doubts = [(ahead, "its time is in the future"), (stray, "its time is years before the station's record")]
    wrong = [(line, why) for doubt, why in doubts for line in file.readings.filter(doubt)["line"].unique()]
    skipped = sorted([*file.skipped, *wrong])
    report.skipped = len(skipped)
    report.skipped_lines = [{"line": line, "reason": reason} for line, reason in skipped[:EXAMPLES]]
    readings = file.readings.filter(~ahead, ~stray)
    if readings.is_empty():
        raise UnreadableError(
            f"No reading can be right. Line {wrong[0][0]}: {wrong[0][1]}. Check the logger's clock and"
            " --date-order; if early dates are true, pass --trust-clock."
        )
    return readings


def strays_until(upload: Upload, readings: pl.DataFrame) -> datetime:
    """An upload that is stored again is judged as it was at first, whatever the record has become since."""
    if upload.can_be_withdrawn and upload.first:
        return upload.first - STRAY_DISTANCE
    return EARLIEST if upload.trust_clock else last_stray(upload.station, readings)


def last_stray(station: Station, readings: pl.DataFrame) -> datetime:
    """Stamps long before all others are strays if they are few, or in a year that clocks reset to."""
    known = rows.extent(list(station.sensors.all()))
    if known is None:
        return EARLIEST
    begins = from_seconds(known[0] / 1000)
    before = readings["time"].filter(readings["time"] < begins).unique().sort()
    waits = before.shift(-1).fill_null(begins) - before
    for position in reversed((waits > STRAY_DISTANCE).arg_true().to_list()):
        # A day's margin, as a clock east of Greenwich resets to the evening before in UTC.
        is_reset = all((before[end] + timedelta(days=1)).year in RESET_YEARS for end in (0, position))
        if is_reset or position < MOST_STRAYS:
            return before[position]
    return EARLIEST


def add_readings(upload: Upload, readings: pl.DataFrame, file: LoggerFile, report: ImportReport) -> Stored:
    shares = shares_of(upload, readings, sensors_for(upload, readings, file, report), report)
    write(upload, shares)
    return Stored(report, added_by(shares))


def sensors_for(
    upload: Upload, readings: pl.DataFrame, file: LoggerFile, report: ImportReport
) -> list[Sensor]:
    refuse_disagreeing(upload, readings)
    if refusal := mixing_refusal(upload.station, file, upload.columns):
        raise UnreadableError(refusal, "columns")
    columns = {upload.columns[c.name]: c for c in file.columns if c.chosen}
    codes = set(readings["sensor"].unique().replace(upload.columns))
    return [
        sensor_for(upload.station, code, column.height, report, column.is_air)
        for code, column in columns.items()
        if code in codes
    ]


def shares_of(
    upload: Upload, readings: pl.DataFrame, sensors: list[Sensor], report: ImportReport
) -> list[Share]:
    by_code = readings.with_columns(pl.col("sensor").replace(upload.columns), pl.col("time").dt.epoch("ms"))
    groups = by_code.partition_by("sensor", as_dict=True)
    shares, repeated_lines = [], []
    for sensor in sensors:
        new, repeated, conflicting = compare(sensor, groups.pop((sensor.code,)))
        shares.append(Share(sensor, new["time", "value", "older"], conflicting["time", "value", "line"]))
        report.new += new.height
        report.repeated += repeated.height
        report.conflicting += conflicting.height
        repeated_lines.append(repeated["line"])
        examples = conflicting.select("line", "sensor", "time", "value", "kept").head(EXAMPLES)
        report.conflicts += [c | {"time": stamp(from_seconds(c["time"] / 1000))} for c in examples.to_dicts()]
    report.conflicts = sorted(report.conflicts, key=lambda conflict: conflict["line"])[:EXAMPLES]
    report.repeated_lines = line_ranges(pl.concat(repeated_lines))
    return shares


def write(upload: Upload, shares: list[Share], turn: Turn = nullcontext) -> None:
    for sensor, new, conflicting in shares:
        owners = {"sensor_id": pl.lit(sensor.pk), "upload_id": pl.lit(upload.pk)}
        if new.height:
            in_the_way = rows.unused(sensor).filter(time__range=(new["time"][0], new["time"][-1]))
            for other in set(in_the_way.values_list("upload", flat=True).distinct()):
                rows.erase(other, [sensor.pk], turn)
        rows.insert(Reading, new.select("time", "value", **owners), turn)
        rows.insert(Conflict, conflicting.with_columns(**owners), turn)


def added_by(shares: list[Share]) -> Added:
    added = {}
    for sensor, new, _ in (share for share in shares if share.new.height):
        runs = new.group_by("older", maintain_order=True).agg(first=pl.min("time"), last=pl.max("time"))
        added[sensor] = [(from_seconds(a / 1000), from_seconds(b / 1000)) for _, a, b in runs.rows()]
    return added


def sensor_for(
    station: Station, code: str, height: float | None, report: ImportReport, is_air: bool = True
) -> Sensor:
    if len(code) > Sensor.LONGEST_CODE or "\0" in code:
        raise UnreadableError(f"“{code[:40]}…” cannot name a sensor: match the column to a shorter name.")
    sensor, is_new = station.sensors.get_or_create(code=code, defaults={"height": height, "is_air": is_air})
    if is_new:
        report.new_sensors.append(code)
        if station.sensors.count() > MOST_SENSORS:
            raise UnreadableError(f"A station has at most {MOST_SENSORS} sensors: choose with --column.")
    return sensor


def compare(sensor: Sensor, incoming: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame, pl.DataFrame]:
    """New, repeated and conflicting rows. The value stored first, or earliest in the file, is kept."""
    incoming = incoming.sort("time", maintain_order=True)
    existing = rows.stored(sensor, incoming["time"][0], incoming["time"][-1])
    joined = incoming.join(
        pl.DataFrame({"time": existing["time"], "kept": existing["value"]}),
        on="time",
        how="left",
        maintain_order="left",
    )
    leads = pl.col("time").is_first_distinct()
    marked = joined.with_columns(
        older=pl.Series(existing["time"].searchsorted(incoming["time"].to_numpy())),
        is_new=leads & pl.col("kept").is_null(),
        kept=pl.coalesce("kept", pl.when(leads).then("value").forward_fill()),
    )
    others, same = marked.filter(~pl.col("is_new")), (pl.col("value") - pl.col("kept")).abs() <= SAME_VALUE
    return marked.filter("is_new"), others.filter(same), others.filter(~same)
