"""The quick scale's stages in order. Each sees only the readings that the ones before it accepted."""

from typing import NamedTuple

from cleaning.dbn.interface import Arrays, Floats, Mask
from cleaning.dbn.tower.climate import Climate
from cleaning.dbn.tower.disagreement import SurveyContext, find_disagreement, start_layers
from cleaning.dbn.tower.estimates import start_estimates
from cleaning.dbn.tower.impossible import find_impossible, start_impossible
from cleaning.dbn.tower.midday import find_sunlit, start_midday
from cleaning.dbn.tower.outlook import start_outlook
from cleaning.dbn.tower.readings import Findings, Readings
from cleaning.dbn.tower.spikes import find_spikes, start_spikes
from cleaning.dbn.tower.stuck_and_buried import Movement, find_stillness, start_stillness

Memory = dict[str, Arrays]  # each stage's state, which the stage moves on in place


def start_memory(sensors: int) -> Memory:
    return {f"layer{depth}": state for depth, state in enumerate(start_layers(sensors))} | {
        "impossible": start_impossible(sensors),
        "spikes": start_spikes(sensors),
        "stillness": start_stillness(sensors),
        "midday": start_midday(sensors),
        "estimates": start_estimates(sensors),
        "outlook": start_outlook(sensors),
    }


class Detector(NamedTuple):
    climate: Climate
    movement: Movement
    reach: Floats
    midday: Floats
    sensitivity: float = 1.0

    def detect(
        self,
        readings: Readings,
        context: SurveyContext,
        memory: Memory,
        hindsight: bool,
        unsure: Mask | bool = False,
    ) -> tuple[Findings, Readings]:
        """The findings, and the readings mended: swaps undone and all else that is in doubt NaN.

        The `unsure` readings are checked for signatures, and then left out.
        """
        climate, movement, _, midday, sensitivity = self
        readings = readings.about(climate.baseline)
        impossible = find_impossible(readings, climate, memory["impossible"], hindsight)
        readings = readings.without(impossible.faulty)
        doubt = context.outlook.doubt(readings) if context.outlook else 1.0
        still = find_stillness(readings, movement, sensitivity, memory["stillness"], hindsight, doubt)
        readings = readings.without(still.faulty)
        spikes = find_spikes(readings, climate, sensitivity, memory["spikes"], hindsight, doubt)
        readings = readings.without(spikes.faulty | unsure)
        layers = [state for name, state in memory.items() if name.startswith("layer")]
        apart, mended = find_disagreement(readings, climate, sensitivity, context, layers, hindsight)
        readings = readings._replace(values=mended)
        watched = context.outlook.vouched if context.outlook else None
        sunlit = find_sunlit(
            readings, midday, climate.noon, sensitivity, memory["midday"], hindsight, watched
        )
        # A spike in the middle of a longer fault is named after that fault.
        findings = impossible.otherwise(still).otherwise(apart).otherwise(sunlit).otherwise(spikes)
        return findings, readings.without(sunlit.faulty)
