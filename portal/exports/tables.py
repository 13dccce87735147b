"""A selection's rows, in pieces of about a month, by time and then sensor. Every format is made of these."""

from collections.abc import Iterator

import polars as pl

from cleaning.dbn.interface import Flag
from cleaning.results.reading import published_by_month
from cleaning.results.span import Span
from portal.exports.columns import NATIVE_SCHEMA
from portal.exports.local_time import local_times
from portal.exports.selection import Selection, Values
from portal.exports.summaries import summaries

ACCEPTED = pl.col("flag") <= int(Flag.NOT_EVALUATED)
VALUE = {
    Values.RAW: pl.col("raw"),
    Values.ACCEPTED: pl.when(ACCEPTED).then("cleaned"),
    Values.FILLED: pl.col("cleaned"),
}


def tables(selection: Selection) -> Iterator[pl.DataFrame]:
    start, end = selection.bounds
    spans = published_by_month(selection.sensors, start, end + selection.lag)
    pieces = (
        (native(s, selection.values) for s in spans) if selection.is_native else summaries(spans, selection)
    )
    return (with_added_columns(table, selection) for table in pieces)


def with_added_columns(table: pl.DataFrame, selection: Selection) -> pl.DataFrame:
    if selection.local_time:
        table = table.with_columns(local_time=local_times(table["time"], selection.station.zone))
    return table.with_columns(station=pl.lit(selection.station.code)) if selection.named else table


def native(span: Span, values: Values) -> pl.DataFrame:
    return span.table().with_columns(value=VALUE[values]).select(NATIVE_SCHEMA.names())
