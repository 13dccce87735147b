"""Experts' verdicts on intervals."""

from typing import Any, cast

from django.contrib.auth.models import User
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from cleaning.labels import editing
from cleaning.models import Label
from portal.api.authentication import require_expert
from portal.api.base import READ_REPLIES, WRITE_REFUSALS, StationView, with_etag
from portal.api.fields import MomentField, SensorField, check_order
from portal.api.metadata import MetadataSerializer
from portal.api.paging import PageQuery, next_address, page_by_start, page_schema
from portal.api.queries import PeriodQuery, choice, touching


class LabelQuery(PeriodQuery, PageQuery):
    pass


class LabelSerializer(serializers.ModelSerializer):
    sensor = serializers.CharField(source="sensor.code")
    other_sensor = serializers.CharField(source="partner.code", allow_null=True, help_text="Of a swap.")
    grade = serializers.ChoiceField(Label.Grade.values)

    class Meta:
        model = Label
        read_only_fields = ("start", "end", "kind", "note", "source", "simulated", "created_at", "updated_at")
        fields = ("id", "sensor", "other_sensor", "grade", *read_only_fields)


class NewLabelSerializer(serializers.ModelSerializer):
    sensor = SensorField()
    other_sensor = SensorField(source="partner", required=False, allow_null=True, help_text="Of a swap.")
    start = MomentField()
    end = MomentField(is_end=True)
    grade = choice(Label.Grade.values, default=Label.Grade.BAD.value)

    class Meta:
        model = Label
        fields = ("sensor", "other_sensor", "start", "end", "grade", "kind", "note", "source", "simulated")

    def validate(self, label: dict[str, Any]) -> dict[str, Any]:
        check_order(label["start"], label["end"])
        if label.get("partner") == label["sensor"]:
            raise serializers.ValidationError({"other_sensor": "A swap names two different sensors."})
        return label


class Labels(StationView):
    @extend_schema(
        operation_id="labels",
        parameters=[LabelQuery],
        responses={
            200: page_schema("Label", LabelSerializer(many=True), metadata=MetadataSerializer()),
            **READ_REPLIES,
        },
    )
    @with_etag
    def get(self, request: Request, code: str) -> Response:
        """The labels that overlap the period, the earliest first. Of two, the one updated last holds."""
        query = self.parameters(LabelQuery)
        labels = Label.objects.filter(touching(query["selection"]), removed=False)
        found, following = page_by_start(labels.select_related("sensor", "partner"), "pk", query)
        return Response(
            {
                "next": next_address(request, following),
                "metadata": self.describe(query["selection"]).as_json(),
                "results": LabelSerializer(found, many=True).data,
            }
        )

    @extend_schema(
        operation_id="add_label",
        auth=[{"basicAuth": []}, {"cookieAuth": []}],  # type: ignore[list-item]
        request=NewLabelSerializer,
        responses={201: LabelSerializer, **WRITE_REFUSALS},
    )
    def post(self, request: Request, code: str) -> Response:
        """For the station's experts. The label overrides the model at once."""
        require_expert(request, self.station)
        given = NewLabelSerializer(data=request.data, context={"view": self})
        given.is_valid(raise_exception=True)
        label = Label(**given.validated_data)
        editing.add(self.station, [label], cast(User, request.user))
        return Response(LabelSerializer(label).data, status.HTTP_201_CREATED)
