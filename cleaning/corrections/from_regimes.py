"""From a lasting fault to the corrections that undo it.

In a regime, the reading stamped t + shift is gain × air(t) + offset(t). The model lets the offset wander,
which would copy the references into the record. A correction is a plain figure that a person can check.
"""

import math
from typing import TYPE_CHECKING

import numpy as np

from cleaning.dbn.interface import Reason
from cleaning.models import Correction
from cleaning.pipeline.corrections import OPEN
from cleaning.results.correction_sets import in_force
from cleaning.results.record import ends_of
from stations.clock import from_seconds
from stations.models import Sensor

if TYPE_CHECKING:  # it loads the compiler
    from cleaning.dbn.tower.survey.regime import Regime

Kind = Correction.Kind
SLIGHT = 0.25  # °C of offset beside a gain, that is not worth a correction of its own
RAMP_SHARES = (1.0, 0.8, 0.6)  # of a drift's time, after which it may have levelled off


def corrections_for(regime: "Regime", sensor: Sensor) -> list[Correction]:
    """None where the model cannot undo the fault, or is unsure which part of the record is the wrong one."""
    ends = ends_of(sensor, in_force(sensor.station_id))
    if regime.is_kept or math.isinf(regime.sd) or not ends:
        return []
    last, offset = min(regime.end, ends[1]), round(-float(np.median(regime.offsets)), 2)
    span = {
        "sensor": sensor,
        "start": from_seconds(regime.start),
        "end": None if regime.end >= OPEN else from_seconds(last),
    }
    if regime.reason == Reason.CLOCK:
        step = sensor.step or sensor.station.step
        shift = -round(regime.shift / step) * step
        return [Correction(kind=Kind.SHIFT, shift=shift, **span | {"end": from_seconds(last)})]
    if regime.reason == Reason.UNIT:
        return [Correction(kind=Kind.UNIT, unit=Correction.Unit.FAHRENHEIT, **span)]
    if regime.reason == Reason.GAIN:
        level = [Correction(kind=Kind.OFFSET, offset=offset, **span)] if abs(offset) >= SLIGHT else []
        return [*level, Correction(kind=Kind.GAIN, gain=round(1 / regime.gain, 3), **span)]
    if regime.reason == Reason.DRIFT and len(regime.offsets) > 1:
        return _of_drift(regime, sensor, last)
    is_level = regime.reason in (Reason.OFFSET, Reason.DRIFT)
    return [Correction(kind=Kind.OFFSET, offset=offset, **span)] if is_level else []


def _of_drift(regime: "Regime", sensor: Sensor, last: int) -> list[Correction]:
    """A ramp, and an offset after it if it levels off. Neither is open, as a drift's future is unknown."""
    from cleaning.dbn.tower.survey.regime import KNOT_SPACING

    knots = regime.start + KNOT_SPACING * np.arange(len(regime.offsets))

    def fitted(share: float) -> tuple[float, int, float, float]:
        bend = regime.start + round(share * (last - regime.start))
        ramp = (knots - regime.start) / max(bend - regime.start, 1)
        ramp = ramp if bend == last else np.minimum(ramp, 1)
        slope, level = np.polyfit(ramp, regime.offsets, 1).tolist()
        return float(np.std(level + slope * ramp - regime.offsets)), bend, -level, -level - slope

    _, bend, first, final = min(map(fitted, RAMP_SHARES), key=lambda fit: round(fit[0], 2))
    sizes = {"offset": round(first, 2) + 0.0, "end_offset": round(final, 2) + 0.0}
    ramp = Correction(
        kind=Kind.DRIFT, sensor=sensor, start=from_seconds(regime.start), end=from_seconds(bend), **sizes
    )
    after = {"start": from_seconds(bend + 1), "end": from_seconds(last), "offset": sizes["end_offset"]}
    return [ramp] if bend == last else [ramp, Correction(kind=Kind.OFFSET, sensor=sensor, **after)]
