"""A selection's rows, in pieces of about a month, by time and then sensor. Every format is made of these."""

from collections.abc import Iterator

import polars as pl

from cleaning.dbn.interface import Flag
from cleaning.results.reading import published_by_month
from cleaning.results.span import Span
from portal.exports.selection import Selection, Values
from portal.exports.summaries import summaries

ACCEPTED = pl.col("flag") <= int(Flag.NOT_EVALUATED)
VALUE = {
    Values.RAW: pl.col("raw"),
    Values.ACCEPTED: pl.when(ACCEPTED).then("raw"),
    Values.FILLED: pl.col("cleaned"),
}


def tables(selection: Selection) -> Iterator[pl.DataFrame]:
    start, end = selection.bounds
    spans = published_by_month(selection.sensors, start, end + selection.lag)
    if selection.is_native:
        return (native(span, selection.values) for span in spans)
    return summaries(spans, selection)


def native(span: Span, values: Values) -> pl.DataFrame:
    return span.table().with_columns(value=VALUE[values])
