"""A JSON batch of readings, checked and turned into the long CSV that the importer reads."""

import csv
import io
import json
import math
from datetime import UTC, datetime
from typing import Any

from rest_framework import exceptions, serializers

from stations.clock import parse_moment
from stations.formats.cells import spreadsheet_safe
from stations.models import Sensor

MOST_READINGS = 100_000


class InstantField(serializers.DateTimeField):
    def to_internal_value(self, value: Any) -> datetime:
        try:
            moment = parse_moment(str(value), UTC)
            has_offset = datetime.fromisoformat(str(value).strip()).tzinfo is not None
        except ValueError as error:
            raise serializers.ValidationError(str(error)) from None
        if not has_offset:
            raise serializers.ValidationError(
                f"“{value}” has no offset from UTC: end it with Z or, say, -08:00."
            )
        return moment


class CelsiusField(serializers.FloatField):
    def to_internal_value(self, data: Any) -> float:
        if isinstance(data, bool):
            self.fail("invalid")
        return super().to_internal_value(data)

    def validate_empty_values(self, data: Any) -> tuple[bool, Any]:
        """Loggers write NaN, with or without quotes, for a reading that they could not take."""
        is_nan = isinstance(data, str | float) and str(data).lower() == "nan"
        return super().validate_empty_values(None if is_nan else data)


class PostedReadingSerializer(serializers.Serializer):
    time = InstantField(help_text="With Z or an offset.")
    sensor = serializers.CharField(max_length=Sensor.LONGEST_CODE, help_text="A new code adds a sensor.")
    value = CelsiusField(allow_null=True, help_text="°C, or the logger's error code; null for no reading.")

    def validate_sensor(self, code: str) -> str:
        if not code.isprintable():
            raise serializers.ValidationError("A sensor's code is one line of printable text.")
        return code

    def validate_value(self, value: float | None) -> float | None:
        if value is not None and not math.isfinite(value):
            raise serializers.ValidationError("Give a finite number, or null for no reading.")
        return value


class BatchSerializer(serializers.Serializer):
    readings = serializers.ListField(child=PostedReadingSerializer(), min_length=1, max_length=MOST_READINGS)


def looks_like_json(body: bytes) -> bool:
    return body.removeprefix(b"\xef\xbb\xbf").lstrip().startswith((b"{", b"["))


def to_csv(body: bytes) -> bytes:
    try:
        sent = json.loads(body)
    except (ValueError, RecursionError) as error:
        raise exceptions.ParseError(f"The body is not JSON: {error}.") from None
    batch = BatchSerializer(data={"readings": sent} if isinstance(sent, list) else sent)
    batch.is_valid(raise_exception=True)
    text = io.StringIO()
    writer = csv.DictWriter(text, ["time", "sensor", "value"], lineterminator="\n")
    writer.writeheader()
    for reading in batch.validated_data["readings"]:
        time = reading["time"].isoformat(timespec="milliseconds").replace("+00:00", "Z")
        writer.writerow(
            {"time": time, "sensor": spreadsheet_safe(reading["sensor"]), "value": reading["value"]}
        )
    return text.getvalue().encode()
