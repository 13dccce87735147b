"""A question's readings are published as good until an expert confirms it."""

from datetime import timedelta

import numpy as np
import pytest
from django.utils import timezone

from cleaning.dbn.interface import Flag, Reason, State
from cleaning.models import Alert, Block, Episode
from cleaning.pipeline.judging import AppliedModel
from cleaning.results.days import days_of
from cleaning.results.staleness import mark_stale
from cleaning.training.policy import retrain_older_formats
from stations.clock import to_seconds
from tests.network import DAYS, as_csv, at, label, results, send, weather, work

ROWS = slice(300, 400)
SEPARATE_MONTHS = slice(300, 2300)


@pytest.fixture
def suspect(station, monkeypatch):
    """Has the model suspect these rows of `high`, with a probability that may depend on the row."""
    judge = AppliedModel.judge

    def suspect(rows, probability, since=0):
        def judged(model, series, *rest, **options):
            verdicts, refused = judge(model, series, *rest, **options)
            numbers = (series.times - to_seconds(at(0))) // series.step
            chosen = (numbers >= rows.start) & (numbers < rows.stop) & (verdicts.flag[:, 2] == Flag.GOOD)
            cells = chosen, 2
            verdicts.flag[cells], verdicts.state[cells] = Flag.SUSPECT, State.BAD
            verdicts.reason[cells], verdicts.fault_probability[cells] = (
                Reason.OFFSET,
                probability(numbers[chosen]),
            )
            return verdicts, refused

        monkeypatch.setattr(AppliedModel, "judge", judged)
        mark_stale(station, at(since or rows.start), at(rows.stop))
        work()
        return Episode.objects.filter(sensor__code="high").first()

    return suspect


def unlikely(_):
    return 0.6


def listed(client, **query):
    found = client.get("/api/v1/stations/ridge/episodes/", {"sensor": "high", **query}).json()["results"]
    return [(one["status"], one["verdict"]) for one in found]


def test_it_keeps_its_readings_and_is_listed_apart(client, station, suspect):
    suspect(ROWS, unlikely)
    table = results(station, "high")[ROWS]
    assert set(table["flag"]) == {1} and table["cleaned"].equals(table["raw"])
    assert table["reason"].null_count() == len(table)
    assert (listed(client), listed(client, status="question")) == ([], [("question", "undecided")])
    assert client.get("/api/v1/stations/ridge/episodes/", {"status": "maybe"}).status_code == 400
    page = client.get("/stations/ridge/", {"status": "question"})
    assert [one.sensor.code for one in page.context["page"]] == ["high"]
    chart = client.get("/stations/ridge/chart.json", {"start": "2024-01-10", "sensor": "high"}).json()
    assert chart["sensors"][0]["lane"]["question"] and not chart["sensors"][0]["lane"]["episode"]


@pytest.mark.parametrize(("action", "flag", "status"), [("confirm", 3, "flagged"), ("reject", 1, "question")])
def test_it_waits_in_the_queue_for_a_verdict(client, station, expert, suspect, action, flag, status):
    question = suspect(ROWS, unlikely)
    client.force_login(expert)
    assert client.get("/review/", {"status": "flagged"}).context["episode"] != question
    page = client.get("/review/", {"status": "question"})
    assert (page.context["episode"], page.context["count"]) == (question, 1)
    assert "not flagged unless you confirm it" in page.text
    shown = {field.name: field.value() for field in page.context["form"] if field.value() is not None}
    client.post(
        page.text.split('id="episode-form" method="post" action="')[1].split('"')[0],
        shown | {"action": action},
    )
    for _ in range(2):  # at once, and after the cleaning that follows
        table = results(station, "high")[ROWS]
        assert set(table["flag"]) == {flag} and set(table["decided_by"]) == {"expert"}
        assert table["cleaned"].equals(table["raw" if flag == 1 else "estimate"])
        assert listed(client, status=status) == [(status, f"{action}ed")]
        work()


@pytest.mark.parametrize(("probability", "alerts"), [(0.6, 0), (0.99, 1)])
def test_it_raises_no_alert_and_is_no_open_fault(client, station, suspect, monkeypatch, probability, alerts):
    monkeypatch.setattr("cleaning.alerts.raising.NEWS", timezone.now() - at(DAYS * 24) + timedelta(days=1))
    assert suspect(slice(2350, 2400), lambda _: probability).is_open
    assert Alert.objects.count() == client.get("/").context["open_faults"] == alerts


def test_later_months_can_flag_the_earlier_ones_of_a_question(station, suspect):
    def bad_readings():
        (days,) = (days for sensor, days in days_of([station]).items() if sensor.code == "high")
        table = results(station, "high")
        assert days.records["bad"].sum() == table["flag"].is_in([3, 4]).sum()
        return days.records["bad"].sum()

    assert suspect(SEPARATE_MONTHS, lambda _: 0.68).is_question and bad_readings() == 0
    january = Block.objects.filter(sensor__code="high").order_by("month").first()
    episode = suspect(SEPARATE_MONTHS, lambda rows: np.where(rows < 1300, 0.68, 0.99), since=2200)
    assert Block.objects.filter(pk=january.pk).exists()  # it was not cleaned again
    assert not episode.is_question and bad_readings() == episode.readings > 1900


def test_a_sensor_off_the_grid_has_questions_too(station, suspect):
    late = as_csv(weather(DAYS + 5)[DAYS * 24 :, 2:], DAYS * 24, ["high"]).replace(b":00:00Z", b":07:00Z")
    send(station, late)
    rows = slice(DAYS * 24 + 10, DAYS * 24 + 60)
    question = suspect(rows, unlikely)
    assert question.is_question and question.start.minute == 7
    assert not results(station, "high")["flag"].is_in([3, 4]).any()
    label(station, "high", rows)
    assert results(station, "high")["flag"].is_in([3, 4]).sum() >= 49


def test_results_of_an_earlier_release_are_cleaned_again(station):
    Block.objects.update(climatology=None)
    retrain_older_formats()
    work()
    assert not Block.objects.filter(climatology__isnull=True).exists()
