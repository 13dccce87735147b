"""Sharing work among the processor's cores. Threads would only queue for the interpreter."""

import multiprocessing
import os
import sys
import time
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

MOST_PROCESSES = 8
WORTH_FORKING = 0.25  # seconds of work that are left
CHUNKS_A_PROCESS = 6

_work: tuple[Callable[[Any], Any], list]


def map_on_cores(function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """As `map`. Forked processes inherit the function and the items, so only the results are copied."""
    items = list(items)
    # The first loads the compiled kernels for all to inherit, and the second shows how long each takes.
    results = list(map(function, items[:1]))
    began = time.perf_counter()
    results += map(function, items[1:2])
    rest, processes = items[2:], min(_cores(), MOST_PROCESSES, len(items) - 2)
    if processes < 2 or (time.perf_counter() - began) * len(rest) < WORTH_FORKING:
        return [*results, *map(function, rest)]
    chunk = 1 + len(rest) // (CHUNKS_A_PROCESS * processes)
    with warnings.catch_warnings():
        # Of other threads, such as Polars', whose locks these processes never take.
        warnings.filterwarnings("ignore", ".*fork", DeprecationWarning)
        with ProcessPoolExecutor(
            processes, multiprocessing.get_context("fork"), _inherit, (function, rest)
        ) as pool:
            return [*results, *pool.map(_do, range(len(rest)), chunksize=chunk)]


def _cores() -> int:
    """Forking is unsafe on macOS, absent on Windows, and forbidden to another pool's worker."""
    if sys.platform != "linux" or multiprocessing.current_process().daemon:
        return 1
    return len(os.sched_getaffinity(0))


def _inherit(function: Callable[[Any], Any], items: list) -> None:
    global _work
    _work = function, items


def _do(position: int) -> Any:
    function, items = _work
    return function(items[position])
