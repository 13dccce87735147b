"""The portal, the command and the library share one pipeline."""

import numpy as np
import pytest

import lookout
from cleaning.labels.exchange import to_csv
from cleaning.models import Cleaner
from cleaning.pipeline.label_masks import known_codes
from cleaning.results.judgements import judgements_of
from cleaning.results.reading import own_results
from cleaning.standalone.label_files import known_from_rows
from cleaning.standalone.sources import InMemory, labels_in
from stations.formats import ReadOptions
from tests.network import SENSORS, as_csv, label, results, send, weather


def test_exported_labels_mean_to_the_command_what_they_mean_to_the_portal(station):
    label(station, "low", slice(10, 40))
    label(station, "low", slice(20, 30), "good")
    label(station, "low", slice(50, 60), "unscored")
    label(station, "middle", slice(70, 80), kind="swap", partner=station.sensors.get(code="high"))
    span = own_results(list(station.sensors.all()))
    # The logger's offset must not move labels that are stamped in UTC.
    rows = labels_in(InMemory("labels.csv", to_csv(station).encode()), ReadOptions(utc_offset="-08:00"))
    known = known_from_rows(span.series, SENSORS, rows)
    assert known[[15, 25, 55, 75]].tolist() == [[2, 0, 0], [1, 0, 0], [0, 0, 0], [0, 2, 2]]
    np.testing.assert_array_equal(known, known_codes(span.series, span.sensors, judgements_of(station.pk)))


@pytest.mark.parametrize("model", ["tower", "paper"])
@pytest.mark.parametrize(("hours", "lost", "flag"), [(719, 0, 2), (720, 144, 1), (720, 145, 2)])
def test_all_need_the_same_history(empty_station, tmp_path, model, hours, lost, flag):
    values = weather()[:hours, 2:]
    values[100 : 100 + lost] = np.nan
    data = as_csv(values, sensors=["high"])
    (tmp_path / "high.csv").write_bytes(data)
    Cleaner.objects.create(station=empty_station, model_name=model)
    send(empty_station, data)
    assert results(empty_station)["flag"].mode().item() == flag
    assert lookout.clean(tmp_path / "high.csv", model=model).table["flag"].mode().item() == flag
