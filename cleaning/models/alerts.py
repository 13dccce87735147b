from django.conf import settings
from django.core.validators import URLValidator
from django.db import models

from stations.models import Sensor, Station


class Subscription(models.Model):
    """An expert's wish to be emailed about a station."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="subscriptions")
    station = models.ForeignKey(Station, models.CASCADE, related_name="subscriptions")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "station"], name="one_subscription_a_station")]

    def __str__(self) -> str:
        return f"{self.user} to {self.station}"


class Webhook(models.Model):
    name = models.CharField(max_length=100)
    url = models.CharField("address", max_length=500, validators=[URLValidator(["http", "https"])])
    station = models.ForeignKey(
        Station, models.CASCADE, null=True, blank=True, help_text="Leave empty for every public station."
    )

    def __str__(self) -> str:
        return self.name


class Alert(models.Model):
    """Something that subscribers were told, kept so that they are told once."""

    class Event(models.TextChoices):
        OPENED = "fault_opened"
        ENDED = "fault_ended"
        SILENT = "station_silent"
        HELD = "stream_held"

    station = models.ForeignKey(Station, models.CASCADE, related_name="alerts")
    sensor = models.ForeignKey(Sensor, models.CASCADE, null=True, blank=True)
    event = models.CharField(max_length=20, choices=Event)
    start = models.DateTimeField()
    end = models.DateTimeField()
    text = models.TextField()
    awaits_end = models.BooleanField(default=False)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.text
