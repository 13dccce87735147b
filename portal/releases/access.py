"""A release is as hidden as the most hidden of its stations, and is kept by the experts of them all."""

from django.contrib.auth.models import AnonymousUser, User
from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from portal.access import stations_of, visible_stations
from portal.models import Release, ReleaseStation
from stations.models import Station


def releases_within(stations: QuerySet[Station]) -> QuerySet[Release]:
    others = ReleaseStation.objects.exclude(station__in=stations)
    return Release.objects.filter(station__in=stations).exclude(pk__in=others.values("release"))


def visible_releases(user: User | AnonymousUser) -> QuerySet[Release]:
    return releases_within(visible_stations(user)).select_related("station").prefetch_related("stations")


def visible_release(request: HttpRequest, slug: str) -> Release:
    return get_object_or_404(visible_releases(request.user), slug=slug)


def may_amend(user: User | AnonymousUser, release: Release) -> bool:
    return releases_within(stations_of(user)).filter(pk=release.pk).exists()


def visible_successor(user: User | AnonymousUser, release: Release) -> Release | None:
    return visible_releases(user).filter(supersedes=release).first()
