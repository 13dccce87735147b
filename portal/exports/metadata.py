"""What travels with data in every format: the disclaimer, the model, the time and what is provisional."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.utils import timezone

from cleaning.labels.reviews import Period, coverage
from cleaning.models import Cleaner
from portal import notices
from portal.exports.citation import citation, model_version, title
from portal.exports.intervals import described, usual_length
from portal.exports.selection import MEANING_OF_VALUES, Selection
from stations.clock import stamp


@dataclass(frozen=True)
class Metadata:
    selection: Selection
    title: str
    model_version: str
    generated_at: datetime
    covered: Period | None  # the part of the selection that lies in the record
    provisional: list[Period]
    citation: str
    address: str = ""  # permanent, so only a release has one

    @property
    def warnings(self) -> list[str]:
        return [*([notices.SIMULATED] if self.selection.station.simulated else []), notices.disclaimer()]

    @property
    def provisional_text(self) -> str:
        return " ".join(f"{stamp(start)}/{stamp(end)}" for start, end in self.provisional) or "none"

    @property
    def contents(self) -> str:
        chosen = self.selection
        meaning = MEANING_OF_VALUES[chosen.values]
        if chosen.is_native:
            return f"{self.schedule}, in degrees Celsius. The value is from {meaning}."
        text = f"By {chosen.resolution} in {chosen.station.timezone}, in degrees Celsius, from {meaning}."
        return f"{text} A logged mean counts at the middle of its interval." if chosen.lag else text

    @property
    def schedule(self) -> str:
        """The sensors' present steps, and what their readings are."""
        codes = defaultdict(list)
        for sensor in self.selection.sensors:
            codes[described(sensor)].append(sensor.code)
        if len(codes) <= 1:
            return next(iter(codes), f"every {self.selection.station.step} seconds").capitalize()
        steps = "; ".join(f"{', '.join(alike)} {text}" for text, alike in codes.items())
        return f"Each sensor at its own stamps ({steps})"

    def notes(self) -> list[str]:
        """For people."""
        operator = {"Licence": settings.DATA_LICENCE, "Contact": settings.CONTACT}
        return [
            self.title,
            *self.warnings,
            self.contents,
            f"Model version: {self.model_version}",
            f"Generated: {stamp(self.generated_at)}",
            f"Provisional periods (not reviewed by an expert): {self.provisional_text}",
            f"Cite as: {self.citation}",
            *(f"{name}: {text}" for name, text in operator.items() if text),
        ]

    def as_json(self) -> dict[str, Any]:
        """For programs."""
        station = self.selection.station
        return {
            "station": station.code,
            "timezone": station.timezone,
            "disclaimer": " ".join(self.warnings),
            "simulated": station.simulated,
            "model_version": self.model_version,
            "generated_at": stamp(self.generated_at),
            "provisional": [{"start": stamp(start), "end": stamp(end)} for start, end in self.provisional],
            "citation": self.citation,
            "licence": settings.DATA_LICENCE,
        }

    def as_series_json(self) -> dict[str, Any]:
        return self.as_json() | {"resolution": self.selection.resolution, "values": self.selection.values}


def describe(selection: Selection, site_url: str = "") -> Metadata:
    station, covered = selection.station, covered_by(selection)
    return Metadata(
        selection,
        title(station),
        model_version(station),
        timezone.now(),
        covered,
        coverage(station, covered.start, covered.end + selection.lag).provisional if covered else [],
        citation(station, site_url),
    )


def covered_by(selection: Selection) -> Period | None:
    cleaner, (start, end) = Cleaner.of(selection.station), selection.bounds
    if not (cleaner.first and cleaner.last):
        return None
    # In a summary, the first mean belongs to the time before its stamp.
    lead = 0 if selection.is_native else max(map(usual_length, selection.sensors), default=0)
    first = cleaner.first - timedelta(seconds=lead)
    return (
        Period(max(start, first), min(end, cleaner.last)) if start <= cleaner.last and end >= first else None
    )
