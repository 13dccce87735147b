"""Who is told of a station. It is asked again on sending, which may be a day after the alert was raised."""

from django.contrib.auth.models import User
from django.db.models import Q, QuerySet

from cleaning.models import Webhook
from stations.models import Station


def subscribers_of(station: Station) -> QuerySet[User]:
    assigned = User.objects.filter(Q(stations=station) | Q(is_superuser=True), is_active=True)
    return assigned.filter(subscriptions__station=station).exclude(email="").distinct()


def webhooks_of(station: Station) -> QuerySet[Webhook]:
    """One for the whole site may post where anyone reads, so a private station needs its own."""
    own = Q(station=station)
    return Webhook.objects.filter(own | Q(station=None) if station.public else own)
