"""Whose results a private station's readings may inform."""

import numpy as np
import pytest
from django.contrib.auth.models import User

from cleaning import queue
from cleaning.jobs import comparing, runner
from cleaning.models import Job
from cleaning.results.staleness import mark_stale
from cleaning.training.edits import station_edited
from stations.embargo import audience_of, may_lend
from stations.models import Station
from tests.cleaning.network.valley import valley
from tests.cleaning.pipeline.test_neighbours import csv_of, lenders_of, put_in, station_for
from tests.network import make_expert, results, send, work

GAP = slice(900, 960)


def with_gap(count):
    loggers = valley(count, 50)
    loggers[0].series.values[GAP] = np.nan
    return loggers


def switch(station, public):
    station.public = public
    station.save(update_fields=["public"])
    station_edited(station, ["public"])


def test_a_station_lends_only_to_those_whose_whole_audience_may_see_it(empty_station):
    wide, narrow = (Station.objects.create(code=code, public=False) for code in ("wide", "narrow"))
    make_expert("both", wide, narrow)
    make_expert("one", wide)
    narrow.experts.add(User.objects.create_superuser("administrator"))
    audiences = {station.code: audience_of(station) for station in (empty_station, wide, narrow)}
    lending = {
        (a, b) for a in audiences for b in audiences if a != b and may_lend(audiences[a], audiences[b])
    }
    assert lending == {("new", "wide"), ("new", "narrow"), ("wide", "narrow")}


def test_a_failed_comparison_names_no_private_station(empty_station, monkeypatch):
    def fail():
        raise ValueError("Zebra hill is odd.")

    Station.objects.create(code="zebra", name="Zebra hill", public=False)
    monkeypatch.setattr(comparing, "all_cleaners", fail)
    runner.run(queue.enqueue(Job.Kind.COMPARE, empty_station).pk)
    assert Job.objects.get().message.startswith("ValueError") and "Zebra" not in Job.objects.get().message


@pytest.mark.slow
def test_public_results_are_those_of_a_site_without_the_private_station(db):
    loggers = with_gap(4)
    public = put_in(loggers[:3])[0]
    without, private = results(public), station_for(3, loggers[3], public=False)
    send(private, csv_of(loggers[3]))
    assert lenders_of(private) == {"plot-0", "plot-1", "plot-2"}
    assert results(public).equals(without)

    switch(private, True)
    work()
    assert "plot-3" in lenders_of(public) and not results(public).equals(without)
    switch(private, False)
    work()
    assert results(public).equals(without)


@pytest.mark.slow
def test_a_private_network_checks_itself_until_its_audiences_part(db, client):
    first, second, third = put_in(with_gap(3), public=False)
    assert lenders_of(first) == {"plot-1", "plot-2"}
    client.force_login(User.objects.create_superuser("administrator"))
    client.post("/stations/plot-0/settings/experts/", {"experts": make_expert("guest", second).pk})
    work()
    assert [lenders_of(one) for one in (first, third)] == [{"plot-1"}, {"plot-0", "plot-1"}]
    switch(first, True)
    work()
    assert [lenders_of(one) for one in (first, second)] == [set(), {"plot-0"}]


@pytest.mark.slow
def test_no_cleaning_waits_for_the_comparison_to_leave_a_private_reference_out(db):
    borrower, lender = put_in(with_gap(2))
    informed = results(borrower)["estimate_sd"][GAP].mean()
    Station.objects.filter(pk=lender.pk).update(public=False)
    mark_stale(borrower)
    runner.run(queue.due().get().pk)
    assert lenders_of(borrower) == {"plot-1"}
    assert results(borrower)["estimate_sd"][GAP].mean() > 1.5 * informed
