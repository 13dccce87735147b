"""A reading that an expert called bad is in no table, chart or summary, however the model had left it."""

import numpy as np
import polars as pl
import pytest

import lookout
from cleaning.results.reading import published
from stations.models import Station
from tests.network import as_csv, at, label, results, send, weather, work
from tests.portal.exports.files import series

ROWS = slice(1500, 1600)
NAMES = ("a", "b")


def sound():
    return weather()[:, [0, 2]]


def disagreeing():
    """They part during a gap, so nothing says which of the two has moved."""
    values = sound()
    values[1100:1200] = np.nan
    values[1200:] += [2, -2]
    return values


def assert_replaced(table, column="cleaned"):
    assert set(table["flag"]) == {3} and set(table["decided_by"]) == {"expert"}
    assert ((table[column] - table["raw"]).abs() < 0.002).sum() < 0.1 * len(table)


@pytest.mark.parametrize("kind", ["disagree", "offset"])
@pytest.mark.parametrize("values", [sound, disagreeing])
def test_in_the_portal(client, db, values, kind):
    station = Station.objects.create(code="ridge", name="Ridge")
    send(station, as_csv(values(), sensors=NAMES))
    before = results(station, "a")[ROWS]
    assert before["cleaned"].equals(before["raw"])
    assert set(before["reason"]) == {"disagree" if values is disagreeing else None}
    label(station, "a", ROWS, kind=kind)
    assert results(station, "a")["cleaned"][ROWS].null_count() == 100
    work()
    table = results(station, "a")[ROWS]
    assert_replaced(table)
    assert table["cleaned"].null_count() == 0
    period = {"start": at(ROWS.start).isoformat(), "end": at(ROWS.stop - 1).isoformat()}
    assert [row["value"] for row in series(client, sensor="a", **period)["results"]] == list(table["cleaned"])
    drawn = published(list(station.sensors.all())).of(0).cleaned[ROWS]
    np.testing.assert_array_equal(drawn, table["cleaned"])


def labels(rows, **more):
    return pl.DataFrame({"sensor": ["a"], "start": [at(rows.start)], "end": [at(rows.stop - 1)], **more})


@pytest.mark.parametrize("sensors", [None, pl.DataFrame({"sensor": NAMES, "station": "ridge"})])
@pytest.mark.parametrize("values", [sound, disagreeing])
def test_in_the_library_and_the_command(values, sensors, tmp_path):
    (path := tmp_path / "ridge.csv").write_bytes(as_csv(values(), sensors=NAMES))
    table = lookout.clean(path, sensors, labels(ROWS, kind=["disagree"])).table.filter(sensor="a")
    assert_replaced(table[ROWS])
    assert table.filter(decided_by="expert").height == 100


def test_a_good_label_keeps_its_readings_in_the_library(tmp_path):
    (path := tmp_path / "ridge.csv").write_bytes(as_csv(weather()[:, [1, 0, 2]], sensors=("a", "b", "c")))
    assert lookout.clean(path).episodes.filter(sensor="a").height == 1
    result = lookout.clean(path, labels=labels(slice(1190, 1310), grade=["good"]))
    assert set(result.table.filter(sensor="a")["flag"]) == {1}
    assert result.episodes.filter(sensor="a").is_empty()
