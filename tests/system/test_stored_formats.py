"""What an earlier release stored opens whole, and cleaning goes on from its models and saved states."""

import lzma

import pytest

from tests.fixtures.write import PRINT_RESULTS
from tests.system.installation import ROOT, Installation

GO_ON = """
from tests.network import *
for station in Station.objects.all():
    send(station, as_csv(weather(59)[-24:, :2], 58 * 24, SENSORS[:2]))
    assert set(results(station)["flag"][-48:]) == {1}
    assert station.trained_models.count() == station.tokens.count() == station.reviews.count() == 1
    assert station.experts.get().labelchange_set.get().state["kind"] == "noise"
"""


@pytest.mark.parametrize("form", ["database", "backup"])
@pytest.mark.parametrize("release", ["0.1"])
def test_it_opens_with_the_same_results(release, form, tmp_path):
    stored = ROOT / "tests" / "fixtures" / release
    with Installation(tmp_path, **({"DATABASE_URL": ""} if form == "database" else {})) as site:
        if form == "database":
            (tmp_path / "data").mkdir()
            database = lzma.decompress((stored / "lookout.sqlite3.xz").read_bytes())
            (tmp_path / "data" / "lookout.sqlite3").write_bytes(database)
            site.manage("migrate")
        else:
            site.manage("restore", stored / "backup.zip")
        assert site.shell(PRINT_RESULTS) == lzma.decompress((stored / "results.csv.xz").read_bytes()).decode()
        site.shell(GO_ON)
