"""Stations that check one another in the portal."""

import numpy as np
import pytest

from cleaning.jobs import importing, publishing
from cleaning.models import Block, Cleaner, Episode, Job, Reference
from cleaning.queue import enqueue
from cleaning.results.staleness import mark_stale
from cleaning.simulation.logger import logger_file
from cleaning.simulation.logger_faults import with_wrong_clock
from cleaning.training.comparisons import compare_on_schedule
from stations.clock import DAY, HOUR
from stations.formats import ReadOptions
from stations.models import Station
from tests.cleaning.network.valley import cleaned, plus, rows_of, valley
from tests.network import make_expert, results, send, work

pytestmark = pytest.mark.django_db


def station_for(number, logger, **fields):
    place = {name: getattr(logger.site, name) for name in ("latitude", "longitude", "elevation")}
    return Station.objects.create(code=f"plot-{number}", name=f"plot {number}", **place, **fields)


def csv_of(logger, rows=slice(None)):
    return logger_file(rows_of(logger, rows).series, ["air"])


def put_in(loggers, **fields):
    stations = [station_for(number, logger, **fields) for number, logger in enumerate(loggers)]
    for station, logger in zip(stations, loggers, strict=True):
        importing.accept(station, "readings.csv", csv_of(logger), ReadOptions())
    work()
    return list(Station.objects.filter(pk__in=[station.pk for station in stations]).order_by("pk"))


def lenders_of(station):
    return set(
        Reference.objects.filter(sensor__station=station).values_list("lender__station__code", flat=True)
    )


def with_slow_clock(days=70):
    loggers = valley(3, days)
    loggers[0] = with_wrong_clock(loggers[0], -(3 * DAY + 6 * HOUR), day=40.5)
    return loggers


def test_a_station_is_cleaned_at_once_and_again_when_its_neighbours_come():
    loggers = with_slow_clock()
    (station,) = put_in(loggers[:1])
    assert not lenders_of(station)
    assert "neighbours" not in "".join(Episode.objects.values_list("explanation", flat=True))
    for number in (1, 2):
        send(station_for(number, loggers[number]), csv_of(loggers[number]))
    said = Episode.objects.get(sensor__station=station, kind="clock").explanation
    assert said.startswith("plot 0's clock has been 3 days 6 hours behind its neighbours since 11 October")
    refused = results(station)["flag"].is_in([3, 4]).to_numpy()
    assert (refused == cleaned(loggers)[0].verdicts.refused[: len(refused), 0]).mean() > 0.995
    assert not Episode.objects.filter(kind="disagree").exists()


def test_a_new_reading_is_judged_against_the_neighbours_whichever_comes_first():
    loggers, new = valley(3, 50), slice(49 * 24, 49 * 24 + 12)
    loggers[0] = plus(loggers[0], 9, slice(new.start, None))
    loggers[0].series.values[new.start - 8 : new.start] = np.nan  # so that no jump shows it
    stations = put_in([rows_of(logger, slice(0, new.start)) for logger in loggers])
    send(stations[0], csv_of(loggers[0], new))
    assert results(stations[0])["flag"][new].to_list() == 12 * [1]
    for station, logger in zip(stations[1:], loggers[1:], strict=True):
        send(station, csv_of(logger, new))
    table = results(stations[0])
    assert table["flag"][new].is_in([3, 4]).all()
    assert Job.objects.filter(kind="compare", message__startswith="Compared").count() == 1
    mark_stale(stations[0])
    work()
    assert results(stations[0]).equals(table)


