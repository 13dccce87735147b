"""Long writes as many short transactions, so that logins and labels are written between them."""

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

from django.db import connection

# Opens one of the transactions.
Turn = Callable[[], AbstractContextManager[object]]

# SQLite keeps no queue: a writer that waits tries again at least every 0.1 s, and must find the lock free.
LONGEST_PAUSE = 0.15


def taking_turns(transaction: Turn) -> Turn:
    """On SQLite, each transaction is followed by a pause as long as itself, up to LONGEST_PAUSE."""
    free_until = 0.0

    @contextmanager
    def turn() -> Iterator[None]:
        nonlocal free_until
        if connection.vendor == "sqlite":
            time.sleep(max(free_until - time.monotonic(), 0))
        began = time.monotonic()
        with transaction():
            yield
        ended = time.monotonic()
        free_until = ended + min(ended - began, LONGEST_PAUSE)

    return turn
