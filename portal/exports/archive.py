"""A zip for a data archive such as EDI: the CSV, its EML, the flag legend and the citation."""

import hashlib
from collections.abc import Iterator
from zipfile import ZIP_DEFLATED, ZipFile

import polars as pl

from cleaning.pipeline.table import csv_rows
from portal.exports import csv_file, eml
from portal.exports.columns import NATIVE
from portal.exports.formats import file_name
from portal.exports.metadata import Metadata
from portal.exports.sink import Sink
from portal.exports.tables import tables

FAST = 1  # several times quicker than the usual level, for a slightly larger file


def stream(metadata: Metadata) -> Iterator[bytes]:
    sink, name, heading = Sink(), file_name(metadata, "csv"), csv_file.heading(metadata)
    digest, size, rows = hashlib.sha256(heading), len(heading), 0
    with ZipFile(sink, "w", ZIP_DEFLATED, compresslevel=FAST) as archive:
        archive.writestr("README.txt", "\n\n".join(metadata.notes()) + "\n")
        archive.writestr("CITATION.txt", metadata.citation + "\n")
        archive.writestr("flag_legend.csv", legend())
        yield sink.drain()
        with archive.open(name, "w", force_zip64=True) as member:
            member.write(heading)
            for table in tables(metadata.selection):
                data = csv_rows(table, header=False)
                member.write(data)
                digest.update(data)
                size, rows = size + len(data), rows + table.height
                yield sink.drain()
        written = eml.DataFile(name, size, digest.hexdigest(), heading.count(b"\n"), rows)
        archive.writestr("eml.xml", eml.document(metadata, written))
    yield sink.drain()


def legend() -> str:
    rows = [(c.name, str(code), meaning) for c in NATIVE for code, meaning in c.legend.items()]
    return pl.DataFrame(rows, schema=["column", "code", "meaning"], orient="row").write_csv()