@pytest.mark.parametrize("row", [91 * 24, 105 * 24, 122 * 24 - 1], ids=["first", "middle", "last"])
def test_a_late_reading_recleans_three_months_at_its_station_and_no_more_at_a_neighbour(row, monkeypatch):
    """Wherever in December it falls, in a record from September to March."""
    loggers = valley(3, 200, step=2 * HOUR)
    late = csv_of(loggers[0], slice(row // 2, row // 2 + 1))
    loggers[0].series.values[row // 2] = np.nan
    stations, cleanings, clean_months = put_in(loggers), [], publishing.clean_months

    def counted(*arguments):
        for month in clean_months(*arguments):
            cleanings.append(
                (month.checkpoint.station_id, str(np.datetime64(month.blocks[0].month, "s"))[:7])
            )
            yield month

    monkeypatch.setattr(publishing, "clean_months", counted)
    send(stations[0], late)
    months = ["2021-11", "2021-12", "2022-01"]
    assert sorted(cleanings) == [(station.pk, month) for station in stations for month in months]
    tables = list(map(results, stations))
    for station in stations:
        mark_stale(station)
    work()
    assert all(results(station).equals(table) for station, table in zip(stations, tables, strict=True))


def test_another_days_comparison_leaves_the_older_months_alone():
    loggers = valley(3, 161)
    loggers[0] = with_wrong_clock(loggers[0], 12 * HOUR, day=20, days=30)
    stations = put_in([rows_of(logger, slice(0, 160 * 24)) for logger in loggers])
    older = set(Block.objects.filter(month__lt=1_640_995_200).values_list("pk", flat=True))
    for station, logger in zip(stations, loggers, strict=True):
        importing.accept(station, "more.csv", csv_of(logger, slice(160 * 24, None)), ReadOptions())
    work()
    assert Job.objects.filter(kind="compare", message__startswith="Compared").count() == 2
    assert len(older) == 12
    assert older <= set(Block.objects.values_list("pk", flat=True))


def test_the_model_tab_lists_references_and_an_expert_excludes_one(client):
    station, other, _ = put_in(valley(3, 35))
    other.name = "<b>plot</b>"
    other.save()
    page = client.get("/stations/plot-0/model/").text
    agreement = Reference.objects.get(sensor__station=station, lender__station=other).agreement
    assert "&lt;b&gt;plot&lt;/b&gt;</a>" in page
    assert f"<td>{agreement:.2f}</td>" in page
    assert "Exclude" not in page

    before = results(station)
    client.force_login(make_expert("expert", station))
    client.post("/stations/plot-0/references/plot-1/exclude/")
    work()
    assert (lenders_of(station), lenders_of(other)) == ({"plot-2"}, {"plot-0", "plot-2"})
    assert not results(station).equals(before)
    assert "Allow again" in client.get("/stations/plot-0/model/").text
    client.post("/stations/plot-0/references/plot-1/allow/")
    work()
    assert results(station).equals(before)


def test_nothing_is_borrowed_from_a_simulated_station_or_one_that_does_not_lend():
    stations = put_in(valley(4, 35))
    Station.objects.filter(code="plot-1").update(simulated=True)
    Station.objects.filter(code="plot-2").update(lends_readings=False)
    compare_on_schedule()
    work()
    assert list(map(lenders_of, stations)) == [{"plot-3"}, set(), {"plot-0", "plot-3"}, {"plot-0"}]


def test_a_withdrawn_or_deleted_neighbour_leaves_no_trace():
    loggers = valley(3, 35)
    station, withdrawn, deleted = put_in(loggers)
    enqueue(Job.Kind.WITHDRAW, withdrawn, upload=withdrawn.uploads.get(), by="a test")
    work()
    assert lenders_of(station) == {"plot-2"}
    enqueue(Job.Kind.WITHDRAW, deleted, upload=deleted.uploads.get(), by="a test")
    work()
    deleted.delete()
    compare_on_schedule()
    work()
    alone = cleaned(loggers[:1])[0].verdicts.estimate[:, 0]
    assert not lenders_of(station)
    assert results(station)["estimate"].to_numpy()[:600] == pytest.approx(alone[:600], abs=0.01)


def test_a_young_logger_is_checked_on_arrival():
    loggers = valley(3, 35)
    loggers[0] = rows_of(plus(loggers[0], 20, slice(700, 704)), slice(600, 800))
    station = put_in(loggers)[0]
    assert Cleaner.of(station).model is None
    assert results(station)["flag"].to_list() == 100 * [2] + 4 * [4] + 96 * [2]


@pytest.mark.parametrize("choice", ["the paper's model", "excluding the others"])
def test_a_station_that_borrows_nothing_still_does_not_lend_its_faults(choice):
    loggers = valley(3, 90)
    loggers[0] = plus(loggers[0], 5, slice(50 * 24, None))
    faulty, *sound = put_in(loggers)
    if choice == "the paper's model":
        Cleaner.objects.filter(station=faulty).update(model_name="paper")
    else:
        for other in sound:
            faulty.exclusions.create(lender=other, author_name="an expert")
    compare_on_schedule()
    work()
    assert not lenders_of(faulty)
    assert max(results(station)["flag"].is_in([3, 4]).mean() for station in sound) < 0.01
