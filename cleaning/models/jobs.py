from django.db import models
from django.utils import timezone

from stations.models import Station, Upload


class Job(models.Model):
    """Work to be done. The row is the truth; the broker's message only hurries it."""

    class Kind(models.TextChoices):
        IMPORT = "import", "Importing"
        WITHDRAW = "withdraw", "Withdrawing an upload"
        MERGE = "merge", "Merging two sensors"
        CLEAN = "clean", "Cleaning"
        TRAIN = "train", "Training"
        RETRAIN = "retrain", "Training a candidate"
        SURVEY = "survey", "Looking for lasting faults"
        COMPARE = "compare", "Comparing the stations"
        LEND = "lend", "Passing readings to neighbours"
        SCORE = "score", "Scoring"
        ALERT = "alert", "Sending an alert"
        RELEASE = "release", "Making a release"

    class Status(models.TextChoices):
        WAITING = "waiting"
        RUNNING = "running"
        DONE = "done"
        REFUSED = "refused"  # the input was at fault, so trying again cannot help
        FAILED = "failed"

    class Queue(models.TextChoices):
        LIVE = "live"
        SLOW = "slow"

    UNFINISHED = (Status.WAITING, Status.RUNNING)

    kind = models.CharField(max_length=10, choices=Kind)
    station = models.ForeignKey(Station, models.CASCADE, related_name="jobs")
    upload = models.ForeignKey(Upload, models.CASCADE, null=True, blank=True, related_name="jobs")
    arguments = models.JSONField(default=dict, blank=True)
    queue = models.CharField(max_length=4, choices=Queue)
    lane = models.CharField(max_length=10, help_text="A station runs one job of a lane at a time.")
    status = models.CharField(max_length=8, choices=Status, default=Status.WAITING, db_index=True)
    message = models.TextField(blank=True, help_text="Its outcome, or the cause of its failure.")
    progress = models.FloatField(default=0)
    attempts = models.PositiveIntegerField(default=0)
    claim = models.UUIDField(null=True, blank=True)
    created_at = models.DateTimeField(auto_now_add=True)
    due_at = models.DateTimeField(default=timezone.now)
    sent_at = models.DateTimeField(null=True, blank=True)
    alive_at = models.DateTimeField(null=True, blank=True)
    finished_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["station", "lane"], condition=models.Q(status="running"), name="one_job_a_lane"
            ),
            models.UniqueConstraint(
                fields=["kind"], condition=models.Q(status="running", kind="compare"), name="one_comparison"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} at {self.station}"

    @property
    def is_finished(self) -> bool:
        return self.status not in self.UNFINISHED
