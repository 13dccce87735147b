"""A diagnosis whose repair the references rule out changes nothing."""

from dataclasses import replace

import numpy as np
import pytest

from cleaning.dbn.interface import Reason
from cleaning.dbn.tower.survey.regime import Regime, Survey
from cleaning.pipeline.deciding import decide
from cleaning.pipeline.judging import AppliedModel
from cleaning.pipeline.sensors import FileSensor
from cleaning.pipeline.table import cleaned_values
from tests.cleaning.tower.masts import days, limits, sound_mast, train

ROWS = days(40, 60)
WRONG_DIAGNOSES = {
    "gain": (Reason.GAIN, {"gain": 0.15}),
    "offset": (Reason.OFFSET, {"offsets": (-45.0,)}),
    "unit": (Reason.UNIT, {"gain": 1.8, "offsets": (70.0,)}),
}


def published(series, model, reason, repair):
    regime = Regime.over(series.times, 0, ROWS, reason, 0.999)._replace(sd=0.3, **repair)
    model = replace(model, survey=Survey((regime,), int(series.times[-1])))
    verdicts, _ = decide(series, model.smooth(series, limits(series)))
    return verdicts, cleaned_values(series.values, verdicts)


@pytest.fixture(scope="module", params=[1, 3])
def mast(request):
    series, _ = sound_mast(80, request.param)
    return series, train(series)


@pytest.mark.parametrize("diagnosis", WRONG_DIAGNOSES)
def test_sound_readings_outlast_an_impossible_repair(mast, diagnosis):
    series, model = mast
    verdicts, values = published(series, model, *WRONG_DIAGNOSES[diagnosis])
    assert not verdicts.refused[ROWS].any() and verdicts.questioned[ROWS, 0].all()
    assert (values[ROWS] == series.values[ROWS]).all()
    assert np.abs(verdicts.estimate - series.values).max() < 30


def test_bad_readings_stay_flagged_when_their_repair_is_dropped():
    sound, _ = sound_mast(80, 3)
    series = sound._replace(values=sound.values.copy())
    series.values[ROWS, 0] += 12
    verdicts, values = published(series, train(sound), Reason.OFFSET, {"offsets": (-12.0,)})
    assert verdicts.refused[ROWS, 0].all()
    assert np.abs(values - sound.values).mean(axis=0)[0] < 0.3


@pytest.mark.parametrize(
    ("reason", "probability", "sd"),
    [(Reason.DISAGREE, 0.49, np.inf), (Reason.SUN, 0.9, 0.3), (Reason.OFFSET, 0.6, 0.3)],
)
def test_a_doubtful_diagnosis_hides_no_spike_and_no_frozen_value(reason, probability, sd):
    sound, _ = sound_mast(80, 1)
    series, spike, frozen = sound._replace(values=sound.values.copy()), days(45, 46).start, days(50, 52)
    series.values[spike] += 14
    series.values[frozen] = series.values[frozen.start]
    regime = Regime.over(series.times, 0, ROWS, reason, probability)._replace(sd=sd)
    model = replace(train(sound), survey=Survey((regime,), int(series.times[-1])))
    verdicts, _ = decide(series, model.smooth(series, limits(series)))
    assert verdicts.refused[spike, 0] and verdicts.refused[frozen].mean() > 0.9
    assert abs(cleaned_values(series.values, verdicts) - sound.values)[spike, 0] < 3
    assert verdicts.questioned[days(54, 60)].all()


def test_a_right_repair_is_published(mast):
    sound, model = mast
    series = sound._replace(values=sound.values.copy())
    series.values[ROWS, 0] += 12
    verdicts, values = published(series, model, Reason.OFFSET, {"offsets": (12.0,)})
    assert verdicts.refused[ROWS, 0].all()
    assert np.median(np.abs(values - sound.values)[ROWS, 0]) < 0.01


def test_no_estimate_lies_outside_the_sensors_range(mast):
    series, model = mast
    high = float(np.quantile(series.values, 0.7))
    sensors = [FileSensor(0, high=high), *map(FileSensor, range(1, series.values.shape[1]))]
    series = series._replace(values=series.values.copy())
    series.values[ROWS, 0] = np.nan
    estimate = AppliedModel(model, [one.pk for one in sensors], sensors).smooth(series).estimate[:, 0]
    assert np.isnan(estimate).any() and np.nanmax(estimate) <= high
