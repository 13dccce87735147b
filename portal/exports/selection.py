"""What a user asks for."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum

from portal.exports.periods import Resolution, whole_periods
from stations.clock import DAY, EARLIEST, LATEST
from stations.models import Sensor, Station


class Values(StrEnum):
    RAW = "raw"
    ACCEPTED = "accepted"
    FILLED = "filled"


class Layout(StrEnum):
    LONG = "long"
    WIDE = "wide"


MEANING_OF_VALUES = {
    Values.RAW: "readings as logged, bad ones included and nothing corrected",
    Values.ACCEPTED: "all but the bad readings, with no estimates",
    Values.FILLED: "readings, with the model's estimates in place of bad ones and gaps",
}


@dataclass(frozen=True)
class Selection:
    station: Station
    sensors: list[Sensor]
    start: datetime = EARLIEST
    end: datetime = LATEST
    resolution: Resolution = Resolution.NATIVE
    values: Values = Values.FILLED
    layout: Layout = Layout.LONG
    local_time: bool = False
    named: bool = False  # the table names the station, as it may hold others

    @property
    def is_wide(self) -> bool:
        return self.layout == Layout.WIDE

    @property
    def is_native(self) -> bool:
        return self.resolution == Resolution.NATIVE

    @property
    def bounds(self) -> tuple[datetime, datetime]:
        """Both included. An hour, day or month is given whole, so its mean is the same in every reply."""
        if self.is_native:
            return self.start, self.end
        return whole_periods(self.start, self.end, self.resolution, self.station.zone)

    @property
    def lag(self) -> timedelta:
        """The longest that a summarised reading's stamp can come after the time that it belongs to."""
        covered = [sensor.interval or DAY for sensor in self.sensors if sensor.covers_interval]
        return timedelta(seconds=0 if self.is_native else (max(covered, default=0) + 1) // 2)
