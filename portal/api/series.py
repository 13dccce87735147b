"""The cleaned table and its summaries, as pages of JSON and as files."""

from dataclasses import replace
from typing import Any

import polars as pl
from django.http import StreamingHttpResponse
from django.utils.decorators import method_decorator
from django.utils.http import content_disposition_header
from django.views.decorators.gzip import gzip_page
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import PolymorphicProxySerializer, extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from cleaning.pipeline.table import TIME_FORMAT
from portal.api.base import READ_REPLIES, StationView, with_etag
from portal.api.metadata import SeriesMetadataSerializer
from portal.api.paging import Cursor, PageQuery, next_address, page_schema
from portal.api.queries import DownloadQuery
from portal.exports.columns import COUNT, NATIVE, SUMMARY, Column, empty_table
from portal.exports.formats import FORMATS, file_name
from portal.exports.selection import Selection
from portal.exports.tables import tables


class SeriesQuery(DownloadQuery, PageQuery):
    limit = serializers.IntegerField(default=10_000, min_value=1, max_value=100_000, help_text="Rows a page.")


def field_for(column: Column) -> serializers.Field:
    options: dict[str, Any] = {"help_text": f"{column.meaning}.", "allow_null": column.may_be_empty}
    if column.codes:
        return serializers.ChoiceField(list(column.legend), **options)
    if column.unit:
        return (serializers.IntegerField if column.unit == COUNT else serializers.FloatField)(**options)
    return (serializers.DateTimeField if column.name == "time" else serializers.CharField)(**options)


ROWS = PolymorphicProxySerializer(
    "SeriesRow",
    [
        inline_serializer(name, {column.name: field_for(column) for column in columns})
        for name, columns in (("Reading", NATIVE), ("Summary", SUMMARY))
    ],
    resource_type_field_name=None,
    many=True,
)


@method_decorator(gzip_page, "dispatch")
class SeriesView(StationView):
    @extend_schema(
        operation_id="series",
        parameters=[SeriesQuery],
        responses={200: page_schema("Series", ROWS, metadata=SeriesMetadataSerializer()), **READ_REPLIES},
    )
    @with_etag
    def get(self, request: Request, code: str) -> Response:
        """Rows by time and then sensor: a Reading at the native step, otherwise a Summary."""
        query = self.parameters(SeriesQuery)
        rows, following = page_of(query["selection"], query.get("cursor", Cursor()), query["limit"])
        return Response(
            {
                "next": next_address(request, following),
                "metadata": self.describe(query["selection"]).as_series_json(),
                "results": rows.with_columns(pl.col("time").dt.strftime(TIME_FORMAT)).to_dicts(),
            }
        )


def page_of(selection: Selection, cursor: Cursor, limit: int) -> tuple[pl.DataFrame, Cursor | None]:
    rows = empty_table(selection)
    for table in tables(replace(selection, start=max(selection.start, cursor.time))):
        rows = pl.concat([rows, table])
        if rows.height > (stop := given_before(rows, cursor) + limit):
            time = rows["time"][stop]
            return rows[stop - limit : stop], Cursor(time, int((rows["time"][:stop] == time).sum()))
    return rows.slice(given_before(rows, cursor)), None


def given_before(rows: pl.DataFrame, cursor: Cursor) -> int:
    """Sensors keep their own stamps, so the number of rows differs from one time to the next."""
    return min(cursor.rank, int((rows["time"] == cursor.time).sum()))


def download_view(extension: str) -> type[StationView]:
    """A view for each format, so that the schema gives each its own address and media type."""
    file_format = FORMATS[extension]

    class Download(StationView):
        @extend_schema(
            operation_id=f"download_{extension}",
            description=f"{file_format.name}: the rows of `series`, in one file of any length.",
            tags=["downloads"],
            parameters=[DownloadQuery],
            responses={(200, file_format.media_type): OpenApiTypes.BINARY, **READ_REPLIES},
        )
        @with_etag
        def get(self, request: Request, code: str) -> StreamingHttpResponse:
            metadata = self.describe(self.parameters(DownloadQuery)["selection"])
            disposition = content_disposition_header(True, file_name(metadata, extension))
            return StreamingHttpResponse(
                () if request.method == "HEAD" else file_format.stream(metadata),
                file_format.content_type,
                headers={"Content-Disposition": disposition},
            )

    return Download
