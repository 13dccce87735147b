from datetime import datetime
from typing import Self

from django.db import models
from django.utils import timezone

from cleaning.dbn.registry import DEFAULT_MODEL
from cleaning.models.trained import MODEL_CHOICES, TrainedModel
from stations.clock import from_seconds, to_seconds
from stations.models import Sensor, Station, Upload


class Cleaner(models.Model):
    """Which model cleans a station, and what it has published."""

    station = models.OneToOneField(Station, models.CASCADE, related_name="cleaner")
    model_name = models.CharField(
        "kind of model", max_length=20, choices=MODEL_CHOICES, default=DEFAULT_MODEL
    )
    model = models.ForeignKey(TrainedModel, models.SET_NULL, null=True, blank=True, related_name="+")
    model_is_pinned = models.BooleanField(default=False, help_text="An expert chose this version.")
    survey = models.BinaryField(
        default=b"", help_text="The lasting faults; empty while the model's own stand."
    )
    surveyed_at = models.DateTimeField(null=True, blank=True)
    surveyed_readings = models.PositiveBigIntegerField(default=0, help_text="The usable ones that it saw.")
    is_contradicted = models.BooleanField(default=False, help_text="The model learned from the wrong days.")
    habits = models.JSONField(default=list, blank=True, help_text="Daily effects that experts called good.")
    sequels = models.JSONField(default=list, blank=True, help_text="Where labelled faults go on.")
    doubts = models.JSONField(default=list, blank=True, help_text="Doubtful spans that the model let pass.")
    compared = models.JSONField(default=list, blank=True, help_text="What the last comparison saw of it.")

    stale_periods = models.JSONField(
        default=list, blank=True, help_text="Each with the revision that made it."
    )
    stale_from = models.DateTimeField(null=True, blank=True)
    stale_until = models.DateTimeField(null=True, blank=True)
    revision = models.PositiveBigIntegerField(default=0, help_text="Counts changes to what is cleaned.")

    published_model = models.ForeignKey(
        TrainedModel, models.SET_NULL, null=True, blank=True, related_name="+"
    )
    published_revision = models.PositiveBigIntegerField(default=0)
    withdrawals = models.JSONField(default=list, help_text="Each as its revision and its upload's id.")
    first = models.DateTimeField(null=True, blank=True)
    last = models.DateTimeField(null=True, blank=True)
    published_sensors = models.JSONField(
        default=dict, blank=True, help_text="By id, each one's first reading, step and phase."
    )
    changed_at = models.DateTimeField(null=True, blank=True, help_text="Of the results or the labels.")
    digest = models.JSONField(default=dict, blank=True, help_text="The last days, for the overview.")

    def __str__(self) -> str:
        return f"Cleaning of {self.station}"

    @classmethod
    def of(cls, station: Station) -> Self:
        return cls.objects.get_or_create(station=station)[0]

    @classmethod
    def locked(cls, station: Station) -> Self:
        """Whatever changes a station's results or labels takes this lock first, so none deadlock."""
        return cls.objects.select_for_update().get_or_create(station=station)[0]

    @property
    def stale(self) -> list[tuple[int, int, int]]:
        """Each period's start, end and revision. Release 0.1 kept one period for all."""
        if self.stale_from and self.stale_until and not self.stale_periods:
            return [(to_seconds(self.stale_from), to_seconds(self.stale_until), self.published_revision + 1)]
        return list(map(tuple, self.stale_periods))

    def keep_stale(self, periods: list[tuple[int, int, int]]) -> None:
        self.stale_periods = periods
        self.stale_from = from_seconds(min(start for start, _, _ in periods)) if periods else None
        self.stale_until = from_seconds(max(end for _, end, _ in periods)) if periods else None

    def note_withdrawal(self, upload: Upload) -> None:
        if upload.status == Upload.Status.STORED:
            self.withdrawals.append([self.revision, upload.pk])
            # Others may take the place of its readings, and leave their count as it was.
            self.surveyed_at, self.surveyed_readings = timezone.now(), 0
            self.save(update_fields=["withdrawals", "surveyed_at", "surveyed_readings"])

    @property
    def publishes_withdrawn(self) -> bool:
        return any(revision > self.published_revision for revision, _ in self.withdrawals)

    def is_tainted(self, model: TrainedModel) -> bool:
        """Whether it may have learned from an upload that has been withdrawn since."""
        since = [upload for revision, upload in self.withdrawals if revision > model.revision]
        return Upload.objects.filter(
            pk__in=since, created_at__lt=model.created_at, first__lte=model.last
        ).exists()


