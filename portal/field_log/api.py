"""The field log in the API."""

from typing import Any, cast

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F, Q
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from cleaning.field_log import recording
from cleaning.field_log.effects import Effect
from cleaning.models import Cleaner
from portal.api.authentication import require_expert
from portal.api.base import READ_REPLIES, WRITE_REFUSALS, StationView, with_etag
from portal.api.fields import MomentField, SensorField
from portal.api.paging import PageQuery, next_address, page_by_start, page_schema
from portal.api.queries import PeriodQuery
from stations.formats.event_kinds import kind_in
from stations.models import Event

KINDS = f"One of {', '.join(Event.Kind.values)}."
GIVEN = ("sensor", "kind", "time", "serial_number", "height", "note")


class KindField(serializers.CharField):
    def __init__(self, **options: Any) -> None:
        super().__init__(help_text=f"{KINDS} Case and spaces do not matter.", **options)

    def to_internal_value(self, data: Any) -> str:
        try:
            return kind_in(super().to_internal_value(data))
        except ValueError as error:
            raise serializers.ValidationError(str(error)) from None


class EventQuery(PeriodQuery, PageQuery):
    kind = KindField(required=False)


class EventSerializer(serializers.ModelSerializer):
    sensor = serializers.CharField(source="sensor.code", allow_null=True, help_text="Null for them all.")
    kind = serializers.CharField(help_text=KINDS)

    class Meta:
        model = Event
        read_only_fields = ("time", "serial_number", "height", "note", "source", "created_at")
        fields = ("id", "sensor", "kind", *read_only_fields)


class AddedEventSerializer(EventSerializer):
    readings_refused = serializers.SerializerMethodField(help_text="Newly bad, as not in the field.")
    readings_restored = serializers.SerializerMethodField(help_text="Left to the model again.")

    class Meta(EventSerializer.Meta):
        fields = (*EventSerializer.Meta.fields, "readings_refused", "readings_restored")  # type: ignore[assignment]

    def get_readings_refused(self, event: Event) -> int:
        return self.context["effect"].readings_refused

    def get_readings_restored(self, event: Event) -> int:
        return self.context["effect"].readings_restored


class NewEventSerializer(serializers.ModelSerializer):
    sensor = SensorField(required=False, allow_null=True, allow_blank=True, help_text="By default, all.")
    kind = KindField()
    time = MomentField()

    class Meta:
        model = Event
        fields = (*GIVEN, "source")

    def to_internal_value(self, data: Any) -> dict[str, Any]:
        """A misspelt `sensor` must not retire the whole station."""
        if isinstance(data, dict) and (unknown := sorted(set(data) - set(self.fields))):
            raise serializers.ValidationError(
                {unknown[0]: f"There is no such field. Use {', '.join(self.fields)}."}
            )
        given = super().to_internal_value(data)
        if given["kind"] == Event.Kind.PUT_OUT:
            cast(MomentField, self.fields["time"]).is_end = True
            given["time"] = self.fields["time"].run_validation(data["time"])
        return given

    def event(self) -> Event:
        self.is_valid(raise_exception=True)
        event = Event(station=self.context["view"].station, **self.validated_data)
        try:
            event.clean()
        except ValidationError as error:
            raise serializers.ValidationError(error.message_dict) from None
        return event


class Events(StationView):
    @extend_schema(
        operation_id="events",
        auth=[],
        parameters=[EventQuery],
        responses={200: page_schema("Event", EventSerializer(many=True)), **READ_REPLIES},
    )
    @with_etag
    def get(self, request: Request, code: str) -> Response:
        """The field log, the earliest first. A sensor's events include those of the whole station."""
        query = self.parameters(EventQuery)
        chosen = query["selection"]
        events = self.station.events.filter(
            Q(sensor=None) | Q(sensor__in=chosen.sensors),
            kind__in=[query["kind"]] if "kind" in query else Event.Kind.values,
            time__range=(chosen.start, chosen.end),
            removed=False,
        )
        found, following = page_by_start(
            events.annotate(start=F("time")).select_related("sensor"), "pk", query
        )
        return Response(
            {"next": next_address(request, following), "results": EventSerializer(found, many=True).data}
        )

    @extend_schema(
        operation_id="add_event",
        auth=[{"basicAuth": []}, {"cookieAuth": []}],  # type: ignore[list-item]
        request=NewEventSerializer,
        responses={200: AddedEventSerializer, 201: AddedEventSerializer, **WRITE_REFUSALS},
    )
    def post(self, request: Request, code: str) -> Response:
        """For the station's experts. It acts at once. One that is in the log already is answered with 200."""
        require_expert(request, self.station)
        event = NewEventSerializer(data=request.data, context={"view": self}).event()
        with transaction.atomic():
            Cleaner.locked(self.station)
            same = self.station.events.filter(
                removed=False, **{name: getattr(event, name) for name in GIVEN}
            ).first()
            effect = (
                Effect([], []) if same else recording.add(self.station, [event], cast(User, request.user))
            )
        reply = AddedEventSerializer(same or event, context={"effect": effect}).data
        return Response(reply, status.HTTP_200_OK if same else status.HTTP_201_CREATED)
