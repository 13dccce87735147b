"""A station's corrections at each stage: wanted by its experts, in force for the model, and published."""

from collections.abc import Sequence
from datetime import datetime
from functools import cached_property

from django.db.models import QuerySet

from cleaning.models import Block, Correction, CorrectionSet, Label, Review
from cleaning.pipeline.corrected_labels import Spacing, label_now, unreviewed
from cleaning.pipeline.corrections import Mend, Stretch, changed_between
from cleaning.pipeline.label_masks import LabelSpan
from stations.models import Sensor, Station


def wanted(station_id: int) -> list[Mend]:
    standing = Correction.objects.filter(sensor__station=station_id, removed=False)
    return [one.mend for one in standing.order_by("pk")]


def latest_set(station_id: int) -> CorrectionSet | None:
    return CorrectionSet.objects.filter(station=station_id).last()


def set_id(station_id: int) -> int | None:
    """Read it before the readings: work on them is out of date once this has changed."""
    return CorrectionSet.objects.filter(station=station_id).values_list("pk", flat=True).last()


def in_force(station_id: int) -> list[Mend]:
    latest = latest_set(station_id)
    return latest.mends if latest else []


def published_sets(station_id: int) -> QuerySet[CorrectionSet]:
    return CorrectionSet.objects.filter(station=station_id, published_at__isnull=False)


def published_mends(station_id: int) -> list[Mend]:
    latest = published_sets(station_id).last()
    return latest.mends if latest else []


def pending(station_id: int) -> list[Stretch]:
    """Where the published values still wait for a change of corrections."""
    return changed_between(published_mends(station_id), wanted(station_id))


class History:
    """The sets that a station has published. A label or a review is of the values that one of them gave."""

    def __init__(self, station_id: int) -> None:
        self.station_id = station_id
        self.sets = [(one.published_at, one.mends) for one in published_sets(station_id)]
        self.now = self.sets[-1][1] if self.sets else []

    def seen_at(self, moment: datetime) -> list[Mend]:
        return next((mends for since, mends in reversed(self.sets) if since and since <= moment), [])

    def seen_by_label(self, updated_at: datetime, upload_id: int | None) -> list[Mend]:
        """A file's own flags are of its readings as logged, whenever it came."""
        return [] if upload_id else self.seen_at(updated_at)

    @cached_property
    def spacing(self) -> Spacing:
        """Sensors that have rows off the grid get just under half their step of slack."""
        off_grid = Block.objects.filter(sensor__station=self.station_id, rows__isnull=False)
        steps = Sensor.objects.filter(pk__in=off_grid.values("sensor")).values_list("pk", "step")
        slack = {pk: (step - 1) // 2 for pk, step in steps if step}
        return Spacing(Station.objects.values_list("step", flat=True).get(pk=self.station_id), slack)


def labels_in_force(
    station_id: int,
    labels: QuerySet[Label],
    reviews: QuerySet[Review],
    corrections: Sequence[Mend] | None = None,
) -> list[LabelSpan]:
    """What holds of `labels` under these corrections, or the published ones; and where `reviews` lapse."""
    history = History(station_id)
    if not (history.sets or corrections):
        return [LabelSpan(*row) for row in labels.values_list(*LabelSpan._fields)]
    now = history.now if corrections is None else list(corrections)
    if any(mend.shift for mends in (now, *(mends for _, mends in history.sets)) for mend in mends):
        # A shift can bring a label from outside the period that was asked for.
        faults = Label.objects.filter(
            sensor__station=station_id, removed=False, simulated=False, grade__in=Label.FAULTY
        )
        labels = (labels | faults).order_by("updated_at", "pk")
    kept = [
        part
        for given, upload, *row in labels.values_list("updated_at", "upload", *LabelSpan._fields)
        for part in label_now(LabelSpan(*row), history.seen_by_label(given, upload), now, history.spacing)
    ]
    seen = [
        (start, end, history.seen_at(given))
        for start, end, given in reviews.values_list("start", "end", "created_at")
    ]
    return kept + unreviewed(seen, now, history.spacing)
