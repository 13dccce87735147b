"""A station's stored labels and reviews, as the pipeline takes them."""

from datetime import datetime, timedelta
from typing import Any

from cleaning.models import Label, Review
from cleaning.pipeline.label_masks import Judgements, LabelSpan
from stations.clock import EARLIEST, LATEST


def judgements_of(
    station_id: int, start: datetime = EARLIEST, end: datetime = LATEST, *, with_simulated: bool = False
) -> Judgements:
    margin = timedelta(days=1)  # a label between two steps belongs to the nearer
    wanted: dict[str, Any] = {"removed": False, "end__gte": start - margin, "start__lte": end + margin}
    if not with_simulated:
        wanted["simulated"] = False
    labels = Label.objects.filter(sensor__station=station_id, **wanted).order_by("updated_at", "pk")
    reviews = Review.objects.filter(station=station_id, **wanted).values_list("start", "end")
    return Judgements([LabelSpan(*row) for row in labels.values_list(*LabelSpan._fields)], list(reviews))
