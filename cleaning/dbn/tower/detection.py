"""The stages in order. Each sees only the readings that the ones before it accepted."""

from typing import NamedTuple

from cleaning.dbn.interface import Arrays, Floats
from cleaning.dbn.tower.climate import Climate
from cleaning.dbn.tower.disagreement import find_disagreement, start_layers
from cleaning.dbn.tower.estimates import start_estimates
from cleaning.dbn.tower.midday import find_sunlit, start_midday
from cleaning.dbn.tower.outliers import find_impossible, find_spikes, start_outliers
from cleaning.dbn.tower.readings import Findings, Readings
from cleaning.dbn.tower.saturation import saturated
from cleaning.dbn.tower.stillness import Movement, find_stillness, start_stillness

Memory = dict[str, Arrays]  # each stage's state, which the stage moves on in place


def start_memory(sensors: int) -> Memory:
    return {f"layer{depth}": state for depth, state in enumerate(start_layers(sensors))} | {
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
    sensitivity: float = 1.0

    def detect(self, readings: Readings, memory: Memory, hindsight: bool) -> tuple[Findings, Readings]:
        """The findings, and the readings mended: swaps undone and all else that is in doubt NaN."""
        climate, movement, reach, midday, sensitivity = self
        readings = readings.about(climate.baseline)
        impossible = find_impossible(readings, climate, memory["outliers"], hindsight)
        readings = readings.without(impossible.faulty)
        still = find_stillness(readings, movement, sensitivity, memory["stillness"], hindsight)
        readings = readings.without(still.faulty | saturated(readings.values, reach))
        spikes = find_spikes(readings, climate, sensitivity, memory["outliers"], hindsight)
        readings = readings.without(spikes.faulty)
        layers = [state for name, state in memory.items() if name.startswith("layer")]
        lasting, mended = find_disagreement(readings, climate, sensitivity, layers, hindsight)
        readings = readings._replace(values=mended)
        if len(mended) == 1:
            sunlit = find_sunlit(readings, midday, climate.noon, sensitivity, memory["midday"], hindsight)
            lasting, readings = lasting.otherwise(sunlit), readings.without(sunlit.faulty)
        # A spike in the middle of a longer fault is named after that fault.
        return impossible.otherwise(still).otherwise(lasting).otherwise(spikes), readings
