"""Cursor paging. A cursor names a place in time, so rows that arrive meanwhile shift no page."""

import re
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet
from drf_spectacular.utils import inline_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.utils.urls import replace_query_param

from stations.clock import EARLIEST, EPOCH, LATEST

MICROSECOND = timedelta(microseconds=1)


class Cursor(NamedTuple):
    """The first row of a page."""

    time: datetime = EARLIEST
    rank: int = 0  # among the rows of that time

    def __str__(self) -> str:
        return f"{(self.time - EPOCH) // MICROSECOND}_{self.rank}"


class PageQuery(serializers.Serializer):
    cursor = serializers.CharField(required=False, help_text="Comes with `next`; do not build one.")
    limit = serializers.IntegerField(default=500, min_value=1, max_value=5000, help_text="Rows a page.")

    def validate_cursor(self, text: str) -> Cursor:
        if parts := re.fullmatch(r"(-?[0-9]{1,16})_([0-9]{1,18})", text):
            cursor = Cursor(EPOCH + int(parts[1]) * MICROSECOND, int(parts[2]))
            if EARLIEST <= cursor.time <= LATEST:
                return cursor
        raise serializers.ValidationError("This is not a cursor: use the address in `next` as it is.")


def next_address(request: Request, cursor: Cursor | None) -> str | None:
    return replace_query_param(request.build_absolute_uri(), "cursor", str(cursor)) if cursor else None


def page_by_start(rows: QuerySet, rank: str, query: dict[str, Any]) -> tuple[list[Any], Cursor | None]:
    """`rank` names a column of whole numbers that tells rows of the same start apart."""
    cursor, limit = query.get("cursor", Cursor()), query["limit"]
    later = Q(start__gt=cursor.time) | Q(start=cursor.time, **{f"{rank}__gte": cursor.rank})
    found = list(rows.filter(later).order_by("start", rank)[: limit + 1])
    following = Cursor(found[limit].start, getattr(found[limit], rank)) if len(found) > limit else None
    return found[:limit], following


def page_schema(name: str, results: Any, **others: serializers.Field) -> serializers.Serializer:
    following = serializers.CharField(allow_null=True, help_text="The next page's address.")
    return inline_serializer(f"{name}Page", {"next": following, **others, "results": results})
