"""Values that are read in the light of a station: its time zone and its sensors."""

import re
from datetime import datetime
from typing import Any

from rest_framework import serializers

from stations.clock import parse_moment
from stations.models import Sensor

# An unescaped + in an address arrives as a space.
LOST_PLUS = re.compile(r"(?<=:\d\d) (?=\d\d:\d\d$)")


class MomentText(serializers.CharField):
    """Left as text, for stations whose zones may differ."""

    def __init__(self, *, is_end: bool = False, **options: Any) -> None:
        self.is_end = is_end
        about = "An ISO date or time, included; in the station's zone unless it has an offset."
        super().__init__(help_text=about + (" A date includes its whole day." if is_end else ""), **options)

    def to_internal_value(self, data: Any) -> str:
        return LOST_PLUS.sub("+", super().to_internal_value(data))


class MomentField(MomentText):
    def run_validation(self, *data: Any) -> datetime:
        text = super().run_validation(*data)
        try:
            return parse_moment(text, self.context["view"].station.zone, is_end=self.is_end)
        except ValueError as error:
            raise serializers.ValidationError(str(error)) from None


class SensorField(serializers.CharField):
    def __init__(self, **options: Any) -> None:
        super().__init__(trim_whitespace=False, **options)

    def run_validation(self, *data: Any) -> Sensor | None:
        code = super().run_validation(*data)
        station = self.context["view"].station
        sensors = {sensor.code: sensor for sensor in station.sensors.all()}
        if code and code not in sensors and code.removeprefix(f"{station.code}.") in sensors:
            code = code.removeprefix(f"{station.code}.")  # as on the route for several stations
        if code and code not in sensors:
            known = ", ".join(sensors) or "none yet"
            raise serializers.ValidationError(f"There is no sensor “{code}”. The station has {known}.")
        return sensors.get(code)


def check_order(start: datetime, end: datetime) -> None:
    if end < start:
        raise serializers.ValidationError({"end": "The end is before the start."})
