"""What other stations expect at each sensor. It stands in for the mast wherever a sensor is alone.

    reading − expected ~ Student(0, scale), an autoregression

A mast's own sensors are the better references while there are two.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol, Self

import numpy as np

from cleaning.dbn.interface import Arrays, Floats, Mask, Series
from cleaning.dbn.tower.changes import changes_of
from cleaning.dbn.tower.climate import TAILS
from cleaning.dbn.tower.estimates import LEAST_SD, bridge
from cleaning.dbn.tower.readings import Readings
from cleaning.dbn.tower.residuals import Residuals
from cleaning.dbn.tower.survey.regime import Survey
from cleaning.dbn.tower.tables import Integers, Singles


class Allowance(NamedTuple):
    """Multiples of the scale."""

    level: float = 2.5  # a cold pool or a foehn lasts, so hours of it are far less evidence than they seem
    step: float = 1.6
    degrees: float = 1.0  # °C
    least_doubt: float = 0.1
    interval: float = 1.25  # the standard deviation of a normal with the same 95% interval


ALLOWANCE = Allowance()


def start_outlook(sensors: int) -> Arrays:
    return {"last": np.zeros((2, sensors))}


class Outlook(NamedTuple):
    mean: Singles  # NaN where no reference has a reading
    scale: Singles
    vouched: Mask  # two other stations or more have. A single one that contradicts us may itself be wrong
    persistence: Floats  # (sensor,): the errors' correlation from one row to the next

    def at(self, rows: Integers) -> "Outlook":
        return self._replace(
            **{name: getattr(self, name).take(rows, axis=1) for name in ("mean", "scale", "vouched")}
        )

    def doubt(self, readings: Readings) -> Singles:
        """From next to 0 where a lone reading is as expected, to 1 where it is far off or unguided."""
        odds = np.square(
            np.square((readings.values - self.mean) / (ALLOWANCE.level * self.scale + ALLOWANCE.degrees))
        )
        is_guided = ~np.isnan(odds) & (np.isfinite(readings.values).sum(axis=0) == 1)
        return np.where(is_guided, (odds + ALLOWANCE.least_doubt) / (odds + 1), 1)

    def where_alone(
        self, readings: Readings, levels: Residuals, steps: Residuals, carried: Floats
    ) -> tuple[Residuals, Residuals]:
        errors = readings.values - self.mean
        changes, spans = changes_of(errors, readings.times, readings.step, carried)
        is_guided = self.vouched & ~np.isnan(errors) & (levels.present == 1)
        forgotten = 2 * (1 - self.persistence[:, None].astype(np.float32) ** spans)
        return (
            _instead(levels, is_guided, errors, (ALLOWANCE.level * self.scale) ** 2),
            _instead(
                steps, is_guided & ~np.isnan(changes), changes, forgotten * (ALLOWANCE.step * self.scale) ** 2
            ),
        )

    def estimate(
        self, sound: Readings, mean: Singles, sd: Singles, state: Arrays, hindsight: bool
    ) -> tuple[Singles, Singles]:
        """In place of the station's own `mean` and `sd`, where it has no other sound sensor."""
        present, pace = ~np.isnan(sound.values), np.ones(len(sound.times), np.float32)
        errors = (sound.values - self.mean) / self.scale
        error, doubt = bridge(errors, self.persistence, pace, state["last"], hindsight)
        theirs = np.maximum(ALLOWANCE.interval * doubt * self.scale, LEAST_SD)
        is_better = (present.sum(axis=0) == present) & (theirs < sd)
        return np.where(is_better, self.mean + error * self.scale, mean), np.where(is_better, theirs, sd)


class Neighbours(Protocol):
    """Other stations' evidence on each of a station's sensors. `live` uses no later reading."""

    def only(self, columns: Sequence[int]) -> Self: ...

    def outlook(self, series: Series, live: bool) -> Outlook | None: ...

    def survey(self, own: Survey, live: bool) -> Survey:
        """The station's own survey and the network's, as one."""


def _instead(own: Residuals, cells: Mask, errors: Singles, variance: Singles) -> Residuals:
    return own._replace(
        error=np.where(cells, errors, own.error),
        spread=np.where(cells, TAILS * variance, own.spread),
        present=own.present + cells.any(axis=0),
    )
