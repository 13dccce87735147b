"""A corrected value counts as measured, and is marked wherever it goes."""

import pytest

from portal.exports import wide_columns
from tests.network import OFFSET_ROWS, weather
from tests.portal.exports.files import EXTENSIONS, RELEASE, download, rows, series
from tests.portal.exports.test_formats import notes

DAY = {"start": "2024-03-01", "end": "2024-03-01", "sensor": "middle"}
LOGGED = weather()[OFFSET_ROWS, 1][24:48]
TEXT = "offset -6"


def test_every_format_layout_and_resolution_marks_it(client, corrected, monkeypatch):
    reply = series(client, values="accepted", **DAY)
    native = reply["results"]
    assert [row["raw"] for row in native] == LOGGED.tolist()
    assert [row["value"] for row in native] == pytest.approx(LOGGED - 6)
    assert {(row["flag"], row["correction"]) for row in native} == {(1, TEXT)}
    assert [(one["sensor"], one["text"]) for one in reply["metadata"]["corrections"]] == [("middle", TEXT)]

    (day,) = series(client, resolution="day", **DAY)["results"]
    assert day["mean"] == pytest.approx(LOGGED.mean() - 6, abs=0.001)
    assert (day["share_measured"], day["share_corrected"], day["correction"]) == (1, 1, TEXT)
    (logged,) = series(client, resolution="day", values="raw", **DAY)["results"]
    assert logged["mean"] == pytest.approx(LOGGED.mean(), abs=0.001)
    assert (logged["share_corrected"], logged["correction"]) == (0, None)

    for extension in EXTENSIONS:
        data = download(client, extension, values="accepted", **DAY)
        assert rows(data, extension) == native, extension
        assert TEXT in notes(data, extension)
        assert rows(download(client, extension, resolution="day", **DAY), extension)[0]["correction"] == TEXT

    wide = DAY | {"layout": "wide", "sensor": ["low", "middle"]}
    first = rows(download(client, "csv", **wide), "csv")[0]
    assert list(first) == ["time", "low", "middle", "middle_correction"]
    assert (first["middle"], first["middle_correction"]) == (native[0]["value"], TEXT)
    assert rows(download(client, "csv", values="raw", **wide), "csv")[0]["middle_correction"] == TEXT
    (month,) = rows(download(client, "parquet", resolution="month", **wide), "parquet")
    assert month["middle_share_corrected"] == pytest.approx(76 / (31 * 24), abs=1e-6)
    assert month["middle_correction"] == TEXT

    # As if it had been published after the heading was sent.
    monkeypatch.setattr(wide_columns, "corrected_sensors", lambda _: set())
    with pytest.raises(RuntimeError, match="correction was published"):
        download(client, "csv", **wide)


def test_raw_values_are_not_said_to_be_corrected(client, corrected, publish):
    for extension in EXTENSIONS:
        said = notes(download(client, extension, values="raw", resolution="day", **DAY), extension)
        assert "Raw values are NOT corrected" in said, extension
        assert "They count as measured" not in said, extension
    assert "whatever its flag" in notes(download(client, "csv", values="raw", layout="wide", **DAY), "csv")

    preview = client.post("/releases/new/", RELEASE | DAY | {"values": "raw"}).text
    assert "Every reading, raw, as logged" in preview
    assert f"Ridge, middle: {TEXT}, from 29 Feb 2024, 00:00" in preview
    assert "raw values do not hold them" in preview
