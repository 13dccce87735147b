from cleaning import queue
from cleaning.jobs import training as training
from cleaning.jobs.runner import run
from cleaning.models import Cleaner, Job
from stations import uploads
from stations.models import Conflict
from tests.network import DAYS, as_csv, results, review, send, weather, work
from tests.stations.test_storing import FIRST, OVERLAPPING, stored_values


def withdraw(upload):
    queue.enqueue(Job.Kind.WITHDRAW, upload.station, upload=upload, by="a test")
    work()
    upload.refresh_from_db()


def test_what_another_upload_repeated_or_contradicted_takes_its_place(empty_station):
    wrong = send(empty_station, FIRST)
    send(empty_station, OVERLAPPING)
    withdraw(wrong)
    assert stored_values() == results(empty_station)["raw"].to_list() == [2, 9, 4]
    assert not Conflict.objects.exists()
    assert (wrong.status, uploads.content(wrong)) == ("withdrawn", FIRST)


def test_a_second_copy_of_the_wrong_file_does_not_bring_it_back(empty_station):
    wrong = send(empty_station, FIRST)
    send(empty_station, FIRST)
    withdraw(wrong)
    assert stored_values() == []
    assert Cleaner.of(empty_station).last is None
    assert not empty_station.sensors.exists()


def test_a_withdrawn_file_can_be_imported_again(empty_station):
    withdraw(send(empty_station, FIRST))
    assert send(empty_station, FIRST).report["new"] == 3


def test_the_results_return_to_what_they_were(station):
    before = results(station)
    withdraw(send(station, as_csv(weather(3) + 9, DAYS * 24, ("low", "middle", "stray"))))
    assert results(station).equals(before)


def test_a_model_that_learned_from_the_upload_is_replaced(station):
    before = results(station)
    wrong = send(station, as_csv(weather(60) + 9, DAYS * 24))
    assert Cleaner.of(station).model.version == 2
    withdraw(wrong)
    assert Cleaner.of(station).model.version == 3
    assert results(station).equals(before)


def test_values_that_take_a_reviewed_readings_place_are_not_vouched_for(empty_station):
    wrong = send(empty_station, as_csv(weather(2)))
    review(empty_station, slice(0, 48))
    send(empty_station, as_csv(weather(2) + 1))
    withdraw(wrong)
    assert set(results(empty_station)["decided_by"]) == {"model"}


def test_a_step_that_came_from_the_wrong_upload_goes_with_it(empty_station):
    wrong = send(empty_station, as_csv(weather(25)))
    send(empty_station, b"time,low\n2024-03-01T00:00Z,1\n2024-03-01T00:15Z,2\n2024-03-01T00:30Z,3\n")
    withdraw(wrong)
    assert results(empty_station, "low")["raw"].to_list() == [1, 2, 3]


def test_a_model_whose_training_overlapped_the_withdrawal_is_not_used(station, monkeypatch):
    fit, before = training.fit, results(station)

    def overtaken(job, cleaner):
        trained = fit(job, cleaner)
        monkeypatch.undo()
        run(queue.enqueue(Job.Kind.WITHDRAW, station, upload=station.uploads.first(), by="a test").pk)
        return trained

    monkeypatch.setattr(training, "fit", overtaken)
    send(station, as_csv(weather(60) + 9, DAYS * 24))
    assert results(station).equals(before)


def test_a_stray_date_stays_skipped_when_its_file_is_stored_again(empty_station):
    wrong = send(empty_station, FIRST)
    heir = send(empty_station, b"time,sensor,value\n2004-01-01T00:00Z,air,7\n2024-01-01T01:00Z,air,2\n")
    withdraw(wrong)
    heir.refresh_from_db()
    assert (stored_values(), heir.report["skipped"]) == ([2], 1)


def test_early_dates_that_were_believed_are_believed_again(empty_station):
    wrong = send(empty_station, FIRST.replace(b"2024", b"2004"))
    send(empty_station, OVERLAPPING.replace(b"2024", b"2004").replace(b"T03", b"T00"))
    send(empty_station, FIRST)
    withdraw(wrong)
    assert stored_values() == [4, 2, 9, 1, 2, 3]
