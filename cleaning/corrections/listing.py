"""The corrections that published values hold, for the notes and metadata of downloads."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

from cleaning.pipeline.corrections import OPEN, Mend
from cleaning.results.correction_sets import published_mends
from stations.clock import EARLIEST, LATEST, from_seconds, stamp, to_seconds
from stations.models import Sensor, Station


class Published(NamedTuple):
    sensor: str
    other_sensor: str | None
    kind: str
    start: datetime
    end: datetime | None
    text: str  # as in the `correction` column

    @property
    def sentence(self) -> str:
        until = f"to {stamp(self.end)}" if self.end else "onwards"
        return f"{self.sensor} is corrected from {stamp(self.start)} {until}: {self.text}."

    def as_json(self) -> dict[str, Any]:
        return self._asdict() | {"start": stamp(self.start), "end": self.end and stamp(self.end)}


def published_corrections(
    station: Station, sensors: Sequence[Sensor] = (), start: datetime = EARLIEST, end: datetime = LATEST
) -> list[Published]:
    """That reach these sensors, or any, in this period. The earliest first."""
    mends = published_mends(station.pk)
    codes = dict(station.sensors.values_list("pk", "code")) if mends else {}
    chosen = {sensor.pk for sensor in sensors} or set(codes)

    def is_wanted(mend: Mend) -> bool:
        first, last = mend.start + min(mend.shift, 0), mend.end + max(mend.shift, 0)
        return (
            bool(chosen.intersection(mend.sensors)) and first <= to_seconds(end) and last >= to_seconds(start)
        )

    def published(mend: Mend) -> Published:
        other, until = codes.get(mend.partner or 0), None if mend.end == OPEN else from_seconds(mend.end)
        sensor = codes.get(mend.sensor, "")
        return Published(sensor, other, mend.kind, from_seconds(mend.start), until, mend.text(other or ""))

    return [published(mend) for mend in sorted(filter(is_wanted, mends), key=lambda one: one.start)]
