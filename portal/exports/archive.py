"""A zip for a data archive such as EDI: the CSV, its EML, the flag legend and the citation."""

import hashlib
from collections.abc import Iterator
from zipfile import ZIP_DEFLATED, ZipFile

import polars as pl

from portal.exports import csv_file, eml
from portal.exports.columns import NATIVE
from portal.exports.formats import file_name
from portal.exports.metadata import Metadata
from portal.exports.sheets import sheet_of
from portal.exports.sink import Sink

FAST = 1  # several times quicker than the usual level, for a slightly larger file


def stream(metadata: Metadata) -> Iterator[bytes]:
    sink, name, sheet = Sink(), file_name(metadata, "csv"), sheet_of(metadata.selections)
    heading = csv_file.heading(metadata, sheet)
    # EDI reads only MD5 and SHA-1.
    sha256, md5 = hashlib.sha256(heading), hashlib.md5(heading, usedforsecurity=False)
    size, rows = len(heading), 0
    with ZipFile(sink, "w", ZIP_DEFLATED, compresslevel=FAST) as archive:
        readme = filter(None, [*metadata.notes(), metadata.credit.abstract])
        archive.writestr("README.txt", "\n\n".join(readme) + "\n")
        archive.writestr("CITATION.txt", metadata.citation + "\n")
        archive.writestr("flag_legend.csv", legend())
        yield sink.drain()
        with archive.open(name, "w", force_zip64=True) as member:
            member.write(heading)
            for table in sheet.pieces:
                data = csv_file.lines(table)
                member.write(data)
                sha256.update(data)
                md5.update(data)
                size, rows = size + len(data), rows + table.height
                yield sink.drain()
        header_lines = heading.count(b"\n")
        written = eml.DataFile(
            name, size, sha256.hexdigest(), header_lines, rows, md5.hexdigest(), sheet.columns
        )
        archive.writestr("eml.xml", eml.document(metadata, written))
    yield sink.drain()


def legend() -> str:
    rows = [(c.name, str(code), meaning) for c in NATIVE for code, meaning in c.legend.items()]
    return pl.DataFrame(rows, schema=["column", "code", "meaning"], orient="row").write_csv()
