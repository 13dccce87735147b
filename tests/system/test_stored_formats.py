"""What an earlier release stored opens whole, and cleaning goes on from its models and saved states."""

import json
import lzma
import zipfile

import polars as pl
import pytest

from tests.fixtures.write import PRINT_RESULTS
from tests.system.installation import ROOT, Installation

FIXTURES = ROOT / "tests" / "fixtures"
# What was measured, and what people said or published: no upgrade or cleaning may change a row of these.
KEPT = {
    "auth": ["user"],
    "stations": ["reading", "conflict", "uploadpart", "loggertoken", "station_experts", "event", "feed"],
    "cleaning": ["label", "labelchange", "review", "correction", "correctionchange"],
    "portal": ["release", "releasestation", "releasefile", "releasepart"],
}
CASES = [
    ("0.1", "database", "with_new_readings"),
    ("0.1", "backup", "with_chosen_models"),
    *(
        pytest.param(release, form, going_on, marks=pytest.mark.slow)
        for release, going_on in [("0.1-with-release", "with_a_release"), ("0.2", "with_a_network")]
        for form in ("database", "backup")
    ),
]
GO_ON = """
from portal.backups import write_backup
from tests.system import going_on
going_on.{}()
with open({!r}, "wb") as file:
    write_backup(file)
"""


@pytest.mark.parametrize(("release", "form", "going_on"), CASES)
def test_it_opens_with_the_same_results_and_loses_nothing(release, form, going_on, tmp_path):
    stored, afterwards = FIXTURES / release, tmp_path / "afterwards.zip"
    if release == "0.2" and not stored.exists():
        pytest.skip("this release's fixtures are not written yet")
    with Installation(tmp_path, **({"DATABASE_URL": ""} if form == "database" else {})) as site:
        if form == "database":
            (tmp_path / "data").mkdir()
            (tmp_path / "data" / "lookout.sqlite3").write_bytes(unpacked(stored / "lookout.sqlite3.xz"))
            site.manage("migrate")
        else:
            site.manage("restore", stored / "backup.zip")
        then = pl.read_csv(unpacked(stored / "results.csv.xz"), infer_schema=False)
        now = pl.read_csv(site.shell(PRINT_RESULTS).encode(), infer_schema=False)
        assert now.select(then.columns).equals(then)
        site.shell(GO_ON.format(going_on, str(afterwards)))
    assert_rows_are_kept(stored / "backup.zip", afterwards)


def unpacked(path):
    return lzma.decompress(path.read_bytes())


def assert_rows_are_kept(earlier, later):
    """In every column that they had. A release's files are rows, so those are compared byte for byte."""
    then, now = kept_rows(earlier), kept_rows(later)
    assert then["stations_reading"] and then["cleaning_label"] and then["cleaning_review"]
    for table, rows in then.items():
        for pk, row in rows.items():
            assert row.items() <= now[table][pk].items(), table


def kept_rows(backup):
    tables = {}
    with zipfile.ZipFile(backup) as archive:
        for table in (f"{app}_{name}" for app, names in KEPT.items() for name in names):
            if f"{table}.jsonl" in archive.namelist():
                columns, *batches = map(json.loads, archive.read(f"{table}.jsonl").splitlines())
                rows = (dict(zip(columns, row, strict=True)) for batch in batches for row in batch)
                tables[table] = {row["id"]: row for row in rows}
    return tables
