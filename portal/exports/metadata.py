"""What travels with data in every format: the disclaimer, the model, the time and what is provisional."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlencode

from cleaning.corrections.listing import Published
from cleaning.labels.reviews import Period, coverage, merged
from cleaning.models import Cleaner
from portal import notices
from portal.exports import corrected, wording
from portal.exports.citation import citation, live_citation, model_version, title
from portal.exports.credit import Credit
from portal.exports.intervals import usual_length
from portal.exports.selection import Selection
from stations.clock import stamp
from stations.models import Station


@dataclass(frozen=True)
class Metadata:
    selection: Selection  # of several stations, the first's: they share the resolution, values and layout
    title: str
    model_version: str
    generated_at: datetime
    covered: Period | None  # the part of the selection that lies in the record
    provisional: list[Period]
    citation: str
    address: str = ""  # permanent, so only a release has one
    page: str = ""  # where the data is found
    csv_address: str = ""  # of these very bytes, so only a release has one
    credit: Credit = field(default_factory=Credit)
    corrections: Sequence[Published] = ()  # of several stations, see each
    by_station: tuple["Metadata", ...] = ()  # if there are several

    @property
    def parts(self) -> tuple["Metadata", ...]:
        return self.by_station or (self,)

    @property
    def selections(self) -> list[Selection]:
        return [part.selection for part in self.parts]

    @property
    def stations(self) -> list[Station]:
        return [selection.station for selection in self.selections]

    @property
    def simulated(self) -> bool:
        return any(station.simulated for station in self.stations)

    @property
    def licence(self) -> str:
        return self.credit.licence or settings.DATA_LICENCE

    @property
    def days(self) -> list[str]:
        """The first and the last, each on its station's clock; none if there are no rows."""
        days = [
            moment.astimezone(part.selection.station.zone).date().isoformat()
            for part in self.parts
            for moment in part.covered or ()
        ]
        return [min(days), max(days)] if days else []

    @property
    def full_title(self) -> str:
        """For catalogues, which want the what, where and when. A release has its authors' own."""
        return self.title if self.address else wording.full_title(self.title, self.selection, self.days)

    @property
    def warnings(self) -> list[str]:
        return [*wording.simulated(self.stations), *wording.not_air(self.selections), notices.disclaimer()]

    @property
    def provisional_text(self) -> str:
        if self.by_station:
            return "; ".join(f"{one.selection.station.code}: {one.provisional_text}" for one in self.parts)
        return " ".join(f"{stamp(start)}/{stamp(end)}" for start, end in self.provisional) or "none"

    @property
    def contents(self) -> str:
        return wording.contents(self.selections)

    @property
    def schedule(self) -> str:
        return wording.schedule(self.selection)

    @property
    def correction_notes(self) -> list[str]:
        sentences = [
            f"At {part.selection.station.code}, {one.sentence}"
            for part in self.parts
            for one in part.corrections
        ]
        return [corrected.note(self.selection), *sentences] if sentences else []

    @property
    def absence_notes(self) -> list[str]:
        """Among several stations, one that is missing is easily overlooked."""
        empty = [one for one in self.by_station if not (one.covered and one.selection.sensors)]
        return [f"Station {one.selection.station.code} has no readings in this selection." for one in empty]

    def notes(self) -> list[str]:
        """For people."""
        operator = {"Licence": self.licence, "Contact": settings.CONTACT}
        return [
            self.title,
            *self.warnings,
            self.contents,
            *wording.layout(self.selections),
            *self.absence_notes,
            *self.correction_notes,
            f"Model version: {self.model_version}",
            f"Generated: {stamp(self.generated_at)}",
            f"Provisional periods (not reviewed by an expert): {self.provisional_text}",
            f"Cite as: {self.citation}",
            *(f"{name}: {text}" for name, text in operator.items() if text),
        ]

    def as_json(self) -> dict[str, Any]:
        """For programs."""
        return {
            "station": ", ".join(station.code for station in self.stations),
            "timezone": ", ".join(dict.fromkeys(station.timezone for station in self.stations)),
            "disclaimer": " ".join(self.warnings),
            "simulated": self.simulated,
            "model_version": self.model_version,
            "generated_at": stamp(self.generated_at),
            "provisional": [{"start": stamp(start), "end": stamp(end)} for start, end in self.provisional],
            "corrections": [
                {"station": part.selection.station.code} | one.as_json()
                for part in self.parts
                for one in part.corrections
            ],
            "citation": self.citation,
            "licence": self.licence,
        }

    def as_series_json(self) -> dict[str, Any]:
        chosen = self.selection
        options = {"resolution": chosen.resolution, "values": chosen.values, "layout": chosen.layout}
        several = {"stations": [part.as_json() for part in self.by_station]} if self.by_station else {}
        return self.as_json() | options | several


def describe(selection: Selection, site_url: str = "") -> Metadata:
    station, covered, site = selection.station, covered_by(selection), settings.SITE_URL or site_url
    return Metadata(
        selection,
        title(station),
        model_version(station),
        timezone.now(),
        covered,
        coverage(station, covered.start, covered.end + selection.lag).provisional if covered else [],
        citation(station, site_url),
        page=site and site + station.get_absolute_url(),
        corrections=corrected.corrections_in(selection),
    )


def describe_all(selections: Sequence[Selection], site_url: str = "") -> Metadata:
    parts = tuple(describe(selection, site_url) for selection in selections)
    if len(parts) == 1:
        return parts[0]
    stations, site = [selection.station for selection in selections], settings.SITE_URL or site_url
    ends = [moment for part in parts for moment in part.covered or ()]
    page = site and f"{site}{reverse('download')}?{urlencode([('station', one.code) for one in stations])}"
    models = wording.grouped({part.selection.station.code: part.model_version for part in parts})
    return replace(
        parts[0],
        title=title(*stations),
        model_version=models,
        covered=Period(min(ends), max(ends)) if ends else None,
        provisional=merged((period for part in parts for period in part.provisional), timedelta(seconds=1)),
        citation=live_citation(stations, models, page),
        page=page,
        corrections=(),
        by_station=parts,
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
