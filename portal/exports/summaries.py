"""Means and extremes by hour, day or month, with each sensor counted at its own step."""

from collections.abc import Iterable, Iterator

import numpy as np
import polars as pl

from cleaning.dbn.checks import obvious_faults
from cleaning.dbn.interface import OBVIOUS, Flag
from cleaning.models import Cleaner
from cleaning.pipeline.sensors import limits_of
from cleaning.pipeline.table import DECIMALS
from cleaning.results.span import SensorResults, Span
from portal.exports.columns import SUMMARY_SCHEMA
from portal.exports.intervals import middles
from portal.exports.periods import edges, period_name
from portal.exports.selection import Selection, Values
from stations.clock import to_seconds
from stations.models import Sensor

SHARE_DECIMALS = 6  # enough to show one minute missing from a month


def summaries(spans: Iterable[Span], selection: Selection) -> Iterator[pl.DataFrame]:
    """Spans are UTC months, which cut local periods, so each span's last periods wait for the next span."""
    cleaner, waiting = Cleaner.of(selection.station), None
    record = (
        (to_seconds(cleaner.first), to_seconds(cleaner.last)) if cleaner.first and cleaner.last else (0, 0)
    )
    for span in spans:
        rows = counted(span, selection)
        if waiting is not None:
            rows = pl.concat([waiting, rows])
        is_open = pl.col("stop") > pl.max("time") - selection.lag.total_seconds()
        waiting, finished = rows.filter(is_open), rows.filter(~is_open)
        if finished.height:
            yield summarise(finished, selection, record)
    if waiting is not None and waiting.height:
        yield summarise(waiting, selection, record)


def counted(span: Span, selection: Selection) -> pl.DataFrame:
    """Each row's value, whether it is an estimate, and the period that it belongs to.

    Climatology is not data, so an estimate that rests on nothing else counts as missing.
    """
    parts, notes = [], []
    for column, (sensor, own) in enumerate(zip(span.sensors, span.by_sensor(), strict=True)):
        value = chosen(sensor, own, selection.values)
        is_estimated = (own.verdicts.flag > Flag.NOT_EVALUATED) & (selection.values == Values.FILLED)
        value = np.where(is_estimated & span.is_climatology(column, own.rows), np.nan, value)
        is_measured = ~is_estimated & ~np.isnan(value) & (selection.values != Values.RAW)
        notes.append(corrections(own, is_measured))
        parts.append(
            {
                "column": np.full(len(value), column),
                "time": own.rows.seconds,
                "middle": middles(sensor, own.rows),
                "step": own.rows.steps,
                "value": value,
                "estimated": is_estimated & ~np.isnan(value),
            }
        )
    cells = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    bounds = edges(cells["middle"].min(), cells["middle"].max(), selection.resolution, selection.station.zone)
    period = np.searchsorted(bounds, cells["middle"], side="right")
    rows = pl.DataFrame(cells | {"start": bounds[period - 1], "stop": bounds[period]}, nan_to_null=True)
    rows = rows.with_columns(correction=pl.concat(notes))
    since, until = map(to_seconds, selection.bounds)
    return rows.filter(pl.col("middle").is_between(since, until))


def corrections(own: SensorResults, is_measured: np.ndarray) -> pl.Series:
    if not len(own.originals.seconds):
        return pl.repeat(None, len(is_measured), dtype=pl.String, eager=True)
    return pl.Series(own.corrections.tolist(), dtype=pl.String).scatter(np.flatnonzero(~is_measured), None)


def chosen(sensor: Sensor, own: SensorResults, values: Values) -> np.ndarray:
    raw, verdicts = own.rows.raw, own.verdicts
    if values == Values.FILLED:
        return own.cleaned
    if values == Values.ACCEPTED:
        return np.where(verdicts.flag <= Flag.NOT_EVALUATED, raw, np.nan)
    # One -6999 would ruin a month's mean.
    logged, reason = own.logged, verdicts.reason
    if len(own.originals.seconds):  # there the verdicts are of other values
        reason = np.where(
            own.is_corrected, obvious_faults(logged[:, None], limits_of([sensor]))[:, 0], reason
        )
    return np.where(np.isin(reason, OBVIOUS), np.nan, logged)


def steps_in_period(first: int, last: int) -> pl.Expr:
    """Steps before the record begins or after it ends count too, so a part of a day shows as such."""
    time, middle, step = pl.col("time"), pl.col("middle"), pl.col("step")
    before = ((middle - pl.col("start")) // step * (time - step < first)).first()
    after = ((pl.col("stop") - 1 - middle) // step * (time + step > last)).last()
    return before + pl.len() + after


def summarise(rows: pl.DataFrame, selection: Selection, record: tuple[int, int]) -> pl.DataFrame:
    zone, steps, value = selection.station.zone, pl.col("steps"), pl.col("value")
    # Where a logger's step changes, its closer readings must not outweigh the rest of the period.
    weight = pl.col("step") / pl.col("step").max().over("start", "column") * value.is_not_null()
    groups = (
        rows.with_columns(weight=weight)
        .group_by("start", "column")
        .agg(
            total=(value * pl.col("weight")).sum(),
            weight=pl.col("weight").sum(),
            minimum=value.min(),
            maximum=value.max(),
            steps=steps_in_period(*record),
            present=value.count(),
            estimated=pl.col("estimated").sum(),
            corrected=pl.col("correction").count(),
            correction=pl.col("correction").drop_nulls().unique(maintain_order=True),
        )
    )
    names = {start: period_name(start, selection.resolution, zone) for start in groups["start"].unique()}
    table = groups.sort("start", "column").with_columns(
        time=pl.col("start") * 1000,
        period=pl.col("start").replace_strict(names),
        sensor=pl.col("column").replace_strict({at: one.code for at, one in enumerate(selection.sensors)}),
        mean=(pl.col("total") / pl.col("weight")).fill_nan(None).round(DECIMALS),
        share_measured=((pl.col("present") - pl.col("estimated")) / steps).round(SHARE_DECIMALS),
        share_estimated=(pl.col("estimated") / steps).round(SHARE_DECIMALS),
        share_missing=((steps - pl.col("present")) / steps).round(SHARE_DECIMALS),
        share_corrected=(pl.col("corrected") / steps).round(SHARE_DECIMALS),
        correction=pl.when(pl.col("corrected") > 0).then(pl.col("correction").list.join(" | ")),
    )
    return table.select(SUMMARY_SCHEMA.names()).cast(SUMMARY_SCHEMA)
