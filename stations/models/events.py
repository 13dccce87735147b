from datetime import timedelta

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone

from stations.models.history import HistoryEntry
from stations.models.stations import Sensor, Station, between

# A put out that is dated today counts from tonight, on a clock that may be ahead of the server's.
FURTHEST_AHEAD = timedelta(days=1)


class Event(models.Model):
    """An entry in a station's field log."""

    class Kind(models.TextChoices):
        PUT_OUT = "put_out", "Put out"
        TAKEN_IN = "taken_in", "Taken in"
        VISITED = "visited", "Visited"
        REPLACED = "replaced", "Replaced"
        MOVED = "moved", "Moved"
        CALIBRATED = "calibrated", "Calibrated"
        RETIRED = "retired", "Retired"

    DEPLOYING = (Kind.PUT_OUT, Kind.TAKEN_IN, Kind.RETIRED)
    CHANGING = (Kind.REPLACED, Kind.MOVED, Kind.CALIBRATED)
    LONGEST_NOTE = 5000

    station = models.ForeignKey(Station, models.CASCADE, related_name="events")
    sensor = models.ForeignKey(
        Sensor, models.PROTECT, null=True, blank=True, related_name="events", help_text="Empty for them all."
    )
    kind = models.CharField(max_length=10, choices=Kind)
    time = models.DateTimeField()
    serial_number = models.CharField(max_length=100, blank=True, help_text="Of the new sensor.")
    height = models.FloatField(
        null=True,
        blank=True,
        validators=between(-10, 1000),
        help_text="Metres above the ground, from then on.",
    )
    note = models.TextField(blank=True, max_length=LONGEST_NOTE)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True)
    source = models.CharField(max_length=200, blank=True, help_text="Who is credited.")
    created_at = models.DateTimeField(auto_now_add=True)
    removed = models.BooleanField(default=False)
    version = models.PositiveIntegerField(default=1)

    class Meta:
        ordering = ["time", "pk"]

    def __str__(self) -> str:
        return f"{self.sensor or self.station}: {self.get_kind_display().lower()}"

    @property
    def details(self) -> str:
        serial = f"Serial number {self.serial_number}." if self.serial_number else ""
        height = "" if self.height is None else f"Height {self.height:g} m."
        return " ".join(filter(None, [serial, height, self.note]))

    def clean(self) -> None:
        if self.time and self.time > timezone.now() + FURTHEST_AHEAD:
            raise ValidationError({"time": "This is in the future. The log is of what has happened."})
        if self.height is not None and not self.sensor_id:
            sensors = list(self.station.sensors.all())
            if len(sensors) != 1:
                raise ValidationError({"sensor": "Name the sensor that has this height."})
            self.sensor = sensors[0]


class EventChange(HistoryEntry):
    event = models.ForeignKey(Event, models.CASCADE, related_name="changes")
    batch = models.UUIDField(db_index=True, help_text="Shared by the events of one import.")

    class Meta:
        ordering = ["version"]
        constraints = [
            models.UniqueConstraint(fields=["event", "version"], name="one_event_change_a_version")
        ]

    def __str__(self) -> str:
        return f"{self.action} {self.event}"


class FormerHeight(models.Model):
    """What a sensor had before the log gave it a height, and has again if those events are removed."""

    sensor = models.OneToOneField(Sensor, models.CASCADE, related_name="+")
    height = models.FloatField(null=True)

    def __str__(self) -> str:
        return f"Former height of {self.sensor}"
