"""Several stations' rows, brought together a month at a time."""

from collections.abc import Iterable, Iterator

import polars as pl

from cleaning.results.months import month_of

SECONDS = pl.col("time").dt.epoch("s")


class Reader:
    """Takes rows from the front of tables that are in order of time."""

    def __init__(self, tables: Iterable[pl.DataFrame]) -> None:
        self.tables = (table for table in tables if table.height)
        self.waiting = next(self.tables, None)

    @property
    def first(self) -> int | None:
        return None if self.waiting is None else self.waiting.head(1).select(SECONDS).item()

    def before(self, edge: int) -> pl.DataFrame | None:
        taken = []
        while self.waiting is not None and (count := self.waiting.select((edge > SECONDS).sum()).item()):
            taken.append(self.waiting[:count])
            self.waiting = self.waiting[count:] if count < self.waiting.height else next(self.tables, None)
        return pl.concat(taken) if taken else None


def by_month(streams: Iterable[Iterable[pl.DataFrame]]) -> Iterator[dict[int, pl.DataFrame]]:
    """For each UTC month, the rows of every stream that has some, by the stream's position."""
    readers = [Reader(stream) for stream in streams]
    while firsts := [first for reader in readers if (first := reader.first) is not None]:
        edge = month_of(min(firsts), later_by=1)
        yield {at: rows for at, reader in enumerate(readers) if (rows := reader.before(edge)) is not None}
