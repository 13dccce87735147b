"""A large file is read a part at a time, which must make no difference."""

import pytest

from stations.formats import ReadOptions, chronology, decoding, read_path, splitting, table, values
from tests.stations.formats.reading import read

STAMPS = [f"{day}/10/2024 {hour}:30" for day in (26, 27, 28) for hour in (0, 1, 2, 2, 3)]
WIDE = "Zeit;Süd (°F);Höhe\r\n" + "".join(
    f'"{t}";{40 + n},5;{n % 3 or "x"},5\r\n' for n, t in enumerate(STAMPS)
)
LONG = "time,probe,temp\r" + "".join(f"{t},{p},{n}.5\r" for n, t in enumerate(STAMPS) for p in "ab")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("text", [WIDE, LONG], ids=["wide", "long"])
def test_small_batches_give_the_same_file(text, encoding, monkeypatch, tmp_path):
    whole = read(text, timezone="Europe/Oslo")
    (path := tmp_path / "file").write_bytes(text.encode(encoding))
    for module, name, size in (
        (decoding, "BLOCK", 101),
        (splitting, "LINES_AT_ONCE", 4),
        (table, "CELLS_AT_ONCE", 1),
        (table, "LEAST_ROWS_AT_ONCE", 4),
        (chronology, "ROWS_AT_ONCE", 3),
        (values, "READINGS_AT_ONCE", 7),
    ):
        monkeypatch.setattr(module, name, size)
    parted = read_path(path, ReadOptions(timezone="Europe/Oslo"))
    assert parted.readings.rows() == whole.readings.rows()
    assert (parted.columns, parted.skipped, parted.warnings) == (whole.columns, whole.skipped, whole.warnings)
