"""What the field log does to results, jobs and alerts."""

from datetime import timedelta

import pytest
from django.utils import timezone

from cleaning.alerts.raising import alert_on_silence
from cleaning.jobs import training
from cleaning.jobs.entrants import Entrant
from cleaning.models import Alert, Cleaner, Episode
from cleaning.results.judgements import judgements_of
from cleaning.training.comparisons import inputs_of
from cleaning.training.policy import needs_training
from cleaning.training.surveys import needs_survey
from stations.clock import to_seconds
from stations.formats import ReadOptions
from tests.events import log, remove
from tests.network import HOUR, OFFSET_ROWS, as_csv, at, label, results, review, send, weather, work


def indoor_rows(station, sensor):
    table = results(station, sensor).with_row_index().filter(reason="indoors")
    assert set(table["flag"]) <= {4} and set(table["decided_by"]) <= {"expert"}
    return table["index"].to_list()


def test_readings_outside_a_deployment_are_bad_at_once_and_until_the_event_is_removed(station):
    review(station, slice(0, 100))
    log(station, "put_out", at(3))
    taken_in = log(station, "taken_in", at(10), "low")
    log(station, "put_out", at(14), "low")
    assert (indoor_rows(station, "low"), indoor_rows(station, "high")) == ([0, 1, 2, 11, 12, 13], [0, 1, 2])
    assert results(station, "low")["cleaned"][11] is None
    label(station, "low", slice(12, 13), "good")
    assert indoor_rows(station, "low") == [0, 1, 2, 11, 13]
    remove(taken_in)  # so its own put out is now its first
    assert indoor_rows(station, "low") == [*range(12), 13]


def test_a_visit_indoors_between_two_readings_refuses_neither(station):
    log(station, "taken_in", at(10) + timedelta(minutes=5))
    log(station, "put_out", at(10) + timedelta(minutes=20))
    assert indoor_rows(station, "low") == []


def test_an_episode_indoors_leaves_the_queue_and_is_not_lent(station):
    episode, inputs = Episode.objects.get(kind="offset"), inputs_of(Cleaner.of(station))
    log(station, "taken_in", at(OFFSET_ROWS.start - 1), "middle")
    log(station, "put_out", at(OFFSET_ROWS.stop), "middle")
    episode.refresh_from_db()
    assert episode.verdict == "confirmed"
    cleaner = Cleaner.of(station)
    lender = next(one for one in Entrant.of(cleaner).members if one.sensor == episode.sensor_id)
    assert lender.labels.faulty == [(to_seconds(at(OFFSET_ROWS.start)), to_seconds(at(OFFSET_ROWS.stop - 1)))]
    assert inputs_of(cleaner) != inputs


def test_a_retired_sensor_is_left_out_of_training_and_gets_no_estimates(station):
    log(station, "retired", at(2299), "high")
    assert needs_training(Cleaner.of(station))
    work()
    assert Cleaner.of(station).model.labelled_faulty == 100
    high = results(station, "high")
    assert high["estimate"][:2300].null_count() == 0
    assert high["estimate"][2300:].null_count() == high["cleaned"].null_count() == 100
    assert results(station, "low")["estimate"].null_count() == 0
    digest = Cleaner.of(station).digest
    assert ([one["state"] for one in digest["health"]], digest["away"]) == (["sound", "sound", "retired"], "")


@pytest.mark.slow
def test_a_log_that_refuses_the_whole_record_can_be_taken_back(station):
    before = results(station).select("flag", "reason")
    mistake = log(station, "put_out", at(3000))
    work()
    assert set(results(station)["flag"]) == {4, 9}
    remove(mistake)
    work()
    assert results(station).select("flag", "reason").equals(before)


@pytest.mark.slow
def test_a_training_that_the_log_overtakes_is_done_again(station, monkeypatch):
    fit = training.fit

    def overtaken(*arguments):
        trained = fit(*arguments)
        monkeypatch.undo()
        log(station, "put_out", at(2051), "low")
        return trained

    monkeypatch.setattr(training, "fit", overtaken)
    log(station, "taken_in", at(2000), "low")
    work()
    assert Cleaner.of(station).model.labelled_faulty == 50


def test_a_replacement_asks_for_a_survey_and_a_visit_for_nothing(station):
    changed_at = Cleaner.of(station).changed_at
    log(station, "visited", at(5))
    cleaner = Cleaner.of(station)
    assert (cleaner.stale, needs_survey(cleaner), cleaner.changed_at > changed_at) == ([], False, True)
    low = log(station, "replaced", at(7), "low").sensor_id
    log(station, "moved", at(9))
    every = [(sensor.pk, at(9), True) for sensor in station.sensors.all()]
    assert judgements_of(station.pk).changes == [(low, at(7), False), *every]
    cleaner = Cleaner.of(station)
    assert cleaner.stale and needs_survey(cleaner) and not needs_training(cleaner)


def test_a_sensor_has_the_latest_height_in_the_log_or_else_the_one_it_had(empty_station):
    sensor = empty_station.sensors.create(code="air", height=2)

    def height():
        sensor.refresh_from_db()
        return sensor.height

    later = log(empty_station, "moved", at(9), "air", height=3)
    earlier = log(empty_station, "moved", at(5), "air", height=2.5)
    assert height() == 3
    remove(later)
    assert height() == 2.5
    remove(earlier)
    assert height() == 2


def test_a_station_is_not_silent_until_a_while_after_it_is_put_out_again(empty_station, monkeypatch):
    now = timezone.now()
    send(empty_station, as_csv(weather(1), start=now - 23 * HOUR))
    log(empty_station, "taken_in", now)
    assert Cleaner.of(empty_station).digest["away"] == "taken in"

    def alerts_after(hours):
        work()
        monkeypatch.setattr(timezone, "now", lambda: now + hours * HOUR)
        alert_on_silence()
        return Alert.objects.count()

    assert alerts_after(20) == 0
    log(empty_station, "put_out", now + 20 * HOUR, "low")
    assert (alerts_after(21), alerts_after(30)) == (0, 1)


def test_a_fault_indoors_alerts_nobody(empty_station):
    start = timezone.now().replace(minute=0, second=0, microsecond=0) - 23 * HOUR
    values = weather(1)[:, :1]
    values[14:] = -6999
    log(empty_station, "taken_in", start + 17 * HOUR)
    send(empty_station, as_csv(values, 0, ["air"], start), ReadOptions(unit="C"))
    assert Episode.objects.get().verdict == "undecided"
    assert not Alert.objects.exists()
