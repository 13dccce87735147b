"""Corrections from the expert's word to the published table."""

import numpy as np
import polars as pl
import pytest
from django.core.exceptions import ValidationError

from cleaning.corrections import editing
from cleaning.corrections.open_ends import follow_field_log
from cleaning.corrections.proposals import propose, suspects
from cleaning.dbn.network.places import Reference
from cleaning.dbn.network.standing import Standing
from cleaning.jobs import runner
from cleaning.models import Cleaner, Correction, Episode, Job
from cleaning.queue import due
from cleaning.results import borrowing
from cleaning.results.months import month_of
from cleaning.training.policy import put_to_use
from stations.clock import to_seconds
from stations.models import Event, Station
from tests.loggers import as_file, logged
from tests.network import (
    DAYS,
    OFFSET_ROWS,
    SENTINEL_ROWS,
    as_csv,
    at,
    label,
    results,
    review,
    send,
    weather,
    work,
)

LONG = slice(1500, 2100)


def correct(station, sensor, rows, kind="offset", **figures):
    span = {"start": at(rows.start), "end": at(rows.stop - 1) if rows.stop else None}
    made = Correction(sensor=station.sensors.get(code=sensor), kind=kind, **span, **figures)
    return editing.add(station, [made], None)


def each_publication(station, sensor):
    """The table after every job that follows."""
    while job := due().first():
        runner.run(job.pk)
        assert Job.objects.get(pk=job.pk).status == Job.Status.DONE
        yield results(station, sensor)


def station_with(values):
    station = Station.objects.create(code="faulty", name="Faulty")
    send(station, as_csv(values))
    return station


@pytest.mark.slow
def test_the_models_figure_mends_an_offset_and_an_undo_brings_all_back(station):
    label(station, "middle", OFFSET_ROWS, kind="offset")
    work()
    before = results(station)
    proposal = propose(Episode.objects.get(kind="offset"))
    assert proposal.corrections[0].offset == pytest.approx(-6, abs=0.1)
    batch = editing.add(station, proposal.corrections, None)
    assert results(station).equals(before)  # until the model has seen them
    work()
    table = results(station, "middle")
    mended = table[OFFSET_ROWS]
    assert results(station)["raw"].equals(before["raw"])
    assert set(table["flag"]) == {1} and table["correction"].count() == len(mended)
    assert (mended["cleaned"] - mended["raw"]).to_numpy() == pytest.approx(proposal.corrections[0].offset)
    editing.undo(station, batch, None)
    work()
    columns = ["raw", "flag", "decided_by", "correction"]
    assert results(station)[columns].equals(before[columns])


def test_a_wrong_correction_is_flagged_whatever_was_said_of_the_old_values(station):
    rows = slice(SENTINEL_ROWS.start - 30, SENTINEL_ROWS.stop + 30)
    review(station, slice(0, 1000))
    label(station, "low", slice(rows.start, SENTINEL_ROWS.start), "good")
    correct(station, "low", rows, offset=5)
    work()
    table = results(station, "low")
    assert table["flag"][rows].min() >= 3 and table["decided_by"][rows.stop] == "expert"
    assert table[SENTINEL_ROWS].select("reason", "correction").unique().rows() == [("sentinel", None)]
    episode = Episode.objects.filter(kind="offset", sensor__code="low").first()
    assert propose(episode) is None and suspects(episode) == [Correction.objects.get()]


def test_a_shift_extends_the_record_and_keeps_every_reading(station):
    last = DAYS * 24
    correct(station, "high", slice(last - 5, last), "time_shift", shift=3 * 3600)
    work()
    tail, last_five = results(station, "high")[last - 5 :], weather()[-5:, 2].tolist()
    assert tail["raw"].to_list() == [*last_five, None, None, None]
    assert tail["correction"].to_list() == ["moved away"] * 3 + ["time shift +3 h"] * 5
    assert tail["flag"][:3].to_list() == [9] * 3 and 9 not in tail["flag"][3:]


@pytest.mark.slow
def test_an_open_correction_is_caught_when_the_sensor_is_mended_and_ends_with_the_field_log(station):
    correct(station, "middle", slice(DAYS * 24 - 1, None), offset=4)
    later = weather(DAYS + 4)[DAYS * 24 :]
    later[:48, 1] -= 4
    send(station, as_csv(later.round(2), DAYS * 24))
    flags = results(station, "middle")["flag"]
    assert set(flags[-90:-48]) == {1} and flags[-48:].min() >= 3
    Event.objects.create(station=station, kind="replaced", time=at(DAYS * 24 + 48))
    follow_field_log(station, None)
    work()
    assert results(station, "middle")[-48:].select("flag", "correction").unique().rows() == [(1, None)]
    with pytest.raises(ValidationError, match="the field log says"):
        correct(station, "low", slice(10, None), offset=1)


def test_late_readings_off_the_grid_are_moved_months_away(empty_station):
    fine, coarse = logged("fine", 3600, 2), logged("coarse", 7200, 2, phase=420, jitter=20)
    send(empty_station, as_file(fine, coarse[:-6], coarse[-1:]))
    correct(empty_station, "coarse", slice(12, 49), "time_shift", shift=120 * 86400)
    work()
    send(empty_station, as_file(coarse[-6:-1]))
    table = results(empty_station, "coarse")
    assert table.drop_nulls("raw").select("time", "raw").rows() == coarse.select("time", "value").rows()
    moved = table.filter(correction="time shift +120 d")
    assert moved["cleaned"].to_list() == coarse["value"][6:].to_list()
    assert ((moved["time"] - coarse["time"][6:]).dt.total_seconds() - 120 * 86400).abs().max() < 60


