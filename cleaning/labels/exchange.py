"""Labels in and out as CSV."""

import csv
import io
from collections.abc import Sequence
from typing import NamedTuple
from uuid import UUID

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import transaction

from cleaning.labels import editing, reviews
from cleaning.labels.bad_readings import BadReadings, Cleared
from cleaning.labels.left_over import left_over
from cleaning.labels.reviews import Period
from cleaning.models import Cleaner, Label, Review
from cleaning.pipeline.label_kinds import grade_for
from stations.clock import stamp
from stations.formats import UnreadableError
from stations.formats.cells import spreadsheet_safe
from stations.formats.labels import LabelRow
from stations.models import Sensor, Station

COLUMNS = ("sensor", "start", "end", "kind", "grade", "other_sensor", "note", "source")
IDENTITY = ("sensor_id", "partner_id", "start", "end", "grade", "kind", "note", "source")
SIMULATED = "Simulated"


class Provenance(NamedTuple):
    """What is said of a whole file of labels."""

    credit: str  # for rows that name no source of their own
    reviewed: Period | None = None
    grade: str = ""  # for rows that have none
    simulated: bool = False


class Imported(NamedTuple):
    labels: list[Label]  # the new ones
    repeated: int
    review: Review | None
    batch: UUID
    later: list[UUID]  # the review's own batches
    cleared: Cleared
    left: list[Label]  # on what earlier verdicts left out of their episodes

    @property
    def summary(self) -> str:
        said = f"{len(self.labels):,} new and {self.repeated:,} repeated labels."
        if self.review:
            said += f" Reviewed: {stamp(self.review.start)} to {stamp(self.review.end)}."
        if self.cleared.readings:
            said += f" Bad readings that become good: {self.cleared.readings:,}."
        if self.left:
            said += " Bad readings that earlier verdicts left out stay bad, unless the file labels them."
        return said


def import_rows(station: Station, rows: Sequence[LabelRow], about: Provenance, author: User | None) -> str:
    """Returns a sentence on what was stored."""
    return store_rows(station, rows, about, author).summary


@transaction.atomic
def store_rows(
    station: Station, rows: Sequence[LabelRow], about: Provenance, author: User | None
) -> Imported:
    """All or nothing."""
    Cleaner.locked(station)
    sensors = {sensor.code: sensor for sensor in station.sensors.all()}
    new = not_yet_stored(station, [to_label(row, sensors, about) for row in rows])
    review = new_review(station, about)
    if not (new or review):
        raise UnreadableError(f"Nothing new was stored: the file has {len(rows):,} labels, and no new one.")
    before = BadReadings(station)
    left = left_over(station, Period(review.start, review.end)) if review and not review.simulated else []
    batch = editing.add(station, left + new, author)
    later = reviews.mark_reviewed(review, author) if review else []
    return Imported(new, len(rows) - len(new), review, batch, later, before.cleared(), left)


def new_review(station: Station, about: Provenance) -> Review | None:
    if about.reviewed is None:
        return None
    if (period := reviews.within_record(station, about.reviewed)) is None:
        raise UnreadableError("The reviewed period holds none of the station's record: check its two ends.")
    fields = {**period._asdict(), "source": about.credit, "simulated": about.simulated}
    return (
        None
        if station.reviews.filter(removed=False, **fields).exists()
        else Review(station=station, **fields)
    )


def to_label(row: LabelRow, sensors: dict[str, Sensor], about: Provenance) -> Label:
    for code in (row.sensor, row.other_sensor or row.sensor):
        if code not in sensors:
            known = ", ".join(sensors) or "none yet: import its readings first"
            raise UnreadableError(f"Line {row.line}: there is no sensor “{code}”. The station has {known}.")
    source = row.source or about.credit
    label = Label(
        sensor=sensors[row.sensor],
        partner=sensors.get(row.other_sensor),
        start=row.start,
        end=row.end,
        grade=grade_for(row.grade, row.kind, about.grade),
        kind=row.kind,
        note=row.note,
        source=source,
        simulated=about.simulated or source.startswith(SIMULATED),
    )
    try:
        label.clean_fields(exclude=["sensor", "partner"])
        label.clean()
    except ValidationError as error:
        hint = f" Grades are {', '.join(Label.Grade.values)}." if label.grade not in Label.Grade else ""
        raise UnreadableError(f"Line {row.line}: {' '.join(error.messages)}{hint}") from None
    return label


def not_yet_stored(station: Station, labels: Sequence[Label]) -> list[Label]:
    seen = set(Label.objects.filter(sensor__station=station, removed=False).values_list(*IDENTITY))
    distinct = {tuple(getattr(label, name) for name in IDENTITY): label for label in labels}
    return [label for identity, label in distinct.items() if identity not in seen]


def to_csv(station: Station) -> str:
    """In order of change, so that overlapping labels keep their precedence when imported again."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(COLUMNS)
    labels = Label.objects.filter(sensor__station=station, removed=False).select_related("sensor", "partner")
    for label in labels.order_by("updated_at", "pk"):
        unmarked = label.simulated and not label.source.startswith(SIMULATED)
        source = f"{SIMULATED}: {label.source}" if unmarked else label.source
        cells = (label.sensor, stamp(label.start), stamp(label.end), label.kind, label.grade)
        writer.writerow(
            spreadsheet_safe(str(cell)) for cell in (*cells, label.partner or "", label.note, source)
        )
    return text.getvalue()
