import numpy as np
import pytest

from cleaning.labels import editing, exchange, reviews
from cleaning.labels.reviews import Period
from cleaning.models import Episode, Label
from cleaning.results.reading import own_results
from stations.formats import ReadOptions, UnreadableError
from stations.formats.labels import read_labels
from tests.network import (
    DAYS,
    GAP_ROWS,
    HOUR,
    OFFSET_ROWS,
    SENTINEL_ROWS,
    as_csv,
    at,
    label,
    make_expert,
    results,
    review,
    send,
    weather,
    work,
)

QUIET = slice(100, 110)


def verdicts(station, sensor, rows):
    return set(results(station, sensor)[rows].select("flag", "state", "reason", "decided_by").rows())


def test_a_label_overrides_the_model_before_any_worker_runs(station):
    label(station, "low", QUIET, "very_bad", kind="shield")
    assert verdicts(station, "low", QUIET) == {(4, "very_bad", "sun", "expert")}
    assert results(station, "low")["cleaned"][QUIET].null_count() == 10
    assert results(station, "low")["decided_by"].to_list().count("expert") == 10


def test_a_refused_reading_is_estimated_without_it(empty_station):
    values = weather()[:, :1]
    values[QUIET] += np.hanning(10)[:, None].round(2)
    send(empty_station, as_csv(values, sensors=["air"]))
    label(empty_station, "air", QUIET)
    work()
    table = results(empty_station)
    assert table["cleaned"][QUIET].null_count() == 0
    assert table["estimate_sd"][QUIET].min() > table["estimate_sd"][:90].median()
    assert table["raw"][QUIET].to_list() == values[QUIET, 0].tolist()


def test_a_rejected_alarm_publishes_the_reading_and_keeps_the_models_own_verdict(station):
    label(station, "middle", OFFSET_ROWS, "good")
    work()
    table = results(station, "middle")[OFFSET_ROWS]
    assert table["cleaned"].equals(table["raw"])
    assert own_results(list(station.sensors.all())).verdicts.refused[OFFSET_ROWS, 1].all()
    assert Episode.objects.get(kind="offset").verdict == "rejected"


def test_no_label_turns_an_error_code_into_a_temperature(station):
    label(station, "low", slice(490, 510), "very_good")
    assert verdicts(station, "low", SENTINEL_ROWS) == {(4, "very_bad", "sentinel", "model")}


def test_a_swap_refuses_both_sensors(station):
    label(station, "low", QUIET, kind="swap", partner=station.sensors.get(code="high"))
    assert (
        verdicts(station, "low", QUIET) == verdicts(station, "high", QUIET) == {(3, "bad", "swap", "expert")}
    )


def test_a_label_between_two_steps_takes_the_nearer(station):
    moment = at(100) - HOUR / 60
    editing.add(station, [Label(sensor=station.sensors.first(), start=moment, end=moment, grade="bad")], None)
    assert results(station, "low")["flag"][99:102].to_list() == [1, 3, 1]


def test_simulated_labels_override_nothing_and_lift_nothing(station):
    before = results(station)
    label(station, "low", QUIET, simulated=True)
    review(station, slice(0, 2000), simulated=True)
    assert results(station).equals(before)
    assert reviews.coverage(station).reviewed == []


def test_every_change_is_kept_with_its_author(station, expert):
    made = label(station, "low", QUIET, author=expert, note="first")
    editing.change(made, 1, make_expert("other", station), note="second")
    history = [(change.action, change.author_name, change.state["note"]) for change in made.changes.all()]
    assert history == [("added", "expert", "first"), ("changed", "other", "second")]


def test_a_change_to_a_version_that_has_been_replaced_is_refused(station, expert):
    made = label(station, "low", QUIET)
    editing.change(made, 1, expert, note="mine")
    with pytest.raises(editing.ChangedMeanwhileError, match="expert changed"):
        editing.change(made, 1, None, note="theirs")
    assert Label.objects.get().note == "mine"


def test_undo_goes_back_step_by_step(station):
    before = results(station)
    made = label(station, "low", QUIET)
    moved = editing.change(made, 1, None, start=at(90))
    editing.undo(station, moved, None)
    assert Label.objects.get().start == at(100)
    editing.undo(station, made.changes.first().batch, None)
    work()
    assert results(station).equals(before)


