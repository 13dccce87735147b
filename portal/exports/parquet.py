"""Parquet, a row group a month, with the metadata as key-value pairs."""

import json
from collections.abc import Iterator

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from portal.exports.metadata import Metadata
from portal.exports.sheets import sheet_of
from portal.exports.sink import Sink


def stream(metadata: Metadata) -> Iterator[bytes]:
    sheet, sink = sheet_of(metadata.selections), Sink()
    schema = to_arrow(sheet.empty).schema.with_metadata(key_values(metadata))
    with pq.ParquetWriter(sink, schema, compression="zstd") as writer:
        for table in sheet.pieces:
            writer.write_table(to_arrow(table))
            yield sink.drain()
    yield sink.drain()


def to_arrow(table: pl.DataFrame) -> pa.Table:
    # Plain text reads the same in every tool, and Parquet packs repeated words anyway.
    return table.with_columns(pl.selectors.enum().cast(pl.String)).to_arrow()


def key_values(metadata: Metadata) -> dict[str, str]:
    columns = {column.name: column.meaning for column in sheet_of(metadata.selections).columns}
    contents = " ".join([metadata.contents, *metadata.absence_notes, *metadata.correction_notes])
    pairs = metadata.as_series_json() | {"title": metadata.title, "contents": contents, "columns": columns}
    return {key: value if isinstance(value, str) else json.dumps(value) for key, value in pairs.items()}
