"""The stages in order. Each sees only the readings that the ones before it accepted."""

from typing import NamedTuple

import numpy as np

from cleaning.dbn.interface import Arrays, Floats, Series
from cleaning.dbn.tower.climate import Climate
from cleaning.dbn.tower.disagreement import Disagreement, find_disagreement, layers_for, start_layer
from cleaning.dbn.tower.estimates import start_estimates
from cleaning.dbn.tower.findings import Findings
from cleaning.dbn.tower.midday import find_sunlit, fit_midday, start_midday
from cleaning.dbn.tower.saturation import saturated
from cleaning.dbn.tower.outliers import find_impossible, find_spikes, start_outliers
from cleaning.dbn.tower.stillness import Movement, find_stillness, start_stillness

Memory = dict[str, Arrays]  # each stage's state, which the stage moves on in place


def start_memory(sensors: int) -> Memory:
    layers = {f"layer{depth}": start_layer(sensors) for depth in range(layers_for(sensors))}
    return layers | {
        "outliers": start_outliers(sensors),
        "stillness": start_stillness(sensors),
        "midday": start_midday(),
        "estimates": start_estimates(sensors),
    }


class Detector(NamedTuple):
    climate: Climate
    movement: Movement
    reach: Floats
    midday: Floats
    sensitivity: float

    def detect(self, series: Series, memory: Memory, hindsight: bool) -> Disagreement:
        climate, movement, reach, midday, sensitivity = self
        impossible = find_impossible(series, climate, memory["outliers"], hindsight)
        series = without(series, impossible)
        still = find_stillness(series, movement, sensitivity, memory["stillness"], hindsight)
        series = without(series, still)
        pinned = saturated(series.values, reach)
        series = series._replace(values=np.where(pinned, np.nan, series.values))
        spikes = find_spikes(series, climate, sensitivity, memory["outliers"], hindsight)
        series = without(series, spikes)
        layers = [state for name, state in memory.items() if name.startswith("layer")]
        lasting, mended = find_disagreement(series, climate, sensitivity, layers, hindsight)
        if mended.shape[1] == 1:
            rest = series._replace(values=mended)
            sunlit = find_sunlit(rest, midday, climate.noon, sensitivity, memory["midday"], hindsight)
            lasting, mended = lasting.otherwise(sunlit), without(rest, sunlit).values
        return Disagreement(impossible.otherwise(still).otherwise(lasting).otherwise(spikes), mended)


def without(series: Series, findings: Findings) -> Series:
    return series._replace(values=np.where(findings.faulty, np.nan, series.values))
