"""Numba, with a cache that is never stale and that works where the package itself is read-only."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from enum import EnumMeta
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])

# No fastmath: NaN marks a gap. No GIL: a job's heartbeat must go on during inference.
OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
LIBRARIES = ("numpy", "numba", "math")


def compiled(function: Function) -> Function:
    """Numba caches beside the source, or else in the user's cache directory."""
    kernel = njit(**OPTIONS)(function)
    with suppress(RuntimeError):  # neither directory is writable
        kernel._cache = DependencyCache(function)
    return cast(Function, kernel)


class DependencyCache(FunctionCache):
    """Numba watches only a kernel's own file, but compiles in constants and kernels from any other.

    So the key also holds all that the kernel refers to. Numba has no public way to add to it.
    """

    def _index_key(self, sig: Any, codegen: Any) -> tuple:
        parts = [repr(OPTIONS), *_field_names(sig), *_describe(self._py_func, (), set())]
        return (*super()._index_key(sig, codegen), hashlib.sha256("\n".join(parts).encode()).hexdigest())


def _field_names(types: Any) -> Iterator[str]:
    """A kernel finds the field of a named tuple by its position."""
    for one in types:
        yield repr(getattr(one, "fields", ()))
        yield from _field_names(getattr(one, "types", ()))


def _describe(thing: Any, attributes: tuple[str, ...], seen: set[tuple]) -> Iterator[str]:
    """Text that changes when what Numba makes of the thing does. `attributes` are those that may be used."""
    thing = getattr(thing, "py_func", thing)
    if isinstance(thing, FunctionType | ModuleType):
        key = (id(thing), attributes if isinstance(thing, ModuleType) else ())
        if key not in seen and getattr(thing, "__module__", thing.__name__).split(".")[0] not in LIBRARIES:
            seen.add(key)
            yield from _describe_contents(thing, attributes, seen)
    elif isinstance(thing, CodeType):
        yield repr((thing.co_code, thing.co_names))
        yield from _describe(thing.co_consts, attributes, seen)
    elif isinstance(thing, tuple):
        yield repr(getattr(thing, "_fields", len(thing)))
        for item in thing:
            yield from _describe(item, attributes, seen)
    elif isinstance(thing, np.ndarray):
        yield repr((thing.dtype, thing.shape, thing.tobytes()))
    elif isinstance(thing, EnumMeta):
        yield repr(thing.__members__)
    else:
        yield repr((thing, getattr(thing, "_fields", None), getattr(thing, "_field_defaults", None)))


def _describe_contents(
    thing: FunctionType | ModuleType, attributes: tuple[str, ...], seen: set[tuple]
) -> Iterator[str]:
    if isinstance(thing, FunctionType):
        attributes = tuple(_names(thing.__code__))
        yield from _describe((thing.__code__, thing.__defaults__), attributes, seen)
    scope = thing.__globals__ if isinstance(thing, FunctionType) else vars(thing)
    yield from _describe(tuple(scope[name] for name in attributes if name in scope), attributes, seen)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)
