import json
import subprocess
import sys
from pathlib import Path

import pytest
from django.core.management import call_command

from cleaning.labels import reviews
from cleaning.pipeline.table import csv_rows
from cleaning.results.reading import own_results
from cleaning.scores import tables
from stations.models import Sensor, Station
from tests.network import OFFSET_ROWS, label, review, work

SHARED = Path(__file__).resolve().parents[4] / "shared"


def tallies(station, model="tower", **selection):
    work()
    return [t for t in tables.tallies_of([station], tables.Selection(**selection)) if t["model"] == model]


def test_only_reviewed_time_is_scored(station):
    label(station, "middle", OFFSET_ROWS, kind="offset")
    assert tallies(station) == []
    made = review(station, slice(1250, 1350))
    assert tables.score(tallies(station)).counts == (50, 0, 0, 250)
    reviews.reopen(made)
    assert tallies(station) == []


def test_the_models_own_verdicts_are_scored_and_not_the_overrides(station):
    label(station, "middle", OFFSET_ROWS, "good")
    label(station, "low", slice(1000, 1010), kind="noise")
    review(station, slice(1000, 1400))
    assert tables.score(tallies(station)).counts == (0, 100, 10, 1090)
    assert sum(tables.score(tallies(station, "paper")).counts) == 1200


def test_error_codes_count_only_when_asked_for_and_are_never_widened(station):
    review(station, slice(400, 600))
    assert tables.score(tallies(station)).counts.precision is None
    assert tables.score(tallies(station, obvious=True), reach=800).counts == (6, 0, 0, 594)


def test_widening_reaches_into_a_label_that_outlasts_the_flags(station):
    label(station, "middle", slice(1200, 1350), kind="offset")
    review(station, slice(1000, 1600))
    assert tables.score(tallies(station)).counts[:3] == (100, 0, 50)
    assert tables.score(tallies(station), reach=100).counts[:3] == (150, 150, 0)


def test_a_kind_that_the_model_cannot_name_has_a_recall_and_no_precision(station):
    label(station, "middle", OFFSET_ROWS, kind="removed")
    review(station, slice(1000, 1400))
    (score,) = tables.scores_by_kind(tallies(station))
    assert (score.key, score.counts.recall, score.counts.precision, score.seen_share) == (
        "removed",
        1,
        None,
        1,
    )
    assert tallies(station, unseen_only=True) == []


@pytest.mark.skipif(not (SHARED / "benchmark").exists(), reason="needs the benchmark in ../shared")
@pytest.mark.slow
def test_the_page_agrees_with_the_benchmarks_scorer(db, client, tmp_path):
    case = SHARED / "benchmark" / "greenland-11"
    call_command("import_readings", case / "readings.csv.gz", station="mast")
    Sensor.objects.update(low=-80)  # the scorer counts anything colder apart, as impossible
    call_command("import_labels", case / "labels.csv", "--reviewed", station="mast")
    call_command("import_labels", case / "unscored.csv", station="mast", grade="unscored")
    own = own_results(list(Station.objects.get().sensors.all())).table()
    (tmp_path / "own.csv").write_bytes(csv_rows(own, header=True))
    scorer = [sys.executable, SHARED / "tools" / "score.py", "--only", case.name, "--json", tmp_path / "out"]
    subprocess.run([*scorer, "--", "cp", tmp_path / "own.csv", "{out}"], check=True)
    theirs = json.loads((tmp_path / "out").read_text())[case.name]
    ours = client.get("/stations/mast/scores/").context["headline"].counts
    expected = [theirs[name] for name in ("precision", "recall", "f1", "fpr")]
    assert [ours.precision, ours.recall, ours.f1, ours.false_positive_rate] == pytest.approx(
        expected, abs=1e-9
    )
