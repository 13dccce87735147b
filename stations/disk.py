"""Telling a full disk from other failures, since it passes and they may not."""

import errno
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator

from django.conf import settings

FULL = "The disk is full, so this could not be done; what was stored is safe, so make room and try again."
LEAST_ROOM = 16 * 1024**2
NO_ROOM = {errno.ENOSPC, errno.EDQUOT, errno.EFBIG}
POSTGRESQL_DISK_FULL = "53100"


def has_room() -> bool:
    """In the data directory and for temporary files. A database server's own disk cannot be seen."""
    try:
        folders = [tempfile.gettempdir()]
    except FileNotFoundError:  # it found no folder that it could write in
        return False
    if settings.configured and hasattr(settings, "DATA_DIR"):
        folders.append(str(settings.DATA_DIR))
    return all(shutil.disk_usage(folder).free >= LEAST_ROOM for folder in folders)


def is_full(error: BaseException | None) -> bool:
    """Whether a full disk caused this error, or one that led to it."""
    return any(says_full(cause) or (may_mean_full(cause) and not has_room()) for cause in causes(error))


def causes(error: BaseException | None) -> Iterator[BaseException]:
    seen = set()
    while error and id(error) not in seen:
        seen.add(id(error))
        yield error
        error = error.__cause__ or error.__context__


def says_full(error: BaseException) -> bool:
    return (
        (isinstance(error, OSError) and error.errno in NO_ROOM)
        or sqlite_code(error) == sqlite3.SQLITE_FULL
        or getattr(error, "sqlstate", None) == POSTGRESQL_DISK_FULL
        or f"(os error {errno.ENOSPC})" in str(error)  # Polars gives no errno
    )


def may_mean_full(error: BaseException) -> bool:
    """How SQLite fails to make its side files, HDF5 to write, and Python to find a temporary folder."""
    return sqlite_code(error) in (sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN) or any(
        words in str(error) for words in ("NetCDF: HDF error", "No usable temporary directory")
    )


def sqlite_code(error: BaseException) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF  # the higher bits give detail
