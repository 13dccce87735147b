"""A file's bytes, which need not all be in memory."""

from typing import BinaryIO


class FileOnDisk:
    """Slices of an open file, up to the size that it had at first: a logger may still be adding to it."""

    def __init__(self, stream: BinaryIO, size: int) -> None:
        self.stream, self.size = stream, size

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, part: slice) -> bytes:
        start, stop, _ = part.indices(self.size)
        self.stream.seek(start)
        return self.stream.read(max(stop - start, 0))


Contents = bytes | FileOnDisk
