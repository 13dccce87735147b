from django.conf import settings
from django.db import models

from stations.models.stations import Sensor, Station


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

    station = models.ForeignKey(Station, models.CASCADE, related_name="events")
    sensor = models.ForeignKey(
        Sensor, models.PROTECT, null=True, blank=True, related_name="events", help_text="Empty for them all."
    )
    kind = models.CharField(max_length=10, choices=Kind)
    time = models.DateTimeField()
    serial_number = models.CharField(max_length=100, blank=True, help_text="Of the new sensor.")
    height = models.FloatField(null=True, blank=True, help_text="Metres above the ground, from then on.")
    note = models.TextField(blank=True, max_length=5000)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True)
    created_at = models.DateTimeField(auto_now_add=True)
    removed = models.BooleanField(default=False)

    class Meta:
        ordering = ["time", "pk"]

    def __str__(self) -> str:
        return f"{self.sensor or self.station}: {self.get_kind_display().lower()}"
