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
    assert station.tokens.count() == station.reviews.count() == 1
    formats = list(station.trained_models.values_list("format", flat=True))
    assert formats == ([2, 1] if station.code == "tower" else [1]), formats
    assert station.experts.get().labelchange_set.get().state["kind"] == "noise"
"""
CHOSEN_STAYS = """
from tests.network import *
from cleaning.models import Cleaner
from cleaning.training.policy import retrain_older_formats
Cleaner.objects.update(model_is_pinned=True)
retrain_older_formats()
for station in Station.objects.all():
    send(station, as_csv(weather(59)[-24:, :2], 58 * 24, SENSORS[:2]))
    assert set(results(station)["flag"][-48:]) == {1}
    assert station.trained_models.count() == station.tokens.count() == station.reviews.count() == 1
    assert station.experts.get().labelchange_set.get().state["kind"] == "noise"
"""
RETRAINED_UNASKED = """
Cleaner.objects.update(model_is_pinned=False)
retrain_older_formats()
work()
assert {str(cleaner.published_model) for cleaner in Cleaner.objects.all()} == {"tower v2", "paper v1"}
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
        site.shell(GO_ON if form == "database" else CHOSEN_STAYS + RETRAINED_UNASKED)
