"""The stored forms of arrays. Plain numbers only: no pickle."""

import io
from collections.abc import Sequence

import numpy as np
import zstandard

from cleaning.dbn.interface import Arrays
from cleaning.pipeline.corrected_rows import Originals

BLOCK_FORMAT = 2  # 1 had no rows but the grid's
# raw; the six arrays of Verdicts; whether the estimate was made without the reading
BLOCK_COLUMNS = [np.dtype(code) for code in ("<f8", "u1", "u1", "u1", "<f4", "<f4", "<f4", "?")]
# A sensor's own rows: the stamp, the step, the slot and whether it is laid there; and then as above
ROW_COLUMNS = [*(np.dtype(code) for code in ("<i8", "<i8", "<i8", "?")), *BLOCK_COLUMNS]


def pack_block(columns: Sequence[np.ndarray]) -> bytes:
    """A format byte, then under Zstandard the grid's columns end to end, and those of any own rows."""
    dtypes = BLOCK_COLUMNS + ROW_COLUMNS if len(columns) > len(BLOCK_COLUMNS) else BLOCK_COLUMNS
    plain = (column.astype(dtype).tobytes() for column, dtype in zip(columns, dtypes, strict=True))
    return bytes([BLOCK_FORMAT]) + zstandard.compress(b"".join(plain))


def unpack_block(data: bytes | memoryview, length: int, rows: int | None = None) -> list[np.ndarray]:
    if data[0] > BLOCK_FORMAT:
        raise ValueError(f"These results are in format {data[0]}, from a newer Lookout: upgrade this one.")
    shapes = [(dtype, length) for dtype in BLOCK_COLUMNS]
    if rows is not None:
        shapes += [(dtype, rows) for dtype in ROW_COLUMNS]
    plain, columns, offset = zstandard.decompress(data[1:]), [], 0
    for dtype, count in shapes:
        columns.append(np.frombuffer(plain, dtype, count, offset))
        offset += count * dtype.itemsize
    return columns


def pack_originals(originals: Originals) -> bytes:
    if not len(originals.seconds):
        return b""
    texts, codes = np.unique(originals.notes, return_inverse=True)
    steps = np.diff(originals.seconds, prepend=0)
    return pack_arrays(
        {"steps": steps, "logged": originals.logged, "texts": texts.astype(str), "codes": codes}
    )


def unpack_originals(data: bytes | memoryview) -> Originals:
    arrays = unpack_arrays(data) or {}
    return Originals(
        arrays["steps"].cumsum(), arrays["logged"], arrays["texts"].astype(object)[arrays["codes"]]
    )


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
