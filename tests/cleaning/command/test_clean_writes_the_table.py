import gzip
import os
import subprocess
import sys
from datetime import timedelta
from pathlib import Path

import polars as pl
import pytest

from cleaning.pipeline.table import DISCLAIMER, SCHEMA
from cleaning.standalone import outcome
from tests.loggers import logged

MANAGE = Path(__file__).parents[3] / "manage.py"


def test_faults_and_gaps_are_flagged_and_filled(clean, logger_file):
    table, said = clean(logger_file)
    low = table.filter(sensor="low")
    assert table.columns == SCHEMA.names() and len(table) == 2 * 60 * 24
    assert low[[99, 100, 200, 300], "reason"].to_list() == [None, "sentinel", None, "spike"]
    assert low[[99, 100, 200], "flag"].to_list() == [1, 4, 9]
    assert low["raw"].equals(pl.read_csv(logger_file)["low"], check_names=False)
    assert low["cleaned"].fill_null(99).is_between(-10, 45).all()
    flagged = low["flag"].is_in([3, 4]).sum()
    assert f"low: 1,435 readings, {flagged} flagged ({flagged / 1435:.1%}), 5 missing" in said
    assert "low logged an error code from 04:00 to 13:00 on 6 May 2024" in said


def test_it_runs_with_no_site_and_writes_only_data_to_standard_output(logger_file, tmp_path):
    environment = os.environ | {"LOOKOUT_DATA_DIR": str(tmp_path / "data")}
    words = [sys.executable, MANAGE, "clean", logger_file, "--model", "paper", "--utc-offset", "-08:00"]
    lines = subprocess.run(
        words, capture_output=True, text=True, env=environment, check=True
    ).stdout.splitlines()
    assert lines[0] == f"# {DISCLAIMER}"
    assert lines[-1].startswith("2024-07-01T07:00:00Z,high,")
    assert not (tmp_path / "data").exists()


def test_writing_in_pieces_or_compressed_changes_nothing(clean, logger_file, tmp_path, monkeypatch):
    clean(logger_file)
    monkeypatch.setattr(outcome, "CELLS_AT_A_TIME", 1001)
    clean(logger_file, "--out", tmp_path / "cleaned.csv.gz")
    assert (
        gzip.decompress((tmp_path / "cleaned.csv.gz").read_bytes()) == (tmp_path / "cleaned.csv").read_bytes()
    )


def test_live_verdicts_after_training_use_no_later_reading(clean, logger_file, tmp_path):
    options = "--live", "--train-until", "2024-06-10"
    shorter = tmp_path / "shorter.csv"
    shorter.write_text("".join(logger_file.read_text().splitlines(keepends=True)[:1200]))
    early, _ = clean(shorter, *options)
    assert early["flag"].mode().item() == 1
    assert early.equals(clean(logger_file, *options)[0].head(len(early)))


def test_a_sentinel_can_be_named(clean, logger_file):
    logger_file.write_text(logger_file.read_text().replace("-6999.0", "-53.3"))
    for words, reason in [((), "unknown"), (("--sentinel", "-53.3", "--sentinel", "-40"), "sentinel")]:
        assert set(clean(logger_file, *words)[0].filter(raw=-53.3)["reason"]) == {reason}


def test_labelled_intervals_are_left_out_of_training(clean, logger_file, tmp_path):
    labels = tmp_path / "labels.csv"
    labels.write_text(
        "sensor,start,end,kind\n"
        "high,2024-01-01T00:00:00Z,2024-06-10T00:00:00Z,offset\n"
        "low,2023-01-01T00:00:00Z,2024-04-30T00:00:00Z,offset\n"
        "middle,2024-05-01T00:00:00Z,2024-06-10T00:00:00Z,offset\n"
    )
    table, said = clean(logger_file, "--labels", labels)
    assert set(table.filter(sensor="high").select("flag", "decided_by").rows()) == {
        (3, "expert"),
        (2, "model"),
    }
    assert 2 not in table.filter(sensor="low")["flag"]
    assert "Line 4 of labels.csv labels “middle”" in said and "needs 30 days" in said


@pytest.mark.parametrize("model", ["paper", "tower"])
def test_one_reading_is_a_table_and_a_report(clean, tmp_path, model):
    file = tmp_path / "one.csv"
    file.write_text("time,air\n2024-05-01T00:00:00Z,3.5\n")
    table, _ = clean(file, "--report", tmp_path / "one.html", model=model)
    assert table.select("raw", "cleaned", "flag").rows() == [(3.5, 3.5, 2)]
    assert "Nothing was flagged." in (tmp_path / "one.html").read_text()


def test_a_second_value_for_one_stamp_is_reported(clean, logger_file):
    logger_file.write_text(logger_file.read_text() + "2024-06-30T22:00:00Z,1,\n")
    assert "leaves out 1 reading that shared a stamp" in clean(logger_file)[1]


def test_one_file_of_mixed_steps_loses_no_reading_and_invents_none(clean, tmp_path):
    readings = pl.concat(
        [*(logged(f"hourly {n}", 3600, days=35) for n in range(7)), logged("fast", 600, days=35, after=2)]
    )
    extra = readings.head(1).with_columns(pl.col("time") + timedelta(seconds=70))
    readings = pl.concat([readings, extra])
    readings.write_csv(file := tmp_path / "mixed.csv")
    table, _ = clean(file, "--report", tmp_path / "mixed.html")
    table = table.with_columns(pl.col("time").str.to_datetime(time_unit="ms", time_zone="UTC"))
    assert set(table.drop_nulls("raw").select("time", "sensor", "raw").rows()) == set(readings.rows())
    gaps = table.filter(flag=9)
    assert (gaps.height, set(gaps["sensor"]), gaps["cleaned"].count()) == (2 * 144, {"fast"}, 0)
