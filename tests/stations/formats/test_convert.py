import io
import json
from pathlib import Path

import polars as pl
import pytest
from django.core.management import CommandError, call_command

from tests.stations.formats.reading import hourly

SAMPLES = Path(__file__).parents[4] / "shared" / "logger-files"
EXPECTED = json.loads((SAMPLES / "expected.json").read_text()) if SAMPLES.is_dir() else []


def convert(path, *arguments):
    out, err = io.StringIO(), io.StringIO()
    call_command("convert", str(path), *arguments, stdout=out, stderr=err)
    return out.getvalue(), err.getvalue()


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "hill.csv"
    path.write_text(hourly("=air (°F),RH", "50,40", "oops,41", "54.5,42"), encoding="utf-8")
    return path


@pytest.mark.parametrize("offset", [["--utc-offset", "-08:00"], ["--utc-offset=-08:00"]])
def test_readings_go_to_standard_output_and_notes_to_standard_error(path, offset):
    out, err = convert(path, *offset)
    assert (
        out
        == "time,sensor,value\n2024-06-13T08:00:00Z,'=air (°F),10.0\n2024-06-13T10:00:00Z,'=air (°F),12.5\n"
    )
    assert "Skipped line 3" in err


def test_its_output_converts_to_itself_though_a_name_says_fahrenheit(path):
    out, _ = convert(path, "--timezone", "Asia/Kolkata")
    path.write_text(out, encoding="utf-8")
    assert convert(path)[0] == out


def test_a_refusal_names_the_file_the_line_and_the_option(path):
    with pytest.raises(CommandError, match=r"hill\.csv: Line 2.*--utc-offset"):
        convert(path)


@pytest.mark.parametrize("entry", EXPECTED, ids=lambda entry: entry["file"])
def test_real_files_give_their_known_readings(entry):
    out, _ = convert(SAMPLES / entry["file"], *entry["args"])
    table = pl.read_csv(out.encode()).filter(pl.col("value").is_between(-80, 60))
    assert (table["time"].n_unique(), table["time"].min()) == (entry["values"], entry["earliest"])
    assert (table["value"].min(), table["value"].max()) == pytest.approx(
        (entry["min"], entry["max"]), abs=0.006
    )
