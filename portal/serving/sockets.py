"""A client's connection, which is dropped when the client stalls or only trickles."""

import errno
import socket
import time
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

SLOWEST = 100  # bytes a second, which a logger's satellite modem exceeds
PIECE = 128 * 1024

Moved = TypeVar("Moved", bytes, int)


class PacedSocket(socket.socket):
    """Waiting for the client spends its allowance of seconds, and each byte moved earns a little back."""

    def __init__(self, accepted: socket.socket, patience: float) -> None:
        super().__init__(fileno=accepted.detach())
        self.setblocking(True)
        self.patience = self.allowance = patience
        if self.family != socket.AF_UNIX:
            # Or the kernel takes megabytes for a client that reads nothing, and hides a slow one's progress.
            self.setsockopt(socket.IPPROTO_TCP, socket.TCP_NOTSENT_LOWAT, PIECE)

    def recv(self, size: int, flags: int = 0, /) -> bytes:
        return self.wait_for(partial(super().recv, size, flags))

    def sendall(self, data: Any, flags: int = 0, /) -> None:
        rest = memoryview(data)
        while rest:
            rest = rest[self.wait_for(partial(self.send, rest, flags)) :]

    def sendfile(self, file: Any, offset: int = 0, count: int | None = None) -> int:
        file.seek(offset)
        sent = 0
        while piece := file.read(PIECE if count is None else min(PIECE, count - sent)):
            self.sendall(piece)
            sent += len(piece)
        return sent

    def wait_for(self, move: Callable[[], Moved]) -> Moved:
        own_timeout, began = self.gettimeout(), time.monotonic()
        self.settimeout(max(0.001, min(self.allowance, own_timeout or self.allowance)))
        try:
            moved = move()
        except TimeoutError:
            self.allowance = 0
            # gunicorn takes this for a client that left, and logs no traceback.
            raise ConnectionResetError(errno.ECONNRESET, "The client stalled.") from None
        finally:
            self.settimeout(own_timeout)
        earned = (moved if isinstance(moved, int) else len(moved)) / SLOWEST
        self.allowance = min(self.patience, self.allowance - (time.monotonic() - began) + earned)
        return moved
