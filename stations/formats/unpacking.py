"""From a file's bytes to the texts in it: one, or one for each sheet or archive member."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from typing import IO, Any, NamedTuple

from stations.formats.decoding import decode
from stations.formats.types import LARGEST_FILE, UnreadableError
from stations.formats.workbooks import sheets

MOST_MEMBERS = 100
COMPRESSED: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
ZIP = b"PK\x03\x04"
OLD_EXCEL = b"\xd0\xcf\x11\xe0"
WORKBOOK_MEMBERS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
# zipfile raises RuntimeError for a password or an unknown method, and ValueError for a bad offset.
DAMAGE = (OSError, EOFError, RuntimeError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
FOREIGN = {
    (b'"TOB1"', b'"TOB2"', b'"TOB3"'): "a binary Campbell table: convert it to TOA5 with CardConvert",
    (b"HOBO\x88",): "a binary HOBO file: export it as CSV from HOBOware or HOBOconnect",
    (b"%PDF",): "a PDF document: export the readings as CSV",
    (b"PAR1",): "Parquet: use the CSV form of the same data",
    (b"CDF\x01", b"CDF\x02", b"\x89HDF"): "NetCDF or HDF: use the CSV form of the same data",
    (b"{", b"[{", b"[\n"): "JSON, not a table: export the readings as CSV",
    (b"<?xml", b"<!DOCTYPE", b"<!doctype", b"<html"): "XML or a web page: export the readings as CSV",
}


class Part(NamedTuple):
    name: str  # of the sheet or member; empty for a plain file
    text: str
    warning: str = ""


def check_size(size: int, when: str = "") -> None:
    if size > LARGEST_FILE:
        raise UnreadableError(f"The file is over the limit of {LARGEST_FILE // 1024**2} MB{when}: split it.")


def unpack(data: bytes) -> Iterator[Part]:
    check_size(len(data))
    try:
        for name, content in members(decompressed(data)):
            if content.startswith((ZIP, OLD_EXCEL)):
                yield from (Part(sheet, text) for sheet, text in sheets(content))
            else:
                refuse_foreign(content)
                yield Part(name, *decode(content))
    except DAMAGE:
        raise UnreadableError("The file is damaged, cut short or locked, and cannot be unpacked.") from None


def decompressed(data: bytes) -> bytes:
    for mark, opener in COMPRESSED.items():
        if data.startswith(mark):
            with opener(io.BytesIO(data)) as stream:
                data = stream.read(LARGEST_FILE + 1)
            check_size(len(data), " once unpacked")
    return data


def members(data: bytes) -> Iterator[tuple[str, bytes]]:
    """An archive's files, largest first; anything else, a workbook included, as it is."""
    if not data.startswith(ZIP):
        yield "", data
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_size(sum(member.file_size for member in archive.infolist()), " once unpacked")
        if WORKBOOK_MEMBERS & set(archive.namelist()):
            yield "", data
            return
        files = [m for m in archive.infolist() if m.file_size and not m.filename.startswith("__MACOSX")]
        if len(files) > MOST_MEMBERS:
            raise UnreadableError(f"The archive holds more than {MOST_MEMBERS} files: unpack it first.")
        for member in sorted(files, key=lambda member: -member.file_size):
            yield member.filename, archive.read(member)


def refuse_foreign(data: bytes) -> None:
    for marks, advice in FOREIGN.items():
        if data.startswith(marks):
            raise UnreadableError(f"The file is {advice}.")