@pytest.mark.slow
def test_a_long_wrong_correction_is_flagged_by_the_model_that_is_trained_on_it(station):
    correct(station, "low", LONG, offset=3)
    for table in each_publication(station, "low"):
        assert table["flag"][LONG].min() >= 3
    assert Cleaner.of(station).model.version > 1


@pytest.mark.slow
def test_a_labelled_faults_sequel_does_not_flag_its_corrected_values(db):
    values, start = weather(), 1920
    values[start:, 0] += 0.8
    station = station_with(values.round(2))
    label(station, "low", slice(start, start + 200), kind="offset")
    work()
    assert Cleaner.of(station).sequels and results(station, "low")["flag"][-200:].min() >= 3
    batch = correct(station, "low", slice(start, None), offset=-0.8)
    for table in each_publication(station, "low"):
        assert set(table["flag"][start:]) == {1}
    editing.undo(station, batch, None)
    for table in each_publication(station, "low"):
        assert table["flag"][-200:].min() >= 3


def test_neighbours_borrow_the_corrected_values(station, monkeypatch):
    correct(station, "middle", OFFSET_ROWS, offset=-6)
    work()
    low, middle, _ = station.sensors.all()
    borrows = Standing(references=(Reference(station.pk, middle.pk, 1.0, 0.1),))
    monkeypatch.setattr(borrowing, "standings_of", lambda ids: dict.fromkeys(ids, borrows))
    guides = borrowing.Borrowing([low]).guides(month_of(to_seconds(at(OFFSET_ROWS.start))), has_lead=False)
    lent = guides.by_column[0].lenders[0].track.between(*(to_seconds(at(row)) for row in (1200, 1299)))
    assert lent.values == pytest.approx(weather()[OFFSET_ROWS, 1] - 6, abs=1e-4)


@pytest.mark.slow
def test_a_lasting_fault_is_never_repaired_twice_nor_passed_after_an_undo(db):
    values = weather()
    values[LONG, 0] -= 6
    station, inner = station_with(values.round(2)), slice(LONG.start + 24, LONG.stop - 24)
    first_model, air = Cleaner.of(station).model, weather()[inner, 0]
    batch = correct(station, "low", LONG, offset=6)
    for table in each_publication(station, "low"):
        assert set(table["flag"][inner]) == {1} and table["cleaned"][inner].to_numpy() == pytest.approx(air)
    put_to_use(station, first_model, pinned=True)  # whose own survey found the fault
    for table in each_publication(station, "low"):
        assert set(table["flag"][inner]) == {1}
    editing.undo(station, batch, None)
    for table in each_publication(station, "low"):
        assert table["flag"][inner].min() >= 3
        assert table["cleaned"][inner].to_numpy() == pytest.approx(air, abs=1)


@pytest.mark.slow
def test_sound_sensors_are_not_offered_a_gain_to_match_a_faulty_one(db):
    values = weather()
    values[LONG, 0] *= 1.6
    station_with(values.round(2))
    proposals = [propose(episode) for episode in Episode.objects.filter(kind="gain")]
    assert proposals and {one.corrections[0].sensor.code for one in proposals if one} <= {"low"}


def drifting(values):
    values[LONG, 0] += np.linspace(0, 6, LONG.stop - LONG.start)


def damped(values):
    values[LONG, 0] *= 0.55


def in_fahrenheit(values):
    values[LONG, 0] = 1.8 * values[LONG, 0] + 32


def swapped(values):
    values[2000:2200, :2] = values[2000:2200, 1::-1].copy()


def late(values):
    values[1500:2100] = values[1494:2094].copy()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spoil", "kind"),
    [(drifting, "drift"), (damped, "gain"), (in_fahrenheit, "unit"), (swapped, "swap"), (late, "clock")],
)
def test_each_proposal_recovers_the_air(db, spoil, kind):
    values = weather()
    values[:, 0] += 2 * np.sin(np.arange(len(values)) * 2 * np.pi / 24) * (spoil is swapped)  # layered air
    air = values[:, 0].copy()
    spoil(values)
    station = station_with(values.round(2))
    episode = Episode.objects.filter(kind=kind).order_by("-consequence").first()
    editing.add(station, propose(episode).corrections, None)
    work()
    mended = results(station, "low").with_columns(air=air).filter(pl.col("correction") != "moved away")
    good = mended.filter(flag=1)
    assert len(good) > max(0.95 * len(mended), 150)
    assert (good["cleaned"] - good["air"]).abs().mean() < 0.3


@pytest.mark.slow
def test_a_lone_sensor_that_sticks_is_still_flagged_under_a_drift(empty_station):
    values, stuck = weather()[:, :1], slice(1800, 1812)
    values[stuck] = values[stuck.start - 1]
    send(empty_station, as_csv(values, sensors=["air"]))
    correct(empty_station, "air", slice(1400, 2000), "drift", offset=0, end_offset=1.5)
    work()
    assert results(empty_station)["flag"][stuck].min() >= 3
