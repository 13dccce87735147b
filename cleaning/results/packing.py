"""The stored forms of arrays. Plain numbers only: no pickle."""

import io
from collections.abc import Sequence

import numpy as np
import zstandard

from cleaning.dbn.interface import Arrays

BLOCK_FORMAT = 1
# raw; the six arrays of Verdicts; whether the estimate was made without the reading
BLOCK_COLUMNS = [np.dtype(code) for code in ("<f8", "u1", "u1", "u1", "<f4", "<f4", "<f4", "?")]


def pack_block(columns: Sequence[np.ndarray]) -> bytes:
    """A format byte, then the columns end to end under Zstandard."""
    plain = (column.astype(dtype).tobytes() for column, dtype in zip(columns, BLOCK_COLUMNS, strict=True))
    return bytes([BLOCK_FORMAT]) + zstandard.compress(b"".join(plain))


def unpack_block(data: bytes | memoryview, length: int) -> list[np.ndarray]:
    if data[0] != BLOCK_FORMAT:
        raise ValueError(f"These results are in format {data[0]}, from a newer Lookout: upgrade this one.")
    plain, columns, offset = zstandard.decompress(data[1:]), [], 0
    for dtype in BLOCK_COLUMNS:
        columns.append(np.frombuffer(plain, dtype, length, offset))
        offset += length * dtype.itemsize
    return columns


def pack_arrays(arrays: Arrays | None) -> bytes:
    if arrays is None:
        return b""
    buffer = io.BytesIO()
    np.savez_compressed(buffer, allow_pickle=False, **arrays)
    return buffer.getvalue()


def unpack_arrays(data: bytes | memoryview) -> Arrays | None:
    if not data:
        return None
    with np.load(io.BytesIO(data), allow_pickle=False) as archive:
        return dict(archive)
