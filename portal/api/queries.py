"""The parameters that choose part of a station's record."""

from typing import Any

from django.db.models import Q
from rest_framework import serializers

from portal.api.fields import MomentField, SensorField, check_order
from portal.exports.periods import Resolution
from portal.exports.selection import MEANING_OF_VALUES, Selection, Values
from stations.clock import EARLIEST, LATEST


def choice(options: list[str], **arguments: Any) -> serializers.ChoiceField:
    refusal = f"“{{input}}” is not one of {', '.join(options)}."
    return serializers.ChoiceField(options, error_messages={"invalid_choice": refusal}, **arguments)


class PeriodQuery(serializers.Serializer):
    sensor = serializers.ListField(
        child=SensorField(), required=False, help_text="A sensor's code; repeat for several. By default, all."
    )
    start = MomentField(required=False)
    end = MomentField(required=False, is_end=True)

    def validate(self, query: dict[str, Any]) -> dict[str, Any]:
        station = self.context["view"].station
        start, end = query.get("start", EARLIEST), query.get("end", LATEST)
        check_order(start, end)
        sensors = [s for s in station.sensors.all() if not query.get("sensor") or s in query["sensor"]]
        resolution = Resolution(query.get("resolution", Resolution.NATIVE))
        values = Values(query.get("values", Values.FILLED))
        return query | {"selection": Selection(station, sensors, start, end, resolution, values)}


class DownloadQuery(PeriodQuery):
    resolution = choice(
        [resolution.value for resolution in Resolution],
        default=Resolution.NATIVE.value,
        help_text="Hours, days and months are in the station's zone, and are given whole.",
    )
    values = choice(
        [values.value for values in Values],
        default=Values.FILLED.value,
        help_text=" ".join(f"`{name}`: {meaning}." for name, meaning in MEANING_OF_VALUES.items()),
    )


def touching(selection: Selection) -> Q:
    """Episodes or labels that overlap the period, and name one of the sensors."""
    named = Q(sensor__in=selection.sensors) | Q(partner__in=selection.sensors)
    return named & Q(end__gte=selection.start, start__lte=selection.end)
