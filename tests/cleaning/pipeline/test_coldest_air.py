"""Air as cold as the Antarctic plateau's is accepted, and error codes near it are not."""

from importlib import import_module

import numpy as np
import polars as pl
import pytest
from django.db import connection
from django.db.migrations.loader import MigrationLoader

import lookout
from cleaning.dbn.interface import Limits
from cleaning.models import Block
from cleaning.pipeline.correcting import _is_code_in
from cleaning.training.policy import retrain_older_formats
from stations.models import Sensor, Station
from tests.network import as_csv, results, send, weather, work

CODES = [-99, -99.9, -88.88, -88.8, -88.9, -88, -86.1, -90]
SHORT, LONG = 5, 35  # days, without and with enough history for a model


def temperate(days):
    return weather(days)[:, 2:]


def plateau(days):
    """Simulated air whose lowest reading is the record."""
    air = temperate(days)
    air = (air - air.min() - 89.2).round(2)
    return np.where((air > -89) & (air < -87.9), -87.5, air)  # no reading is an error code by chance


def cleaned(tmp_path, values, **options):
    (tmp_path / "air.csv").write_bytes(as_csv(values, sensors=["air"]))
    return lookout.clean(tmp_path / "air.csv", **options).table


@pytest.mark.parametrize(("days", "flag"), [(SHORT, 2), (LONG, 1)])
def test_the_coldest_air_is_kept(tmp_path, days, flag):
    table = cleaned(tmp_path, plateau(days)).filter(pl.col("raw") < -80)
    assert table["cleaned"].min() == -89.2
    assert set(table["flag"]) == {flag}


@pytest.mark.parametrize("model", ["tower", "paper"])
@pytest.mark.parametrize("days", [SHORT, LONG])
def test_error_codes_fail_at_a_temperate_station(tmp_path, days, model):
    values, rows = temperate(days), 10 * np.arange(len(CODES))
    values[rows, 0] = CODES
    assert cleaned(tmp_path, values, model=model)["flag"][rows].to_list() == [4] * len(CODES)


@pytest.mark.parametrize("code", [-99, -99.9, -88.88, -88.8])
def test_a_sensor_that_gives_only_a_usual_code_fails(tmp_path, code):
    assert set(cleaned(tmp_path, np.full((24, 1), code), unit="C")["reason"]) == {"sentinel"}


def test_a_unit_correction_converts_the_coldest_air_and_leaves_the_codes():
    logged = np.array([-120.0, -100.3, -99.0, -99.9, -88.88, -196.6])
    assert _is_code_in("F", logged, Limits()).tolist() == [False, False, True, True, True, True]


def test_the_portal_keeps_the_air_and_fails_the_codes(empty_station):
    values = np.hstack([plateau(SHORT), temperate(SHORT)])
    values[: len(CODES), 1] = CODES
    send(empty_station, as_csv(values, sensors=["cold", "mild"]))
    assert set(results(empty_station, "cold")["flag"]) == {2}
    assert set(results(empty_station, "mild")["flag"][: len(CODES)]) == {4}


@pytest.mark.slow
def test_an_upgrade_lowers_the_old_default_and_admits_the_coldest_readings(db):
    records = {"cold": (plateau, -80), "mild": (temperate, -80), "own": (plateau, -85)}
    for code, (air, low) in records.items():
        station = Station.objects.create(code=code, name=code)
        Sensor.objects.create(station=station, code="air", low=low)
        send(station, as_csv(air(SHORT), sensors=["air"]))
    cold = Station.objects.get(code="cold")
    assert 4 in results(cold)["flag"]

    then = MigrationLoader(connection).project_state(("stations", "0008_coldest_air")).apps
    import_module("stations.migrations.0008_coldest_air").lower_default_limits(then, None)
    assert dict(Sensor.objects.values_list("station__code", "low")) == {"cold": -90, "mild": -90, "own": -85}
    Block.objects.update(climatology=None)  # as an earlier release left them
    retrain_older_formats()
    work()
    assert set(results(cold)["flag"]) == {2}
