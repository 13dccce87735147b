"""Runs of suspected readings, each with one cause."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from cleaning.models import Episode
from cleaning.pipeline.label_kinds import KINDS
from portal.api.base import READ_REPLIES, StationView, with_etag
from portal.api.metadata import MetadataSerializer
from portal.api.paging import PageQuery, next_address, page_by_start, page_schema
from portal.api.queries import PeriodQuery, choice, touching

STATUS = "A question is a suspected fault whose readings are not flagged, unless an expert confirms it."


class EpisodeQuery(PeriodQuery, PageQuery):
    kind = choice(list(KINDS), required=False)
    verdict = choice(Episode.Verdict.values, required=False, help_text="What an expert has made of it.")
    status = choice(Episode.Status.values, default=Episode.Status.FLAGGED.value, help_text=STATUS)


class PartSerializer(serializers.ModelSerializer):
    sensor = serializers.CharField(source="sensor.code")

    class Meta:
        model = Episode
        read_only_fields = ("start", "end", "kind", "size", "readings", "verdict")
        fields = ("sensor", *read_only_fields)


class EpisodeSerializer(serializers.ModelSerializer):
    parts = PartSerializer(
        many=True, help_text="Of an outage or a recurring fault: each sensor and occasion."
    )
    sensor = serializers.CharField(source="sensor.code")
    other_sensor = serializers.CharField(source="partner.code", allow_null=True, help_text="Of a swap.")
    status = serializers.ChoiceField(Episode.Status.values, help_text=STATUS)

    class Meta:
        model = Episode
        read_only_fields = (
            *("start", "end", "kind", "size", "confidence", "readings"),
            *("consequence", "is_open", "explanation", "verdict"),
        )
        fields = ("sensor", "other_sensor", *read_only_fields, "status", "parts")


class Episodes(StationView):
    @extend_schema(
        operation_id="episodes",
        parameters=[EpisodeQuery],
        responses={
            200: page_schema("Episode", EpisodeSerializer(many=True), metadata=MetadataSerializer()),
            **READ_REPLIES,
        },
    )
    @with_etag
    def get(self, request: Request, code: str) -> Response:
        """The faults or the questions that overlap the period, the earliest first."""
        query = self.parameters(EpisodeQuery)
        kind, verdict = ({name: query[name]} if name in query else {} for name in ("kind", "verdict"))
        matching = Episode.objects.matching(touching(query["selection"]), **kind)
        episodes = matching.filter(Episode.has_status(query["status"]), **verdict).prefetch_related(
            "parts__sensor"
        )
        found, following = page_by_start(episodes.select_related("sensor", "partner"), "sensor_id", query)
        return Response(
            {
                "next": next_address(request, following),
                "metadata": self.describe(query["selection"]).as_json(),
                "results": EpisodeSerializer(found, many=True).data,
            }
        )