class Block(models.Model):
    """One sensor's values, as corrected, and verdicts for one UTC month."""

    sensor = models.ForeignKey(Sensor, models.CASCADE, db_index=False, related_name="blocks")
    month = models.BigIntegerField(help_text="Its first second, since 1970.")
    start = models.BigIntegerField()
    step = models.PositiveIntegerField()
    length = models.PositiveIntegerField()
    rows = models.PositiveIntegerField(null=True, help_text="The sensor's own, unless they are the grid's.")
    unevaluated = models.PositiveIntegerField(default=0, help_text="Readings that had only the checks.")
    usable = models.PositiveIntegerField(help_text="Readings that pass the sentinel and range checks.")
    model = models.ForeignKey(TrainedModel, models.SET_NULL, null=True)
    data = models.BinaryField()
    departures = models.BinaryField(default=b"", help_text="From what its references predict.")
    originals = models.BinaryField(default=b"", help_text="What was logged at the rows that are corrected.")
    questions = models.JSONField(default=list, help_text="The periods whose flags are only questions.")
    climatology = models.JSONField(null=True, help_text="The periods whose estimates rest on no reading.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["sensor", "month"], name="one_block_a_month")]

    def __str__(self) -> str:
        return f"Block of {self.sensor}"


class Checkpoint(models.Model):
    """The filter's state after the month before this one, from which this month's cleaning starts."""

    station = models.ForeignKey(Station, models.CASCADE, db_index=False, related_name="checkpoints")
    month = models.BigIntegerField()
    own = models.BinaryField()
    informed = models.BinaryField(help_text="The state without refused readings; empty if it is the same.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["station", "month"], name="one_checkpoint_a_month")]

    def __str__(self) -> str:
        return f"Checkpoint of {self.station}"


class DailySummary(models.Model):
    """One sensor's published record, day by day: see results/days.py."""

    sensor = models.OneToOneField(Sensor, models.CASCADE, related_name="+")
    timezone = models.CharField(max_length=64)
    first_day = models.IntegerField(help_text="Since 1970.")
    data = models.BinaryField()

    def __str__(self) -> str:
        return f"Days of {self.sensor}"


class Listed(models.Manager["Episode"]):
    def get_queryset(self) -> models.QuerySet["Episode"]:
        return super().get_queryset().filter(group=None)

    def matching(self, *conditions: models.Q, **lookups: object) -> models.QuerySet["Episode"]:
        """A group matches where one of its parts does."""
        singles = Episode.singles.filter(*conditions, **lookups)
        return self.filter(models.Q(pk__in=singles.values("pk")) | models.Q(pk__in=singles.values("group")))


class Singles(models.Manager["Episode"]):
    def get_queryset(self) -> models.QuerySet["Episode"]:
        return super().get_queryset().filter(is_group=False)


class Episode(models.Model):
    """A run of suspected readings with one cause, or a group of them: an outage, or a fault that recurs.

    `objects` is for lists, and has each group in place of its parts. `singles` has the parts in place of
    their group, and so says which sensor was flagged when.
    """

    class Verdict(models.TextChoices):
        UNDECIDED = "undecided"
        CONFIRMED = "confirmed"
        REJECTED = "rejected"

    class Status(models.TextChoices):
        FLAGGED = "flagged"
        QUESTION = "question"

    sensor = models.ForeignKey(Sensor, models.CASCADE, db_index=False, related_name="episodes")
    partner = models.ForeignKey(Sensor, models.SET_NULL, null=True, blank=True, related_name="+")
    start = models.DateTimeField()
    end = models.DateTimeField()
    kind = models.CharField(max_length=20)
    size = models.FloatField(null=True, blank=True, help_text="°C.")
    confidence = models.FloatField()
    readings = models.PositiveIntegerField()
    consequence = models.FloatField(help_text="Degree-hours of error, which order the review queue.")
    is_open = models.BooleanField(db_index=True)
    explanation = models.TextField()
    verdict = models.CharField(max_length=10, choices=Verdict, default=Verdict.UNDECIDED)
    is_question = models.BooleanField(default=False, help_text="Too unsure to flag its readings.")
    runs = models.JSONField(null=True, blank=True, help_text="If it comes and goes, the ends of each run.")
    is_outage = models.BooleanField(default=False, help_text="No sensor gave a temperature meanwhile.")
    is_group = models.BooleanField(default=False)
    group = models.ForeignKey("self", models.SET_NULL, null=True, blank=True, related_name="parts")

    every = models.Manager["Episode"]()
    objects = Listed()
    singles = Singles()

    class Meta:
        ordering = ["start", "sensor_id"]
        constraints = [
            models.UniqueConstraint(fields=["sensor", "start", "is_group"], name="one_episode_a_start")
        ]

    def __str__(self) -> str:
        return self.explanation

    @property
    def status(self) -> Status:
        """Confirming a question flags its readings."""
        is_unflagged = self.is_question and self.verdict != self.Verdict.CONFIRMED
        return self.Status.QUESTION if is_unflagged else self.Status.FLAGGED

    @classmethod
    def has_status(cls, status: str) -> models.Q:
        is_unflagged = models.Q(is_question=True) & ~models.Q(verdict=cls.Verdict.CONFIRMED)
        return is_unflagged if status == cls.Status.QUESTION else ~is_unflagged

    @property
    def periods(self) -> list[tuple[datetime, datetime]]:
        """What a single episode calls bad, without the good readings between its runs."""
        runs = [(from_seconds(start), from_seconds(end)) for start, end in self.runs or []]
        return [run for run in runs if run[0] <= self.end and run[1] >= self.start] or [
            (self.start, self.end)
        ]

    def is_twin_of(self, other: "Episode") -> bool:
        """A swap is an episode at each of its sensors."""
        is_mutual = (self.sensor_id, self.partner_id) == (other.partner_id, other.sensor_id)
        return is_mutual and self.kind == other.kind and self.start <= other.end and self.end >= other.start
