"""Experts' corrections of readings."""

from typing import Any, cast

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db.models import Q
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from cleaning.corrections import editing
from cleaning.models import Correction
from portal.api.authentication import require_expert
from portal.api.base import READ_REPLIES, WRITE_REFUSALS, StationView, with_etag
from portal.api.fields import MomentField, SensorField
from portal.api.paging import PageQuery, next_address, page_by_start, page_schema
from portal.api.queries import PeriodQuery

GIVEN = (
    "kind",
    "sensor",
    "other_sensor",
    "start",
    "end",
    "offset",
    "end_offset",
    "gain",
    "unit",
    "shift",
    "note",
)


class CorrectionQuery(PeriodQuery, PageQuery):
    pass


class CorrectionSerializer(serializers.ModelSerializer):
    kind = serializers.CharField()
    unit = serializers.CharField()
    sensor = serializers.CharField(source="sensor.code")
    other_sensor = serializers.CharField(source="partner.code", allow_null=True, help_text="Of an exchange.")
    text = serializers.CharField(help_text="As in the `correction` column.")
    author = serializers.CharField(source="author_name")

    class Meta:
        model = Correction
        fields = ("id", *GIVEN, "text", "author", "created_at", "version")


class NewCorrectionSerializer(serializers.ModelSerializer):
    kind = serializers.CharField(help_text=f"One of {', '.join(Correction.Kind.values)}.")
    unit = serializers.RegexField(
        "^[FK]$", required=False, help_text="F or K: what the readings are really in."
    )
    sensor = SensorField()
    other_sensor = SensorField(source="partner", required=False, allow_null=True, help_text="Of an exchange.")
    start = MomentField()
    end = MomentField(is_end=True, required=False)

    class Meta:
        model = Correction
        fields = GIVEN

    def to_internal_value(self, data: Any) -> Any:
        """A null is a field that was not given, as in what GET returns."""
        if isinstance(data, dict):
            data = {name: value for name, value in data.items() if value not in (None, "")}
            if unknown := sorted(set(data) - set(CorrectionSerializer.Meta.fields)):
                raise exceptions.ValidationError({unknown[0]: "There is no such field."})
        return super().to_internal_value(data)

    def validate_kind(self, kind: str) -> str:
        if kind not in Correction.Kind.values:
            raise exceptions.ValidationError(f"“{kind}” is not one of {', '.join(Correction.Kind.values)}.")
        return kind


class Corrections(StationView):
    @extend_schema(
        operation_id="corrections",
        parameters=[CorrectionQuery],
        responses={200: page_schema("Correction", CorrectionSerializer(many=True)), **READ_REPLIES},
    )
    @with_etag
    def get(self, request: Request, code: str) -> Response:
        """The corrections whose spans overlap the period, the earliest first."""
        query = self.parameters(CorrectionQuery)
        chosen = query["selection"]
        named = Q(sensor__in=chosen.sensors) | Q(partner__in=chosen.sensors)
        reaching = (Q(end=None) | Q(end__gte=chosen.start)) & Q(start__lte=chosen.end)
        standing = Correction.objects.filter(named, reaching, removed=False).select_related(
            "sensor", "partner"
        )
        found, following = page_by_start(standing, "pk", query)
        results = CorrectionSerializer(found, many=True).data
        return Response({"next": next_address(request, following), "results": results})

    @extend_schema(
        operation_id="add_correction",
        auth=[{"basicAuth": []}, {"cookieAuth": []}],  # type: ignore[list-item]
        request=NewCorrectionSerializer,
        responses={201: CorrectionSerializer, **WRITE_REFUSALS},
    )
    def post(self, request: Request, code: str) -> Response:
        """For the station's experts. The corrected values are published once the model has checked them."""
        require_expert(request, self.station)
        given = NewCorrectionSerializer(data=request.data, context={"view": self})
        given.is_valid(raise_exception=True)
        correction = Correction(**given.validated_data)
        try:
            editing.add(self.station, [correction], cast(User, request.user))
        except ValidationError as error:
            named = {
                "other_sensor" if name == "partner" else name: said
                for name, said in error.message_dict.items()
            }
            raise exceptions.ValidationError(named) from None
        return Response(CorrectionSerializer(correction).data, status.HTTP_201_CREATED)
