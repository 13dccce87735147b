from typing import Any

from django.conf import settings
from django.db import models

from cleaning.pipeline.corrections import OPEN, Mend
from stations.clock import to_seconds
from stations.models import Sensor, Station
from stations.models.history import HistoryEntry


class Correction(models.Model):
    """An expert's word on how to mend a sensor's readings. Both ends are included."""

    class Kind(models.TextChoices):
        OFFSET = "offset", "Offset"
        DRIFT = "drift", "Linear drift"
        GAIN = "gain", "Gain"
        UNIT = "unit", "Unit"
        SHIFT = "time_shift", "Time shift"
        EXCHANGE = "exchange", "Exchange of two sensors"

    class Unit(models.TextChoices):
        FAHRENHEIT = "F", "°F"
        KELVIN = "K", "Kelvin"

    FIGURES = ("offset", "end_offset", "gain", "unit", "shift", "partner")

    sensor = models.ForeignKey(Sensor, models.PROTECT, related_name="corrections")
    kind = models.CharField(max_length=10, choices=Kind)
    start = models.DateTimeField()
    end = models.DateTimeField(null=True, blank=True, help_text="Empty while the fault goes on.")
    offset = models.FloatField(null=True, blank=True, help_text="°C to add; for a drift, at its start.")
    end_offset = models.FloatField(null=True, blank=True, help_text="°C to add at a drift's end.")
    gain = models.FloatField(null=True, blank=True, help_text="What to multiply by, in °C.")
    unit = models.CharField(max_length=1, choices=Unit, blank=True, help_text="What they are really in.")
    shift = models.BigIntegerField(null=True, blank=True, help_text="Seconds to add to each stamp.")
    partner = models.ForeignKey(
        Sensor,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="An exchange's other sensor.",
    )
    note = models.TextField(blank=True, max_length=5000)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True)
    author_name = models.CharField(max_length=200, blank=True)
    created_at = models.DateTimeField(auto_now_add=True)
    version = models.PositiveIntegerField(default=1)
    removed = models.BooleanField(default=False)

    class Meta:
        ordering = ["start", "pk"]

    def __str__(self) -> str:
        return f"{self.sensor}: {self.text}"

    @property
    def mend(self) -> Mend:
        figures: dict[str, Any] = {name: getattr(self, name) for name in self.FIGURES if name != "partner"}
        return Mend(
            str(self.kind),
            self.sensor_id,
            to_seconds(self.start),
            to_seconds(self.end) if self.end else OPEN,
            partner=self.partner_id,
            **{name: figure for name, figure in figures.items() if figure},
        )

    @property
    def text(self) -> str:
        """As in the `correction` column."""
        return self.mend.text(self.partner.code if self.partner else "")


class CorrectionChange(HistoryEntry):
    correction = models.ForeignKey(Correction, models.CASCADE, related_name="changes")

    class Meta:
        ordering = ["version"]
        constraints = [
            models.UniqueConstraint(fields=["correction", "version"], name="one_correction_change_a_version")
        ]

    def __str__(self) -> str:
        return f"{self.action} {self.correction}"


class CorrectionSet(models.Model):
    """All of a station's corrections at one time. It is made together with surveys that have seen it."""

    station = models.ForeignKey(Station, models.CASCADE, related_name="correction_sets")
    figures = models.JSONField()
    earlier_sequels = models.JSONField(default=list, help_text="Under the set before it, for an undo.")
    created_at = models.DateTimeField(auto_now_add=True)
    published_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Corrections of {self.station}"

    @property
    def mends(self) -> list[Mend]:
        return [Mend(**one) for one in self.figures]
