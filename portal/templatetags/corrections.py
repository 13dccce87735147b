"""Tags that mark what corrections have done to labels and reviews."""

from collections.abc import Iterable

from django import template

from cleaning.corrections import lapses
from cleaning.models import Label, Review
from cleaning.results.correction_sets import History
from stations.models import Station

register = template.Library()


@register.filter
def labels_with_lapses(labels: Iterable[Label], station: Station) -> list[tuple[Label, str]]:
    found = lapses.of_labels(History(station.pk), labels)
    return [(one, found.get(one.pk, "")) for one in labels]


@register.filter
def reviews_with_lapses(reviews: Iterable[Review], station: Station) -> list[tuple[Review, str]]:
    found = lapses.of_reviews(History(station.pk), reviews)
    return [(one, found.get(one.pk, "")) for one in reviews]
