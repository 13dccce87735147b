"""A station's corrections at each stage: wanted by its experts, in force for the model, and published."""

from collections.abc import Sequence
from datetime import datetime

from django.db.models import QuerySet

from cleaning.models import Correction, CorrectionSet, Label, Review
from cleaning.pipeline.corrected_labels import label_now, unreviewed
from cleaning.pipeline.corrections import Mend, Stretch, changed_between
from cleaning.pipeline.label_masks import LabelSpan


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


def labels_in_force(
    station_id: int,
    labels: QuerySet[Label],
    reviews: QuerySet[Review],
    corrections: Sequence[Mend] | None = None,
) -> list[LabelSpan]:
    """What holds of `labels` under these corrections, or the published ones; and where `reviews` lapse."""
    sets = [(one.published_at, one.mends) for one in published_sets(station_id)]
    if not (sets or corrections):
        return [LabelSpan(*row) for row in labels.values_list(*LabelSpan._fields)]
    now = sets[-1][1] if corrections is None else list(corrections)

    def seen_at(moment: datetime) -> list[Mend]:
        return next((mends for since, mends in reversed(sets) if since and since <= moment), [])

    # A shift can bring a label from outside the period that was asked for.
    moves = any(mend.shift for mends in (now, *(mends for _, mends in sets)) for mend in mends)
    if moves:
        faults = Label.objects.filter(
            sensor__station=station_id, removed=False, simulated=False, grade__in=Label.FAULTY
        )
        labels = (labels | faults).order_by("updated_at", "pk")
    kept = [
        part
        for given, *row in labels.values_list("updated_at", *LabelSpan._fields)
        for part in label_now(LabelSpan(*row), seen_at(given), now)
    ]
    seen = [
        (start, end, seen_at(given))
        for start, end, given in reviews.values_list("start", "end", "created_at")
    ]
    return kept + unreviewed(seen, now)
