"""What travels with data in every format: the disclaimer, the model, the time and what is provisional."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.conf import settings
from django.utils import timezone

from cleaning.labels.reviews import Period, coverage
from cleaning.models import Cleaner
from portal import notices
from portal.exports.citation import citation, model_version, title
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
            return f"Every {chosen.station.step} seconds, in degrees Celsius. The value is from {meaning}."
        return f"By {chosen.resolution} in {chosen.station.timezone}, in degrees Celsius, from {meaning}."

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
        coverage(station, *covered).provisional if covered else [],
        citation(station, site_url),
    )


def covered_by(selection: Selection) -> Period | None:
    cleaner, (start, end) = Cleaner.of(selection.station), selection.bounds
    if not (cleaner.first and cleaner.last) or start > cleaner.last or end < cleaner.first:
        return None
    return Period(max(start, cleaner.first), min(end, cleaner.last))
