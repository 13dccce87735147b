"""From a file's bytes to the texts in it: one, or one for each sheet or archive member."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO, Any, NamedTuple

from stations.formats.contents import Contents
from stations.formats.decoding import decoded, encoding_of
from stations.formats.types import LARGEST_FILE, UnreadableError
from stations.formats.workbooks import sheets

MOST_MEMBERS = 100
MARKED = 512  # bytes, among which a format's mark stands
COMPRESSED: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
ZIP = b"PK\x03\x04"
TAR, TAR_AT = b"ustar", 257
OLD_EXCEL = b"\xd0\xcf\x11\xe0"
WORKBOOK_MEMBERS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
# What file managers and office programs leave in a folder.
LITTER = re.compile(r"(^|[/\\])(__MACOSX[/\\]|\.[^./\\]|~\$|(Thumbs\.db|desktop\.ini)$)", re.IGNORECASE)
# zipfile raises RuntimeError for a password or an unknown method, and ValueError for a bad offset.
DAMAGE = (
    OSError,
    EOFError,
    RuntimeError,
    ValueError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    tarfile.TarError,
)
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
    data: Contents
    encoding: str = "utf-8"
    warning: str = ""
    file: str = ""  # the archive's member that it is, or is a sheet of

    def blocks(self) -> Iterator[str]:
        return decoded(self.data, self.encoding)

    @property
    def text(self) -> str:
        return "".join(self.blocks())


def check_size(size: int, when: str = "") -> None:
    if size > LARGEST_FILE:
        raise UnreadableError(f"The file is over the limit of {LARGEST_FILE // 1024**2} MB{when}: split it.")


def members(data: bytes, name: str = "") -> list[tuple[str, bytes]]:
    """An archive's files, each with its path there, in order; any other file, or a workbook, as it is."""
    try:
        check_size(len(data))
        with refusing_damage():
            files = archived(decompressed(data))
    except UnreadableError as refusal:
        raise refusal.about(name) from None
    return [(name, data)] if files is None else sorted(files, key=lambda file: file[0])


def unpack(data: Contents) -> Iterator[Part]:
    """An archive's largest file comes first."""
    check_size(len(data))
    with refusing_damage():
        data = decompressed(data)
        files = archived(data)
        if files is None:
            yield from parts_of("", data)
            return
        room = LARGEST_FILE
        for name, content in sorted(files, key=lambda file: -len(file[1])):
            inner = decompressed(content)
            room -= len(inner)
            check_size(LARGEST_FILE - room, " once unpacked")
            try:
                yield from parts_of(name, inner)
            except UnreadableError:
                if len(files) == 1:
                    raise
                yield Part(name, b"", file=name)  # a photograph or manual does not spoil the rest


def parts_of(name: str, data: Contents) -> Iterator[Part]:
    if data[:MARKED].startswith((ZIP, OLD_EXCEL)):
        yield from (
            Part(f"{name} {sheet}".strip(), text.encode(), file=name) for sheet, text in sheets(data[:])
        )
    else:
        refuse_foreign(data)
        yield Part(name, data, *encoding_of(data), file=name)


@contextmanager
def refusing_damage() -> Iterator[None]:
    try:
        yield
    except DAMAGE:
        raise UnreadableError("The file is damaged, cut short or locked, and cannot be unpacked.") from None


def decompressed(data: Contents) -> Contents:
    for mark, opener in COMPRESSED.items():
        if data[:MARKED].startswith(mark):
            with opener(io.BytesIO(data[:])) as stream:
                data = stream.read(LARGEST_FILE + 1)
            check_size(len(data), " once unpacked")
    return data


def archived(data: Contents) -> list[tuple[str, bytes]] | None:
    """None if it is no archive."""
    if data[:MARKED].startswith(TAR, TAR_AT):
        with tarfile.open(fileobj=io.BytesIO(data[:]), mode="r:") as tar:
            entries = [m for m in tar if m.isfile() and m.size and not LITTER.search(m.name)]
            check_members([entry.size for entry in entries])
            return [(entry.name, file.read()) for entry in entries if (file := tar.extractfile(entry))]
    if not data[:MARKED].startswith(ZIP):
        return None
    with zipfile.ZipFile(io.BytesIO(data[:])) as archive:
        if WORKBOOK_MEMBERS & set(archive.namelist()):
            return None
        files = [m for m in archive.infolist() if m.file_size and not LITTER.search(m.filename)]
        check_members([file.file_size for file in files])
        return [(file.filename, archive.read(file)) for file in files]


def check_members(sizes: list[int]) -> None:
    check_size(sum(sizes), " once unpacked")
    if not sizes:
        raise UnreadableError("The archive is empty.")
    if len(sizes) > MOST_MEMBERS:
        raise UnreadableError(f"The archive holds more than {MOST_MEMBERS} files: unpack it first.")


def refuse_foreign(data: Contents) -> None:
    for marks, advice in FOREIGN.items():
        if data[:MARKED].startswith(marks):
            raise UnreadableError(f"The file is {advice}.")
