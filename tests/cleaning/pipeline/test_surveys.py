"""The portal searches a growing record again for lasting faults, and ends where `clean` does."""

import numpy as np
import pytest

import lookout
from cleaning import queue
from cleaning.models import Cleaner, Episode, Job, Label
from cleaning.simulation.logger import logger_file
from cleaning.training.policy import put_to_use
from stations.clock import HOUR
from tests.cleaning.tower.masts import sound_mast
from tests.cleaning.tower.scenes import faulty_mast
from tests.network import DAYS, SENSORS, as_csv, label, make_expert, results, send, weather, work


def test_a_month_at_a_time_gives_the_verdicts_of_the_command(empty_station, tmp_path):
    series, _, sensor, rows = faulty_mast("offset", 50, 150, 0, days=150, step=3 * HOUR, gap=True)
    for first in range(0, 150 * 8, 30 * 8):
        send(empty_station, logger_file(series.rows(first, first + 30 * 8), SENSORS))
    (tmp_path / "all.csv").write_bytes(logger_file(series, SENSORS))
    ours, theirs = results(empty_station), lookout.clean(tmp_path / "all.csv").table
    assert ours["reason"].equals(theirs["reason"])
    assert (results(empty_station, SENSORS[sensor])["reason"][rows.start + 24 :] == "offset").all()


def slow_by_six_hours(days):
    return as_csv(weather(DAYS + days + 1)[DAYS * 24 + 6 :][: days * 24], DAYS * 24)


@pytest.mark.parametrize("pinned", [False, True])
def test_a_wrong_clock_is_found_within_days_even_under_a_version_that_an_expert_chose(station, pinned):
    put_to_use(station, Cleaner.of(station).model, pinned=pinned)
    send(station, slow_by_six_hours(12))
    episode = Episode.objects.filter(kind="clock").first()
    assert episode.is_open and "its clock 6 hours slow" in episode.explanation
    assert station.trained_models.count() == 1


def test_confirming_a_wrong_clock_keeps_the_repaired_readings(station):
    send(station, slow_by_six_hours(12))
    rows = slice(DAYS * 24 + 48, DAYS * 24 + 200)
    for sensor in SENSORS:
        label(station, sensor, rows, kind="clock")
    work()
    np.testing.assert_allclose(
        results(station, "low")["cleaned"][rows], weather(DAYS + 12)[rows, 0], atol=0.01
    )


def test_a_few_new_readings_start_no_survey_and_a_day_of_them_does(station):
    send(station, as_csv(weather(DAYS + 2)[DAYS * 24 :][:20], DAYS * 24))
    assert not station.jobs.filter(kind="survey").exists()
    send(station, as_csv(weather(DAYS + 2)[DAYS * 24 :], DAYS * 24))
    assert station.jobs.filter(kind="survey").count() == station.trained_models.count() == 1


def test_a_repaired_sensor_is_trusted_again_after_the_next_survey(empty_station):
    series, sound, sensor, _ = faulty_mast("offset", 50, 110, 0, step=3 * HOUR)
    send(empty_station, logger_file(series.rows(0, 110 * 8), SENSORS))
    send(empty_station, logger_file(series.rows(110 * 8), SENSORS))
    mended = results(empty_station, SENSORS[sensor])[110 * 8 :]
    np.testing.assert_allclose(mended["cleaned"], sound.values[110 * 8 :, sensor])


def test_an_expert_says_which_of_two_is_wrong_and_only_that_one_is_refused(empty_station, client):
    series, _ = sound_mast(200, 2, 3 * HOUR)
    series.values[80 * 8 :, 1] += np.linspace(0, 4, 120 * 8)
    send(empty_station, logger_file(series, SENSORS[:2]))
    assert results(empty_station)["cleaned"].equals(results(empty_station)["raw"], check_names=False)
    client.force_login(make_expert("expert", empty_station))
    page = client.get("/review/")
    assert "middle is wrong" in page.text and 'value="confirm" data-key' not in page.text
    form = page.context["form"]
    shown = {field.name: field.value() for field in form if field.value() is not None}
    client.post("/stations/new/settle/", shown | {"action": "blame-partner"})
    work()
    assert list(Label.objects.values_list("sensor__code", "partner")) == [("middle", None)]
    assert set(results(empty_station, "low")["flag"]) == {1}
    assert results(empty_station, "middle")["cleaned"][-1] == pytest.approx(series.values[-1, 1] - 4, abs=0.7)


def test_a_withdrawal_that_leaves_as_many_readings_is_surveyed_again(station):
    right = weather(DAYS + 12)[DAYS * 24 :]
    wrong = send(station, as_csv(right + np.array([5, 0, 0]), DAYS * 24))
    send(station, as_csv(right, DAYS * 24))
    assert set(results(station, "low")["reason"][DAYS * 24 :]) == {"offset"}
    queue.enqueue(Job.Kind.WITHDRAW, station, upload=wrong, by="a test")
    work()
    assert set(results(station, "low")["flag"][DAYS * 24 :]) == {1}
