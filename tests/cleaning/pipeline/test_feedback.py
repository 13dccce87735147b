from datetime import timedelta

import pytest
from django.utils import timezone

from cleaning import queue
from cleaning.dbn.interface import Known
from cleaning.dbn.scoring import Counts
from cleaning.models import Cleaner, Job, Review, TrainedModel
from cleaning.pipeline import training_set
from cleaning.results.judgements import judgements_of
from cleaning.results.reading import own_results
from cleaning.training import policy
from tests.network import DAYS, OFFSET_ROWS, as_csv, label, results, review, send, weather, work


@pytest.fixture
def candidate(station):
    label(station, "middle", OFFSET_ROWS, kind="offset")
    label(station, "low", slice(100, 110), kind="noise")
    review(station, slice(0, DAYS * 24))
    queue.enqueue(Job.Kind.RETRAIN, station)
    work()
    return station.trained_models.get(version=2)


def test_a_candidate_changes_nothing_until_it_is_promoted(station, candidate):
    assert candidate.is_candidate
    assert Cleaner.of(station).published_model.version == 1


def test_it_is_compared_on_the_same_readings_none_of_which_it_saw(station, candidate):
    span = own_results(list(station.sensors.all()))
    taught = training_set.prepare(span.series, span.sensors, judgements_of(station.pk))
    hidden = training_set.within(span.series, candidate.held_out)
    assert 0.2 < hidden.mean() < 0.3
    assert (taught.series.values[hidden] != taught.series.values[hidden]).all()
    assert (taught.known[hidden] == Known.UNREVIEWED).all()
    new, old = (Counts(*candidate.comparison[role]) for role in ("candidate", "current"))
    assert sum(new) == sum(old) == (span.series.values[hidden] > -100).sum()


def test_labels_survive_promotion_and_rolling_back_restores_the_results(station, candidate):
    before = results(station)
    policy.put_to_use(station, candidate, pinned=True)
    work()
    refused = results(station, "low")[100:110]
    assert not results(station).equals(before)
    assert (set(refused["flag"]), refused["cleaned"].null_count()) == ({3}, 0)
    policy.put_to_use(station, station.trained_models.get(version=1), pinned=True)
    work()
    assert results(station).equals(before)


def test_more_history_does_not_replace_a_version_that_an_expert_chose(station, candidate):
    policy.put_to_use(station, candidate, pinned=True)
    send(station, as_csv(weather(DAYS + 60)))
    assert Cleaner.of(station).model == candidate


def test_a_short_record_holds_nothing_out(empty_station):
    send(empty_station, as_csv(weather(32)))
    review(empty_station, slice(0, 32 * 24))
    queue.enqueue(Job.Kind.RETRAIN, empty_station)
    work()
    assert empty_station.trained_models.values_list("held_out", "comparison").get(version=2) == ([], {})


def test_the_schedule_retrains_only_an_old_model_with_new_feedback(station):
    def scheduled():
        policy.retrain_on_schedule()
        return Job.objects.filter(kind="retrain").count()

    review(station, slice(0, 100))
    assert scheduled() == 0
    TrainedModel.objects.update(created_at=timezone.now() - timedelta(days=31))
    Review.objects.update(created_at=timezone.now() - timedelta(days=32))
    assert scheduled() == 0
    label(station, "low", slice(1, 2))
    assert (scheduled(), scheduled()) == (1, 1)
