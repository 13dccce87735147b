import numpy as np
import pytest

from tests.cleaning.network.valley import cleaned, valley, wrongly_refused


@pytest.mark.parametrize(("count", "roughness"), [(3, 0.5), (4, 1.0), (8, 1.0)])
def test_cold_pools_foehn_city_warmth_and_storms_are_left_alone(count, roughness):
    loggers = valley(count, 300, seed=count, roughness=roughness, step=None)
    assert wrongly_refused(loggers, cleaned(loggers)) < 0.015


def test_a_gap_is_filled_from_the_neighbours_with_honest_doubt():
    loggers = valley(5, seed=4)
    loggers[0].series.values[1000:1500] = np.nan
    (together, *_), (alone,) = cleaned(loggers), cleaned(loggers[:1])
    misses = [np.abs(one.verdicts.estimate - loggers[0].truth)[1000:1500] for one in (together, alone)]
    assert misses[0].mean() < min(0.8, misses[1].mean() / 2)
    assert (misses[0] < 1.96 * together.verdicts.estimate_sd[1000:1500]).mean() > 0.88
