from django.db import models
from django.urls import reverse

from stations.formats.types import Origin


class Stream(models.Model):
    """One table of one logger, at one station."""

    LONGEST_NAME = 100

    class Status(models.TextChoices):
        ACCEPTED = "accepted", "Accepted"
        HELD = "held", "Held"
        IGNORED = "ignored", "Ignored"

    station = models.ForeignKey("Station", models.CASCADE, related_name="streams")
    serial = models.CharField(max_length=LONGEST_NAME, blank=True, db_index=True)
    table = models.CharField(max_length=LONGEST_NAME, blank=True)
    site = models.CharField(max_length=LONGEST_NAME, blank=True, help_text="The logger's own name.")
    status = models.CharField(max_length=8, choices=Status, default=Status.ACCEPTED)
    heading = models.BinaryField(default=b"", help_text="A TOA5's four lines, for files that lack them.")
    last_rows = models.JSONField(default=list, blank=True, help_text="The latest stamps and record numbers.")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["station", "serial", "table", "site"], name="one_stream_an_origin"
            )
        ]

    def __str__(self) -> str:
        return self.origin_words(self.origin)

    def get_absolute_url(self) -> str:
        return reverse("stream", args=[self.station.code, self.pk])

    @property
    def origin(self) -> Origin:
        return Origin(self.serial, self.table, self.site)

    @staticmethod
    def origin_words(origin: Origin) -> str:
        logger = " ".join(filter(None, ["logger", origin.serial, origin.site and f"“{origin.site}”"]))
        if not origin.table:
            return logger
        return f"table {origin.table}" + (f" of {logger}" if origin.serial or origin.site else "")


class Feed(models.Model):
    """The sensor that a stream's column goes to, whatever that sensor is called later."""

    stream = models.ForeignKey(Stream, models.CASCADE, related_name="feeds")
    column = models.TextField()
    sensor = models.ForeignKey("Sensor", models.CASCADE, related_name="feeds")

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["stream", "column"], name="one_sensor_a_column")]

    def __str__(self) -> str:
        return f"{self.column} to {self.sensor}"
