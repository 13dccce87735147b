"""In a summary, an estimate that rests on no nearby reading and no reference counts as missing."""

import numpy as np
import pytest

from cleaning.models import Cleaner
from stations.models import Station
from tests.network import as_csv, at, label, send, weather, work
from tests.portal.exports.files import series

FEBRUARY = slice(24 * 19, 24 * 55)  # and a few days on either side


def send_with(values, rows, columns, value=np.nan, model="tower"):
    station = Station.objects.create(code="ridge", name="Ridge")
    Cleaner.objects.create(station=station, model_name=model)
    values[rows, columns] = value
    send(station, as_csv(values, sensors=("a", "b")[: values.shape[1]]))
    return station


def february(client, resolution="month"):
    period = {"start": "2024-02-01", "end": "2024-02-29"}
    return series(client, sensor="a", resolution=resolution, **period)["results"]


@pytest.mark.parametrize(
    ("sensors", "value", "model"),
    [([0], np.nan, "tower"), ([0], -6999, "tower"), ([0, 2], np.nan, "tower"), ([0], np.nan, "paper")],
)
def test_a_month_with_nothing_to_go_by_is_missing(client, db, sensors, value, model):
    send_with(weather()[:, sensors], FEBRUARY, slice(None), value, model)
    (month,) = february(client)
    assert (month["share_missing"], month["share_estimated"]) == (1, 0)
    assert month["mean"] is month["minimum"] is month["maximum"] is None
    assert all(None not in (row["value"], row["estimate_sd"]) for row in february(client, "native"))


def test_so_is_a_month_that_an_expert_refused(client, db):
    label(send_with(weather()[:, :1], slice(0), 0), "a", FEBRUARY, kind="indoors")
    work()
    assert february(client)[0]["share_missing"] == 1


def test_estimates_from_another_sensor_count(client, db):
    send_with(weather()[:, [0, 2]], FEBRUARY, 0)
    assert february(client)[0]["share_estimated"] == 1


def test_estimates_between_nearby_readings_count(client, db):
    send_with(weather()[:, :1], slice(24 * 30 + 4, 24 * 30 + 12), 0)
    (day,) = (one for one in february(client, "day") if one["period"] == f"{at(24 * 30):%Y-%m-%d}")
    assert (day["share_missing"], day["share_estimated"]) == (0, pytest.approx(1 / 3, abs=1e-4))
