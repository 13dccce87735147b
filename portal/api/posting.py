"""Readings and files from loggers. Each is kept as an upload, and imported by a job."""

import re
from collections.abc import Sequence
from typing import IO, Any

from django.core.files.base import ContentFile
from django.http import QueryDict
from django.utils.datastructures import MultiValueDict
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_view, inline_serializer
from rest_framework import exceptions, parsers, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from cleaning.jobs import importing
from cleaning.labels.editing import name_of
from cleaning.models import Job
from portal.api import batches
from portal.api.authentication import require_expert_or_logger
from portal.api.base import MEGABYTE, WRITE_REFUSALS, StationView
from portal.api.jobs import JobSerializer
from portal.api.parameters import unrelated
from portal.api.queries import choice
from stations.formats import LARGEST_FILE, ReadOptions, UnreadableError
from stations.models.stations import validate_timezone

NUMBERED_OFFSET = re.compile(r"(.?\d\d:\d\d)\d+\.dat")


class AcceptedSerializer(JobSerializer):
    ignored = serializers.SerializerMethodField(help_text="Parameters that are not options, and did nothing.")

    class Meta(JobSerializer.Meta):
        fields = (*JobSerializer.Meta.fields, "ignored")  # type: ignore[assignment]

    def get_ignored(self, job: Job) -> list[str]:
        return self.context["ignored"]


ACCEPTED = {202: AcceptedSerializer, **WRITE_REFUSALS}


class WholeBodyParser(parsers.BaseParser):
    """The body is the file, whatever type it is said to be: curl, for one, calls everything a form."""

    media_type = "*/*"

    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Any = None) -> Any:
        return parsers.DataAndFiles(QueryDict(), MultiValueDict({"file": [ContentFile(stream.read())]}))


class ReadingOptions(serializers.Serializer):
    column = serializers.ListField(
        child=serializers.CharField(), default=list, help_text="A name, or a position from 1; repeatable."
    )
    unit = choice(["C", "F", "K"], required=False)
    utc_offset = serializers.RegexField(
        r"^[+-]?[0-9]{2}:[0-9]{2}$",
        required=False,
        error_messages={"invalid": "Give an offset like -08:00 or +01:00."},
        help_text="Of the logger's clock, such as -08:00.",
    )
    timezone = serializers.CharField(
        required=False, validators=[validate_timezone], help_text="For a clock that keeps daylight saving."
    )
    date_order = choice(["dmy", "mdy", "ymd"], required=False)
    array = serializers.CharField(required=False, help_text="Of a CR10X file.")
    scale = serializers.CharField(required=False, help_text="0.1 for a file in tenths.")
    trust_clock = serializers.BooleanField(default=False, help_text="Dates in 2000 are true, not a reset.")
    name = serializers.CharField(required=False, max_length=255, help_text="The file's name.")

    def validate_utc_offset(self, offset: str) -> str:
        # An unescaped + in an address arrives as a space.
        return offset if offset[0] in "+-" else f"+{offset}"

    def validate(self, given: dict[str, Any]) -> dict[str, Any]:
        if "utc_offset" in given and "timezone" in given:
            raise serializers.ValidationError({"timezone": "Give utc_offset or timezone, not both."})
        upload = {"name": given.pop("name", ""), "trust_clock": given.pop("trust_clock")}
        return upload | {"options": ReadOptions(columns=tuple(given.pop("column")), **given)}


class Posting(StationView):
    parser_classes = [parsers.MultiPartParser, WholeBodyParser]
    ignored: Sequence[str] = ()

    def receive(self, usual_name: str) -> tuple[bytes, dict[str, Any]]:
        """The file, and how to read it: from the query or, in a form, from its other fields."""
        require_expert_or_logger(self.request, self.station)
        files = [file for _, of_a_field in self.request.FILES.lists() for file in of_a_field]
        if len(files) != 1 or not files[0].size:
            advice = "Send one file that is not empty, as the whole body or as the form field “file”."
            raise exceptions.ValidationError({"file": advice})
        given = self.request.query_params.copy()
        # A Campbell logger adds a number and .dat to the address, even if that ends in a query.
        if numbered := NUMBERED_OFFSET.fullmatch(given.get("utc_offset", "")):
            given["utc_offset"] = numbered[1]
        given.update(self.request.POST)
        # A logger may add parameters of its own, and nobody in the field would see it being refused.
        self.ignored = unrelated(ReadingOptions, given)
        for name in self.ignored:
            del given[name]
        upload = self.parameters(ReadingOptions, given)
        return files[0].read(), upload | {"name": upload["name"] or files[0].name or usual_name}

    def accept(self, data: bytes, upload: dict[str, Any]) -> Response:
        user = self.request.user
        if user.is_authenticated:
            upload |= {"sender": name_of(user), "created_by": user}
        else:
            upload |= {"sender": f"Token “{self.request.auth}”"}
        try:
            job = importing.accept(self.station, data=data, **upload)
        except UnreadableError as refusal:
            raise exceptions.ValidationError({"file": str(refusal)}) from None
        reply = AcceptedSerializer(job, context={"request": self.request, "ignored": self.ignored}).data
        return Response(reply, status.HTTP_202_ACCEPTED, headers={"Location": reply["url"]})


class Readings(Posting):
    largest_body = 16 * MEGABYTE

    @extend_schema(
        operation_id="post_readings",
        tags=["loggers"],
        parameters=[ReadingOptions],
        request={"application/json": batches.BatchSerializer, "text/csv": OpenApiTypes.BINARY},
        responses=ACCEPTED,
    )
    def post(self, request: Request, code: str) -> Response:
        """A batch as JSON, in °C, or as CSV, to which the options apply. Sending it again adds nothing."""
        data, upload = self.receive("readings.csv")
        if "json" in request.content_type or batches.looks_like_json(data):
            if upload["options"] not in (ReadOptions(), ReadOptions(unit="C")):
                raise exceptions.ParseError(
                    "A JSON batch is in °C, with offsets: reading options are for CSV."
                )
            data, upload["options"] = batches.to_csv(data), ReadOptions(unit="C")
        return self.accept(data, upload | {"uses_remembered": False})


UPLOAD_BODY = {
    "multipart/form-data": inline_serializer("UploadForm", {"file": serializers.FileField()}),
    "application/octet-stream": OpenApiTypes.BINARY,
}


def upload_schema(operation_id: str) -> Any:
    return extend_schema(
        operation_id, tags=["loggers"], parameters=[ReadingOptions], request=UPLOAD_BODY, responses=ACCEPTED
    )


@extend_schema_view(post=upload_schema("post_upload"), put=upload_schema("put_upload"))
class Uploads(Posting):
    http_method_names = ["post", "put"]
    largest_body = LARGEST_FILE + MEGABYTE // 2  # with room for a form's other parts

    def get_authenticate_header(self, request: Request) -> str:
        """A logger waits for this challenge. A browser would answer it with a password box."""
        return "Bearer" if "Sec-Fetch-Site" in request.headers else 'Basic realm="Lookout"'

    def post(self, request: Request, code: str, name: str = "upload") -> Response:
        """A logger's file in any format. The station's earlier answers fill what is left open."""
        return self.accept(*self.receive(name))

    def put(self, request: Request, code: str, name: str = "upload") -> Response:
        """The same as POST, for Campbell's HTTPPut. It never replaces an earlier file."""
        return self.accept(*self.receive(name))


@extend_schema_view(post=upload_schema("post_named_upload"), put=upload_schema("put_named_upload"))
class NamedUploads(Uploads):
    """With the file's name at the end of the address."""