def test_only_a_review_makes_unlabelled_time_sound_and_final(station):
    review(station, slice(1000, 1500))
    assert verdicts(station, "middle", OFFSET_ROWS) == {(1, "good", None, "expert")}
    covered = reviews.coverage(station)
    assert covered.reviewed == [Period(at(1000), at(1499))]
    assert [covered.provisional[0].start, covered.provisional[1].end] == [at(0), at(DAYS * 24 - 1)]


def test_a_review_does_not_vouch_for_readings_that_come_after_it(station):
    review(station, slice(0, 99_999))
    send(station, as_csv(np.full((12, 1), 40.0), GAP_ROWS.start, ["high"]))
    send(station, as_csv(weather(1), DAYS * 24))
    assert set(results(station, "high")[GAP_ROWS]["decided_by"]) == {"model"}
    assert [period.end for period in reviews.coverage(station).provisional] == [at(1811), at(DAYS * 24 + 23)]
    review(station, slice(0, 99_999))
    assert reviews.coverage(station).provisional == []


def test_labels_go_out_and_come_back_with_their_source(station):
    partner = station.sensors.get(code="high")
    label(station, "low", QUIET, kind="swap", partner=partner, note='=1+1, "quoted"', source="A technician")
    text, before = exchange.to_csv(station), list(Label.objects.values_list(*exchange.IDENTITY))
    assert "'=1+1" in text
    Label.objects.all().delete()
    exchange.import_rows(
        station, read_labels(text.encode(), ReadOptions()), exchange.Provenance("file"), None
    )
    assert list(Label.objects.values_list(*exchange.IDENTITY)) == before


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("nobody,2024-02-01T00:00Z,2024-02-02T00:00Z,bad", "no sensor “nobody”"),
        ("low,2024-02-01T00:00Z,2024-02-02T00:00Z,awful", "Grades are"),
    ],
)
def test_one_bad_row_stops_a_file_of_labels(station, row, cause):
    text = f"sensor,start,end,grade\nlow,2024-01-11T00:00Z,2024-01-12T00:00Z,bad\n{row}\n"
    with pytest.raises(UnreadableError, match=f"Line 3.*{cause}"):
        exchange.import_rows(
            station, read_labels(text.encode(), ReadOptions()), exchange.Provenance("file"), None
        )
    assert not Label.objects.exists()


def test_a_sources_own_flags_become_labels_with_its_credit(empty_station):
    rows = [
        f"MS001,SITE,150,PROBE1,2024-01-01 0{hour}:00:00,{hour}.5,{flag}" for hour, flag in enumerate("AQQAA")
    ]
    header = "DBCODE,SITECODE,HEIGHT,PROBE_CODE,DATE_TIME,AIRTEMP_MEAN,AIRTEMP_MEAN_FLAG"
    send(
        empty_station,
        "\n".join([header, *rows, ""]).encode(),
        ReadOptions(utc_offset="+00:00"),
        flag_credit="The site",
    )
    made = Label.objects.get()
    assert (made.start.hour, made.end.hour, made.grade, made.source) == (1, 2, "bad", "The site")


def test_filling_two_small_gaps_leaves_the_review_between_them(empty_station):
    values = weather(5)[:, :1]
    patchy = values.copy()
    patchy[[10, 11, 100]] = np.nan
    send(empty_station, as_csv(patchy, sensors=["air"]))
    label(empty_station, "air", slice(0, 1))
    review(empty_station, slice(0, 9999))
    send(empty_station, as_csv(weather(6)[:, :1], sensors=["air"]))
    assert results(empty_station)["decided_by"].eq("model").arg_true().to_list()[:4] == [10, 11, 100, 120]
    review(empty_station, slice(0, 11))
    assert [(one.start, one.end) for one in reviews.unscored(empty_station)] == [
        (at(11), at(11)),
        (at(100), at(100)),
    ]


def test_undo_puts_a_label_back_under_the_newer_one(station):
    older = label(station, "low", QUIET)
    label(station, "low", slice(102, 104), "good")
    editing.undo(station, editing.remove(station, [older], None), None)
    assert results(station, "low")["flag"][101:105].to_list() == [3, 1, 1, 3]
