from datetime import datetime
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, StepValueValidator
from django.db import models
from django.urls import reverse

from stations import grid
from stations.clock import from_seconds
from stations.limits import HIGHEST, LOWEST


@cache
def timezone_names() -> frozenset[str]:
    return frozenset(available_timezones() - {"Factory", "localtime"})  # files, but not zones


def validate_timezone(name: str) -> None:
    if name not in timezone_names():
        raise ValidationError(f"“{name}” is not a time zone like UTC, Europe/Zurich or Etc/GMT+8.")


def validate_sentinels(sentinels: object) -> None:
    if not isinstance(sentinels, list) or any(type(value) not in (int, float) for value in sentinels):
        raise ValidationError("Give a list of numbers, such as [-53.3].")


def between(low: float, high: float) -> list[MinValueValidator | MaxValueValidator]:
    return [MinValueValidator(low), MaxValueValidator(high)]


class Station(models.Model):
    code = models.SlugField(unique=True, help_text="Used in addresses.")
    name = models.CharField(max_length=200)
    description = models.TextField(blank=True)
    latitude = models.FloatField(null=True, blank=True, validators=between(-90, 90))
    longitude = models.FloatField(null=True, blank=True, validators=between(-180, 180))
    elevation = models.FloatField(null=True, blank=True, help_text="Metres.")
    timezone = models.CharField(
        max_length=64,
        default="UTC",
        validators=[validate_timezone],
        help_text="For display and for daily values. Each upload has its own clock.",
    )
    step = models.PositiveIntegerField(
        default=grid.DEFAULT_STEP,
        validators=[*between(grid.SHORTEST_STEP, grid.DAY), StepValueValidator(grid.SHORTEST_STEP)],
        help_text="Seconds between the times that the model judges: the finest of its sensors' steps.",
    )
    phase = models.PositiveIntegerField(
        default=0, help_text="Seconds past a multiple of the step: 1800 for hourly readings at half past."
    )
    step_is_fixed = models.BooleanField(
        default=False, help_text="Until this is set, the step and phase follow the first readings."
    )
    silence_hours = models.PositiveIntegerField(
        default=6, help_text="Alert after this long without a reading; 0 for never."
    )
    simulated = models.BooleanField(default=False)
    public = models.BooleanField(
        default=True, help_text="Otherwise only its experts and the administrators can tell that it exists."
    )
    lends_readings = models.BooleanField(
        default=True, help_text="Other stations may be checked against it, and their gaps filled from it."
    )
    experts = models.ManyToManyField(settings.AUTH_USER_MODEL, blank=True, related_name="stations")
    remembered_options = models.JSONField(default=dict, blank=True, editable=False)
    remembered_orders = models.JSONField(default=dict, blank=True, editable=False)
    remembered_units = models.JSONField(default=dict, blank=True, editable=False)
    remembered_columns = models.JSONField(default=dict, blank=True, editable=False)
    remembered_scales = models.JSONField(default=dict, blank=True, editable=False)
    former_codes = models.JSONField(default=dict, blank=True, editable=False)

    class Meta:
        ordering = ["name", "code"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("station", args=[self.code])

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    def nearest_step(self, moment: datetime) -> datetime:
        slot = grid.nearest_slot(np.array(round(moment.timestamp() * 1000)), self.phase, self.step)
        return from_seconds(self.phase + int(slot) * self.step)


class Sensor(models.Model):
    LONGEST_CODE = 200

    class Statistic(models.TextChoices):
        INSTANT = "instant"
        MEAN = "mean"
        MINIMUM = "minimum"
        MAXIMUM = "maximum"

    station = models.ForeignKey(Station, models.CASCADE, related_name="sensors")
    code = models.CharField(max_length=LONGEST_CODE)
    height = models.FloatField(null=True, blank=True, help_text="Metres above the ground.")
    is_air = models.BooleanField(
        default=True,
        help_text="Anything but air temperature is checked only for error codes, and is no reference.",
    )
    low = models.FloatField("lowest possible, °C", default=LOWEST)
    high = models.FloatField("highest possible, °C", default=HIGHEST)
    sentinels = models.JSONField(
        default=list,
        blank=True,
        validators=[validate_sentinels],
        help_text="Error codes that lie inside the limits, such as [-53.3].",
    )
    statistic = models.CharField(
        max_length=10,
        choices=Statistic,
        blank=True,
        help_text="What a reading is; empty if unknown. A mean is stamped at the end of its interval.",
    )
    interval = models.PositiveIntegerField(
        null=True,
        blank=True,
        validators=between(1, grid.DAY),
        help_text="Seconds that a mean covers; empty if it is the sensor's step.",
    )
    step = models.PositiveIntegerField(
        null=True, editable=False, help_text="Seconds between its latest readings."
    )
    phase = models.PositiveIntegerField(
        null=True, editable=False, help_text="Seconds past a multiple of its step."
    )
    finest_step = models.PositiveIntegerField(
        null=True, editable=False, help_text="The finest that it has kept for long enough to matter."
    )

    class Meta:
        ordering = [models.F("height").asc(nulls_last=True), "pk"]
        constraints = [
            models.UniqueConstraint(fields=["station", "code"], name="one_sensor_a_code"),
            models.CheckConstraint(
                condition=models.Q(low__lt=models.F("high")),
                name="sensor_limits_in_order",
                violation_error_message="The lowest value must be below the highest.",
            ),
        ]

    def __str__(self) -> str:
        return self.code

    @property
    def covers_interval(self) -> bool:
        """Whether a reading stands for the time before its stamp."""
        return self.statistic not in ("", self.Statistic.INSTANT)
