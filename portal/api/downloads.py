"""Files of any length, of one station or of several."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from django.http import StreamingHttpResponse
from django.utils.http import content_disposition_header
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.serializers import Serializer

from portal.api.base import READ_REPLIES, ApiView, StationView, version_of, with_etag
from portal.api.queries import DownloadQuery, NetworkQuery
from portal.exports.formats import FORMATS, file_name
from portal.exports.metadata import Metadata, describe_all
from portal.exports.selection import Selection


def file_response(request: Request, metadata: Metadata, extension: str) -> StreamingHttpResponse:
    file_format = FORMATS[extension]
    return StreamingHttpResponse(
        () if request.method == "HEAD" else file_format.stream(metadata),
        file_format.content_type,
        headers={"Content-Disposition": content_disposition_header(True, file_name(metadata, extension))},
    )


def file_schema(operation: str, extension: str, query: type[Serializer], rows: str) -> Callable[..., Any]:
    file_format = FORMATS[extension]
    return extend_schema(
        operation_id=f"{operation}_{extension}",
        description=f"{file_format.name}: {rows}, in one file of any length.",
        tags=["downloads"],
        parameters=[query],
        responses={(200, file_format.media_type): OpenApiTypes.BINARY, **READ_REPLIES},
    )


def download_view(extension: str) -> type[StationView]:
    """A view for each format, so that the schema gives each its own address and media type."""

    class Download(StationView):
        @file_schema("download", extension, DownloadQuery, "the rows of `series`")
        @with_etag
        def get(self, request: Request, code: str) -> StreamingHttpResponse:
            metadata = self.describe(self.parameters(DownloadQuery)["selection"])
            return file_response(request, metadata, extension)

    return Download


def network_download_view(extension: str) -> type[ApiView]:
    class NetworkDownload(ApiView):
        @cached_property
        def selections(self) -> list[Selection]:
            return self.parameters(NetworkQuery)["selections"]

        def version(self) -> list[Any]:
            return [*super().version(), *(version_of(selection.station) for selection in self.selections)]

        @file_schema("download_stations", extension, NetworkQuery, "several stations' rows")
        @with_etag
        def get(self, request: Request) -> StreamingHttpResponse:
            return file_response(request, describe_all(self.selections, self.site_url), extension)

    return NetworkDownload
