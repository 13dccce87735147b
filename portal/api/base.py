"""What the API's views share: the station, its metadata, checked parameters and ETags."""

import hashlib
from collections.abc import Callable
from functools import cached_property, wraps
from typing import Any, cast

from django.contrib.auth.models import AnonymousUser, User
from django.db.models import prefetch_related_objects
from django.forms import model_to_dict
from django.http import HttpResponseBase, QueryDict
from django.utils.cache import get_conditional_response, patch_cache_control
from drf_spectacular.utils import OpenApiResponse
from rest_framework import exceptions, serializers
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.request import Request
from rest_framework.views import APIView

from cleaning.models import Cleaner, Correction, Scorecard
from portal import notices
from portal.access import visible_stations
from portal.api.authentication import WRITERS
from portal.api.errors import ErrorSerializer, LengthRequired, TooLarge
from portal.api.parameters import checked
from portal.exports.citation import site_address
from portal.exports.metadata import Metadata, describe
from portal.exports.selection import Selection
from stations.models import LoggerToken, Station

MEGABYTE = 1024**2
WRITING = ("POST", "PUT")


def refusals(*codes: int) -> dict[Any, Any]:
    return dict.fromkeys((400, 404, 429, 503, *codes), ErrorSerializer)


READ_REPLIES = refusals() | {304: OpenApiResponse(description="Nothing has changed since this ETag.")}
WRITE_REFUSALS = refusals(401, 403, 411, 413, 415, 507)


class IgnoreAccept(DefaultContentNegotiation):
    """The address decides the format, so `Accept: text/csv` on a download is no reason to refuse."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: str | None = None) -> Any:
        return renderers[0], renderers[0].media_type


class ApiView(APIView):
    authentication_classes = WRITERS
    content_negotiation_class = IgnoreAccept
    metadata_class = None
    http_method_names = ["get", "head", "post"]
    largest_body = MEGABYTE
    is_private = False  # whether the reply tells of a private station

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        # First of all, because a session's CSRF check reads the body.
        if request.method in WRITING:
            self.check_length(request)
        super().initial(request, *args, **kwargs)

    def perform_authentication(self, request: Request) -> None:
        """Left until a view asks who is calling, so that reading never depends on credentials."""

    def check_length(self, request: Request) -> None:
        length = str(request.META.get("CONTENT_LENGTH", ""))
        if not length.isdecimal():
            if "Transfer-Encoding" in request.headers:
                raise LengthRequired
        elif int(length) > self.largest_body:
            raise TooLarge(
                f"The body is larger than the limit of {self.largest_body // MEGABYTE} MB: split it."
            )

    def parameters(self, checker: type[serializers.Serializer], given: QueryDict | None = None) -> Any:
        """The checked query."""
        return checked(checker, self.request.query_params if given is None else given, {"view": self})

    @cached_property
    def caller(self) -> User | AnonymousUser:
        """Wrong credentials count as none, so they never stand in the way of what is public."""
        try:
            return self.request.user
        except (exceptions.AuthenticationFailed, exceptions.Throttled):
            return AnonymousUser()

    def may_see(self, station: Station) -> bool:
        """For a station that is reached through something else, such as a job."""
        is_visible = station.public or visible_stations(self.caller).filter(pk=station.pk).exists()
        return is_visible or station == self.loggers_station()

    def loggers_station(self) -> Station | None:
        is_logger = not self.caller.is_authenticated and isinstance(self.request.auth, LoggerToken)
        return cast(LoggerToken, self.request.auth).station if is_logger else None

    def find_station(self, code: str) -> Station:
        """To others, a private station is answered like one that does not exist."""
        station = visible_stations(AnonymousUser()).filter(code=code).first()
        station = station or visible_stations(self.caller).filter(code=code).first()
        if station is None and self.request.method in WRITING:
            station = self.station_sent_to(code)
        if station is None:
            raise exceptions.NotFound(f"There is no station “{code}”.")
        self.is_private |= not station.public
        prefetch_related_objects([station], "sensors")
        return station

    def station_sent_to(self, code: str) -> Station | None:
        """A logger sends its token only once it is challenged, so that happens whatever the code."""
        is_unnamed = "Authorization" not in self.request.headers and not self.caller.is_authenticated
        if is_unnamed and str(self.get_authenticate_header(self.request)).startswith("Basic"):
            raise exceptions.NotAuthenticated
        own = self.loggers_station()
        return own if own and own.code == code else None

    @property
    def site_url(self) -> str:
        return site_address(self.request)

    def version(self) -> list[Any]:
        """Everything on which a reply depends, but for the time at which it is made."""
        return [self.request.get_full_path(), notices.site(self.request)]

    def finalize_response(self, request: Request, response: Any, *args: Any, **kwargs: Any) -> Any:
        """Refusals too are checked afresh, or a cache would give a stranger's 404 to an expert."""
        response = super().finalize_response(request, response, *args, **kwargs)
        response.headers.setdefault("Cache-Control", "no-cache")
        if self.is_private:
            patch_cache_control(response, private=True)
        return response


class StationView(ApiView):
    @cached_property
    def station(self) -> Station:
        return self.find_station(self.kwargs["code"])

    def describe(self, selection: Selection | None = None) -> Metadata:
        return describe(selection or Selection(self.station, []), self.site_url)

    def version(self) -> list[Any]:
        return [*super().version(), *version_of(self.station)]


def version_of(station: Station) -> list[Any]:
    return [
        Cleaner.of(station).changed_at,
        list(Scorecard.objects.filter(station=station).values_list("made_at")),
        model_to_dict(station, exclude=["experts"]),
        [model_to_dict(sensor) for sensor in station.sensors.all()],
        list(station.events.values_list()),
        list(Correction.objects.filter(sensor__station=station).values_list()),
    ]


def with_etag(get: Callable[..., HttpResponseBase]) -> Callable[..., HttpResponseBase]:
    """Answers 304 before any results are read. The tag is weak, as each reply says when it was made."""

    @wraps(get)
    def conditional_get(view: ApiView, request: Request, **arguments: Any) -> HttpResponseBase:
        etag = f'W/"{hashlib.sha256(ascii(view.version()).encode()).hexdigest()[:32]}"'
        response = get_conditional_response(request, etag) or get(view, request, **arguments)
        response["ETag"] = etag
        return response

    return conditional_get
