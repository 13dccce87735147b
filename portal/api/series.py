"""The cleaned table and its summaries, as pages of JSON."""

from typing import Any

import polars as pl
from django.utils.decorators import method_decorator
from django.views.decorators.gzip import gzip_page
from drf_spectacular.utils import PolymorphicProxySerializer, extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from cleaning.pipeline.table import TIME_FORMAT
from portal.api.base import READ_REPLIES, StationView, with_etag
from portal.api.metadata import SeriesMetadataSerializer
from portal.api.paging import Cursor, PageQuery, next_address, page_schema
from portal.api.queries import DownloadQuery
from portal.exports.columns import COUNT, LOCAL_TIME, NATIVE, SUMMARY, Column
from portal.exports.selection import Selection
from portal.exports.sheets import sheet_of


class SeriesQuery(DownloadQuery, PageQuery):
    limit = serializers.IntegerField(default=10_000, min_value=1, max_value=100_000, help_text="Rows a page.")


def field_for(column: Column) -> serializers.Field:
    options: dict[str, Any] = {"help_text": f"{column.meaning}.", "allow_null": column.may_be_empty}
    if column.codes:
        return serializers.ChoiceField(list(column.legend), **options)
    if column.unit:
        return (serializers.IntegerField if column.unit == COUNT else serializers.FloatField)(**options)
    return (serializers.DateTimeField if column.name == "time" else serializers.CharField)(**options)


def local_time_field() -> dict[str, serializers.Field]:
    return {LOCAL_TIME.name: serializers.CharField(required=False, help_text=f"{LOCAL_TIME.meaning}.")}


ROWS = PolymorphicProxySerializer(
    "SeriesRow",
    [
        inline_serializer(name, {column.name: field_for(column) for column in columns} | local_time_field())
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
        """Rows by time and then sensor: a Reading at the native step, otherwise a Summary; or wide rows."""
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
    _, rows, pieces = sheet_of([selection], since=cursor.time)
    for table in pieces:
        rows = pl.concat([rows, table])
        if rows.height > (stop := given_before(rows, cursor) + limit):
            time = rows["time"][stop]
            return rows[stop - limit : stop], Cursor(time, int((rows["time"][:stop] == time).sum()))
    return rows.slice(given_before(rows, cursor)), None


def given_before(rows: pl.DataFrame, cursor: Cursor) -> int:
    """Sensors keep their own stamps, so the number of rows differs from one time to the next."""
    return min(cursor.rank, int((rows["time"] == cursor.time).sum()))
