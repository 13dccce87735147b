"""Writing results so that a failure leaves neither half a file nor a damaged older one."""

import gzip
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedIOBase
from pathlib import Path

GZIP_LEVEL = 4  # most of the saving in a fraction of the time


def same_file(first: Path, second: Path) -> bool:
    """Also through links, and before either exists."""
    if first.exists() and second.exists():
        return first.samefile(second)
    return first.resolve() == second.resolve()


@contextmanager
def written_whole(path: Path) -> Iterator[BufferedIOBase]:
    """A file that takes the place of `path` only if the block succeeds. A name in .gz is compressed."""
    with _replacing(path) as file:
        if path.suffix == ".gz":
            with gzip.GzipFile(path.name, "wb", GZIP_LEVEL, file) as compressed:
                yield compressed
        else:
            yield file


@contextmanager
def _replacing(path: Path) -> Iterator[BufferedIOBase]:
    if path.exists() and not path.is_file():  # a pipe or a device must be written to, not replaced
        with path.open("wb") as file:
            yield file
        return
    target = path.resolve()
    draft = target.with_name(f".lookout-{os.urandom(6).hex()}.part")
    try:
        file = draft.open("xb")
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    try:
        with file:
            yield file
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
