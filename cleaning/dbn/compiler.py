"""Numba, with a cache that works where the package itself is read-only."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Numba caches beside the source, or else in the user's cache directory.

    No fastmath: NaN marks a gap. No GIL: a job's heartbeat must go on during inference.
    """
    try:
        return cast(Function, njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:  # neither directory is writable
        return cast(Function, njit(nogil=True, error_model="numpy")(function))
