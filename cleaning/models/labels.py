from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone

from stations.models import Sensor, Station, Upload
from stations.models.history import HistoryEntry


class Judgement(models.Model):
    """Someone's word on a period, both ends included."""

    start = models.DateTimeField()
    end = models.DateTimeField()
    source = models.CharField(max_length=200, blank=True, help_text="Who is credited.")
    simulated = models.BooleanField(default=False, help_text="Is scored against, but overrides nothing.")
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True)
    created_at = models.DateTimeField(auto_now_add=True)
    removed = models.BooleanField(default=False)

    class Meta:
        abstract = True

    def clean(self) -> None:
        if self.start and self.end and self.end < self.start:
            raise ValidationError({"end": "The end is before the start."})


class Label(Judgement):
    class Grade(models.TextChoices):
        VERY_BAD = "very_bad", "Very bad"
        BAD = "bad", "Bad"
        GOOD = "good", "Good"
        VERY_GOOD = "very_good", "Very good"
        UNSCORED = "unscored", "No verdict"

    FAULTY = (Grade.BAD, Grade.VERY_BAD)
    LONGEST_KIND = 40

    sensor = models.ForeignKey(Sensor, models.PROTECT, related_name="labels")
    partner = models.ForeignKey(
        Sensor, models.PROTECT, null=True, blank=True, related_name="+", help_text="A swap's other sensor."
    )
    grade = models.CharField(max_length=10, choices=Grade)
    kind = models.CharField(max_length=LONGEST_KIND, blank=True)
    note = models.TextField(blank=True, max_length=5000)
    upload = models.ForeignKey(Upload, models.SET_NULL, null=True, blank=True, related_name="labels")
    version = models.PositiveIntegerField(default=1)
    updated_at = models.DateTimeField(
        default=timezone.now, help_text="Of overlapping labels, the latest holds."
    )

    class Meta:
        ordering = ["start", "pk"]

    def __str__(self) -> str:
        return f"{self.sensor}: {self.get_grade_display().lower()}"

    def clean(self) -> None:
        super().clean()
        if self.partner_id and self.partner_id == self.sensor_id:
            raise ValidationError("A swap names two different sensors.")


class LabelChange(HistoryEntry):
    label = models.ForeignKey(Label, models.CASCADE, related_name="changes")

    class Meta:
        ordering = ["version"]
        constraints = [models.UniqueConstraint(fields=["label", "version"], name="one_change_a_version")]

    def __str__(self) -> str:
        return f"{self.action} {self.label}"


class Review(Judgement):
    """A period that was looked through: in it, a reading with no label is sound."""

    station = models.ForeignKey(Station, models.CASCADE, related_name="reviews")

    class Meta:
        ordering = ["start", "pk"]

    def __str__(self) -> str:
        return f"Review of {self.station}"
