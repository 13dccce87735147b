"""What the API's views share: the station, its metadata, checked parameters and ETags."""

import hashlib
from collections.abc import Callable
from difflib import get_close_matches
from functools import cached_property, wraps
from typing import Any

from django.forms import model_to_dict
from django.http import HttpResponseBase, QueryDict
from django.utils.cache import get_conditional_response
from drf_spectacular.utils import OpenApiResponse
from rest_framework import exceptions, serializers
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.request import Request
from rest_framework.views import APIView

from cleaning.models import Cleaner, Scorecard
from portal import notices
from portal.api.errors import ErrorSerializer, LengthRequired, TooLarge, named
from portal.exports.metadata import Metadata, describe
from portal.exports.selection import Selection
from stations.models import Station

MEGABYTE = 1024**2
MISSPELT = 0.8  # how like a parameter's name an unknown one must be to be refused


def refusals(*codes: int) -> dict[Any, Any]:
    return dict.fromkeys((400, 404, 429, *codes), ErrorSerializer)


READ_REPLIES = refusals() | {304: OpenApiResponse(description="Nothing has changed since this ETag.")}
WRITE_REFUSALS = refusals(401, 403, 411, 413, 415)


class IgnoreAccept(DefaultContentNegotiation):
    """The address decides the format, so `Accept: text/csv` on a download is no reason to refuse."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: str | None = None) -> Any:
        return renderers[0], renderers[0].media_type


class ApiView(APIView):
    content_negotiation_class = IgnoreAccept
    metadata_class = None
    http_method_names = ["get", "head", "post"]
    largest_body = MEGABYTE

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        # First of all, because a session's CSRF check reads the body.
        if request.method in ("POST", "PUT"):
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
        """The checked query. An empty parameter, as a form sends, is one that was not given."""
        present = QueryDict(mutable=True)
        for name, values in (self.request.query_params if given is None else given).lists():
            if filled := [value for value in values if value]:
                present.setlist(name, filled)
        serializer = checker(data=present, context={"view": self})
        refuse_misspelt(set(present), set(serializer.fields))
        if not serializer.is_valid():
            # A repeated parameter's errors come by position, which a query does not have.
            first = {name: next(named(detail))[1] for name, detail in serializer.errors.items()}
            raise exceptions.ValidationError(first)
        return serializer.validated_data


def refuse_misspelt(given: set[str], known: set[str]) -> None:
    """Ignoring `value=accepted` would pass estimates off as measurements. Unrelated names are let be."""
    for name in sorted(given - known):
        if meant := get_close_matches(name.lower(), known, 1, MISSPELT):
            raise exceptions.ValidationError(
                {name: f"There is no such parameter. Did you mean “{meant[0]}”?"}
            )


class StationView(ApiView):
    @cached_property
    def station(self) -> Station:
        code = self.kwargs["code"]
        if station := Station.objects.prefetch_related("sensors").filter(code=code).first():
            return station
        raise exceptions.NotFound(f"There is no station “{code}”.")

    def describe(self, selection: Selection | None = None) -> Metadata:
        site_url = self.request.build_absolute_uri("/").rstrip("/")
        return describe(selection or Selection(self.station, []), site_url)

    def version(self) -> list[Any]:
        """Everything on which a reply depends, but for the time at which it is made."""
        station = self.station
        return [
            self.request.get_full_path(),
            Cleaner.of(station).changed_at,
            list(Scorecard.objects.filter(station=station).values_list("made_at")),
            model_to_dict(station, exclude=["experts"]),
            [model_to_dict(sensor) for sensor in station.sensors.all()],
            notices.site(self.request),
        ]


def with_etag(get: Callable[..., HttpResponseBase]) -> Callable[..., HttpResponseBase]:
    """Answers 304 before any results are read. The tag is weak, as each reply says when it was made."""

    @wraps(get)
    def conditional_get(view: StationView, request: Request, **arguments: Any) -> HttpResponseBase:
        etag = f'W/"{hashlib.sha256(ascii(view.version()).encode()).hexdigest()[:32]}"'
        response = get_conditional_response(request, etag) or get(view, request, **arguments)
        response["ETag"], response["Cache-Control"] = etag, "no-cache"
        return response

    return conditional_get
