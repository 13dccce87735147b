"""The parameters that choose part of a station's record."""

from typing import Any

from django.db.models import Q
from rest_framework import serializers

from portal.api.fields import MomentField, MomentText, SensorField, check_order
from portal.exports.choosing import ChoiceError, options_in, selections
from portal.exports.periods import Resolution
from portal.exports.selection import MEANING_OF_VALUES, Layout, Selection, Values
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
        return query | {"selection": Selection(station, sensors, start, end, **options_in(query))}


class TableOptions(serializers.Serializer):
    resolution = choice(
        [resolution.value for resolution in Resolution],
        default=Resolution.NATIVE.value,
        help_text="Hours, days and months are in the station's zone, and are given whole.",
    )
    values = choice(
        [values.value for values in Values],
        required=False,
        help_text=" ".join(f"`{name}`: {meaning}." for name, meaning in MEANING_OF_VALUES.items())
        + " By default `filled`, or `accepted` in the wide layout.",
    )
    layout = choice(
        [layout.value for layout in Layout],
        default=Layout.LONG.value,
        help_text="`long`: a row for each time and sensor. `wide`: a column for each sensor.",
    )
    local_time = serializers.BooleanField(
        default=False, help_text="Adds the time on the station's clock, with its offset from UTC."
    )


class DownloadQuery(PeriodQuery, TableOptions):
    pass


class NetworkQuery(TableOptions):
    station = serializers.ListField(
        child=serializers.CharField(),
        error_messages={"required": "Name at least one, as in ?station=ridge&station=valley."},
        help_text="A station's code; repeat for several.",
    )
    sensor = serializers.ListField(
        child=serializers.CharField(trim_whitespace=False),
        required=False,
        help_text="A code, or `station.sensor` for one station's; repeat for several. By default, all.",
    )
    start = MomentText(required=False)
    end = MomentText(required=False, is_end=True)

    def validate(self, query: dict[str, Any]) -> dict[str, Any]:
        stations = [self.context["view"].find_station(code) for code in dict.fromkeys(query["station"])]
        try:
            return {"selections": selections(stations, query, named=True)}
        except ChoiceError as error:
            raise serializers.ValidationError({error.parameter: str(error)}) from None


def touching(selection: Selection) -> Q:
    """Episodes or labels that overlap the period, and name one of the sensors."""
    named = Q(sensor__in=selection.sensors) | Q(partner__in=selection.sensors)
    return named & Q(end__gte=selection.start, start__lte=selection.end)
