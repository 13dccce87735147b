"""A request's body that ends early is an error. To gunicorn and Django it is just a shorter file."""

from typing import IO


class WholeBody:
    def __init__(self, stream: IO[bytes], length: int) -> None:
        self.stream, self.missing = stream, length

    def read(self, size: int = -1) -> bytes:
        return self.counted(self.stream.read(size), size)

    def readline(self, size: int = -1) -> bytes:
        line = self.stream.readline(size)
        return self.counted(line, len(line) if line.endswith(b"\n") else size)

    def counted(self, data: bytes, asked: int) -> bytes:
        self.missing -= len(data)
        if self.missing > 0 and len(data) != asked:
            raise ConnectionAbortedError("The request ended before its Content-Length.")
        return data
