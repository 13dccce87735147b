"""A reading that an expert called bad is in no table, chart or summary, however the model had left it."""

import numpy as np
import polars as pl
import pytest

import lookout
from cleaning.pipeline.label_masks import LabelSpan
from cleaning.results.reading import published
from stations.clock import from_seconds
from stations.models import Station
from tests.cleaning.network.valley import clean, record, valley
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


def test_nor_where_the_network_left_it_under_a_wrong_clock():
    loggers, shifted = valley(5, days=160), slice(24 * 50, 24 * 130)
    values = loggers[0].series.values + 16
    values[shifted] = np.roll(values, 4, axis=0)[shifted]
    times = loggers[0].series.times
    bad = LabelSpan(0, None, from_seconds(times[24 * 70]), from_seconds(times[24 * 90]), "bad", "clock")
    verdicts = clean([record(loggers[0].logging(values), labels=[bad]), *map(record, loggers[1:])])[
        0
    ].verdicts
    assert verdicts.keeps(values)[: 24 * 40].mean() > 0.9
    assert verdicts.keeps(values)[24 * 70 : 24 * 90].mean() < 0.05


def test_a_good_label_does_not_publish_antarctic_air_at_a_temperate_site(tmp_path):
    values = sound()
    values[1550, 0] = -85
    (path := tmp_path / "ridge.csv").write_bytes(as_csv(values, sensors=NAMES))
    table = lookout.clean(path, labels=labels(ROWS, grade=["good"])).table.filter(sensor="a")
    assert table["flag"][1549:1552].to_list() == [1, 4, 1] and table["cleaned"][1550] > -20
