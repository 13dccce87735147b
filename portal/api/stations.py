"""Stations and their sensors."""

from django.utils.decorators import method_decorator
from django.views.decorators.http import conditional_page
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from portal.access import visible_stations
from portal.api.base import READ_REPLIES, ApiView, StationView, with_etag
from portal.api.metadata import MetadataSerializer
from portal.api.paging import Cursor, PageQuery, next_address, page_schema
from stations.models import Sensor, Station


class SensorSerializer(serializers.ModelSerializer):
    statistic = serializers.SerializerMethodField(
        help_text="instant, mean, minimum or maximum; null if unknown. A mean is stamped at its end."
    )

    def get_statistic(self, sensor: Sensor) -> str | None:
        return sensor.statistic or None

    class Meta:
        model = Sensor
        fields = read_only_fields = ("code", "height", "step", "phase", "statistic", "interval")


class StationSerializer(serializers.ModelSerializer):
    sensors = SensorSerializer(many=True)
    first = serializers.DateTimeField(source="cleaner.first", allow_null=True, help_text="Of the series.")
    last = serializers.DateTimeField(source="cleaner.last", allow_null=True, help_text="Of the series.")

    class Meta:
        model = Station
        read_only_fields = (
            *("code", "name", "description", "latitude", "longitude", "elevation"),
            *("timezone", "step", "simulated"),
        )
        fields = (*read_only_fields, "first", "last", "sensors")


class StationDetailSerializer(StationSerializer):
    metadata = MetadataSerializer()

    class Meta(StationSerializer.Meta):
        fields = (*StationSerializer.Meta.fields, "metadata")  # type: ignore[assignment]


class StationList(ApiView):
    @extend_schema(
        operation_id="stations",
        parameters=[PageQuery],
        responses={200: page_schema("Station", StationSerializer(many=True)), **READ_REPLIES},
    )
    @method_decorator(conditional_page)
    def get(self, request: Request) -> Response:
        """Every public station and, with credentials, your private ones; each with its sensors."""
        query = self.parameters(PageQuery)
        limit, first = query["limit"], query.get("cursor", Cursor()).rank
        stations = visible_stations(self.caller).select_related("cleaner").prefetch_related("sensors")
        found = list(stations.filter(pk__gte=first).order_by("pk")[: limit + 1])
        self.is_private = not all(station.public for station in found)
        following = Cursor(rank=found[limit].pk) if len(found) > limit else None
        results = StationSerializer(found[:limit], many=True).data
        return Response({"next": next_address(request, following), "results": results})


class StationDetail(StationView):
    @extend_schema(operation_id="station", responses={200: StationDetailSerializer, **READ_REPLIES})
    @with_etag
    def get(self, request: Request, code: str) -> Response:
        """One station, with its model's version, its provisional periods and its citation."""
        return Response({**StationSerializer(self.station).data, "metadata": self.describe().as_json()})
