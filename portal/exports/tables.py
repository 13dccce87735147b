"""A selection's rows, in pieces of about a month, by time and then sensor. Every format is made of these."""

from collections.abc import Iterable, Iterator

import numpy as np
import polars as pl

from cleaning.dbn.interface import Flag, Series
from cleaning.pipeline.label_kinds import TRIVIAL
from cleaning.pipeline.table import DECIMALS
from cleaning.results.reading import published_by_month
from cleaning.results.span import Span
from portal.exports.columns import SUMMARY_SCHEMA
from portal.exports.periods import edges, period_name
from portal.exports.selection import Selection, Values

SHARE_DECIMALS = 6  # enough to show one minute missing from a month
ACCEPTED = pl.col("flag") <= int(Flag.NOT_EVALUATED)
VALUE = {
    Values.RAW: pl.col("raw"),
    Values.ACCEPTED: pl.when(ACCEPTED).then("raw"),
    Values.FILLED: pl.col("cleaned"),
}


def tables(selection: Selection) -> Iterator[pl.DataFrame]:
    spans = published_by_month(selection.sensors, *selection.bounds)
    if selection.is_native:
        return (native(span, selection.values) for span in spans)
    return summaries(spans, selection)


def native(span: Span, values: Values) -> pl.DataFrame:
    return span.table().with_columns(value=VALUE[values])


def summaries(spans: Iterable[Span], selection: Selection) -> Iterator[pl.DataFrame]:
    """Spans are UTC months, which cut local periods, so each span's last period waits for the next span."""
    waiting = None
    for span in spans:
        rows = counted(span, selection)
        if waiting is not None:
            rows = pl.concat([waiting, rows])
        is_last = pl.col("start") == rows["start"][-1]
        waiting, finished = rows.filter(is_last), rows.filter(~is_last)
        if finished.height:
            yield summarise(finished, selection)
    if waiting is not None:
        yield summarise(waiting, selection)


def counted(span: Span, selection: Selection) -> pl.DataFrame:
    """Each cell's value, whether it is an estimate, and its period's start and number of steps."""
    times = span.series.times
    bounds = edges(times[0], times[-1], selection.resolution, selection.station.zone)
    period = np.repeat(np.searchsorted(bounds, times, side="right") - 1, len(span.sensors))
    value = VALUE[selection.values]
    if selection.values == Values.RAW:
        # One -6999 would ruin a month's mean.
        value = pl.when(~pl.col("reason").is_in(TRIVIAL).fill_null(False)).then(value)
    return span.table().select(
        "sensor",
        start=bounds[period],
        steps=steps_between(bounds, span.series)[period],
        value=value,
        estimated=value.is_not_null() & ~ACCEPTED & (selection.values == Values.FILLED),
    )


def steps_between(bounds: np.ndarray, grid: Series) -> np.ndarray:
    """Steps before the record begins or after it ends count too, so a part of a day shows as such."""
    return np.diff(-((grid.start - bounds) // grid.step))


def summarise(rows: pl.DataFrame, selection: Selection) -> pl.DataFrame:
    zone, steps = selection.station.zone, pl.col("steps")
    groups = rows.group_by("start", "sensor", maintain_order=True).agg(
        mean=pl.col("value").mean(),
        minimum=pl.col("value").min(),
        maximum=pl.col("value").max(),
        steps=steps.first(),
        present=pl.col("value").count(),
        estimated=pl.col("estimated").sum(),
    )
    names = {start: period_name(start, selection.resolution, zone) for start in groups["start"].unique()}
    table = groups.with_columns(
        time=pl.col("start") * 1000,
        period=pl.col("start").replace_strict(names),
        mean=pl.col("mean").round(DECIMALS),
        share_measured=((pl.col("present") - pl.col("estimated")) / steps).round(SHARE_DECIMALS),
        share_estimated=(pl.col("estimated") / steps).round(SHARE_DECIMALS),
        share_missing=((steps - pl.col("present")) / steps).round(SHARE_DECIMALS),
    )
    return table.select(SUMMARY_SCHEMA.names()).cast(SUMMARY_SCHEMA)
