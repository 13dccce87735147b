"""A correction, a neighbour's late readings and an undo, with the worker killed at every job."""

import pickle
from collections import Counter
from itertools import groupby, pairwise

import numpy as np
import polars as pl
import pytest

from tests.cleaning.network.valley import plus, valley
from tests.system.dying_worker import FAULT, LATE, OFFSET
from tests.system.installation import Installation

pytestmark = pytest.mark.slow
STAGES = ["start", "correct", "send_late", "undo"]
SOUND = valley(3, 88)
LOGGERS = [plus(SOUND[0], OFFSET, FAULT), *SOUND[1:]]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("twins"), REDIS_URL="") as site:
        (site.folder / "loggers").write_bytes(pickle.dumps(LOGGERS))
        site.manage("migrate")
        site.killed = site.shell(f"from tests.system.dying_worker import main\nmain({str(site.folder)!r})")
        site.settle(patience=0)
        yield site


def published(site, twin, stage):
    return [pl.read_parquet(path) for path in sorted(site.folder.glob(f"{twin}-{stage}-*.parquet"))]


def test_each_change_ends_as_in_an_undisturbed_run(site):
    kills = Counter(site.killed.split())
    assert min(kills[kind] for kind in ("import", "clean", "lend", "compare")) >= 2
    calm = [published(site, "calm", stage)[-1] for stage in STAGES]
    for stage, table in zip(STAGES, calm, strict=True):
        assert published(site, "killed", stage)[-1].equals(table), stage
    for before, after in pairwise(calm):  # or the neighbours had nothing to clean again
        assert not before.filter(plot=2).equals(after.filter(plot=2))


@pytest.mark.parametrize(
    ("stage", "course"), [("correct", [False, True]), ("send_late", [True]), ("undo", [True, False])]
)
def test_the_fault_is_always_refused_or_mended_and_changes_sides_once(site, stage, course):
    mended = []
    for table in published(site, "killed", stage):
        faulty = table.filter(plot=0)[FAULT]
        (correction,) = set(faulty["correction"].fill_null(""))
        assert faulty["flag"].is_in([1] if correction else [3, 4]).all()
        # A repair that was made twice, or not at all, would be out by the offset.
        assert np.abs(faulty["cleaned"].to_numpy() - SOUND[0].truth[FAULT, 0]).max() < OFFSET / 2
        mended.append(bool(correction))
    assert [one for one, _ in groupby(mended)] == course


def test_no_reading_is_altered_and_no_sound_one_is_blamed_on_the_way(site):
    for table in (table for stage in STAGES for table in published(site, "killed", stage)):
        for plot, logger in enumerate(LOGGERS):
            rows, logged = table.filter(plot=plot), logger.series.values[:, 0].copy()
            if plot == 1 and rows["raw"][LATE].is_null().all():
                logged[LATE] = np.nan
            np.testing.assert_array_equal(rows["raw"], logged)
            is_sound = logger.series.values[:, 0] == SOUND[plot].series.values[:, 0]
            assert not rows.filter(is_sound)["flag"].is_in([3, 4]).any()
