from collections.abc import Iterable
from pathlib import Path

from django.core.management.base import CommandError

from stations.embargo import already_public
from stations.formats import UnreadableError, members
from stations.formats.unpacking import check_size
from stations.management.terminal import printable
from stations.models import Station


def read_bytes(path: Path) -> bytes:
    try:
        check_size(path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise CommandError(f"{path} cannot be read: {error.strerror}.") from None
    except UnreadableError as refusal:
        raise CommandError(str(refusal.about(path.name))) from None


def unpacked(path: Path) -> list[tuple[str, bytes]]:
    """The files of an archive that holds several; any other file as it is."""
    data = read_bytes(path)
    try:
        files = members(data, path.name)
    except UnreadableError as refusal:
        raise CommandError(str(refusal)) from None
    return files if len(files) > 1 else [(path.name, data)]


def is_mendable(refusal: UnreadableError) -> bool:
    """Notes and photographs in an archive are no failure, but readings that await an answer are."""
    return refusal.option not in ("", "columns")


def refuse_public(stations: Iterable[Station]) -> None:
    """For --private: readings that were meant to be hidden cannot be taken back once they are seen."""
    if public := [station for station in stations if station.public]:
        raise CommandError(printable(f"Nothing was stored. {already_public(public)}"))
