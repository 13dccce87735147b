import io
from typing import Any


class Sink(io.RawIOBase):
    """A file for a library to write to, which is emptied as its bytes are sent."""

    def __init__(self) -> None:
        self.pending = bytearray()

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        self.pending += data
        return len(data)

    def drain(self) -> bytes:
        data = bytes(self.pending)
        self.pending.clear()
        return data
