from typing import Any

from django.conf import settings
from django.db import models
from django.db.models.signals import pre_delete
from django.dispatch import receiver
from django.urls import reverse


class Upload(models.Model):
    """A file or a posted batch, kept byte for byte."""

    class Status(models.TextChoices):
        DRAFT = "draft", "Not yet imported"
        WAITING = "waiting", "Being imported"
        STORED = "stored", "Stored"
        NOTHING_NEW = "nothing_new", "Nothing new"
        REFUSED = "refused", "Refused"
        WITHDRAWN = "withdrawn", "Withdrawn"
        HELD = "held", "Held"
        IGNORED = "ignored", "Ignored"

    IN_USE = (Status.STORED, Status.NOTHING_NEW)

    station = models.ForeignKey("Station", models.CASCADE, related_name="uploads")
    name = models.CharField(max_length=255)
    size = models.BigIntegerField()
    sha256 = models.CharField(max_length=64)
    sender = models.CharField(max_length=200, blank=True, help_text="The person, token or folder.")
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True)
    created_at = models.DateTimeField(auto_now_add=True)
    status = models.CharField(max_length=12, choices=Status, default=Status.WAITING)
    campaign = models.ForeignKey("Campaign", models.SET_NULL, null=True, blank=True, related_name="uploads")
    attended = models.BooleanField(default=False, help_text="A person chose its station, so it is not held.")
    stream = models.ForeignKey("Stream", models.SET_NULL, null=True, blank=True, related_name="uploads")
    stream_was_sought = models.BooleanField(default=False, help_text="Not so for what release 0.1 stored.")
    heading = models.BinaryField(default=b"", help_text="Its stream's, if it came without one.")

    options = models.JSONField(default=dict, blank=True, help_text="How it is read, its clock included.")
    columns = models.JSONField(default=dict, blank=True, help_text="The sensor code for each column.")
    uses_remembered = models.BooleanField(default=True, help_text="Earlier answers fill what is left open.")
    teaches = models.BooleanField(default=False, help_text="A person's answers, which the station keeps.")
    left_out = models.JSONField(default=list, blank=True, help_text="The columns that were not read.")
    trust_clock = models.BooleanField(default=False, help_text="Its early dates are true, not a reset.")
    flag_credit = models.CharField(
        max_length=200, blank=True, help_text="If set, the file's own flags become labels with this credit."
    )

    shaped_step = models.BooleanField(default=False, help_text="The station's step was derived from it.")
    report = models.JSONField(default=dict, blank=True)
    first = models.DateTimeField(null=True, blank=True)
    last = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("upload-detail", args=[self.station.code, self.pk])

    @property
    def can_be_withdrawn(self) -> bool:
        return self.status in self.IN_USE


class UploadPart(models.Model):
    """Files live in the database, so that workers need share no disk."""

    upload = models.ForeignKey(Upload, models.CASCADE, related_name="parts")
    data = models.BinaryField(help_text="Zstandard.")

    def __str__(self) -> str:
        return f"Part of {self.upload}"


@receiver(pre_delete, sender=Upload)
def hand_on_parts(instance: Upload, **_: Any) -> None:
    """A file that holds several stations is kept with its first upload, and the later ones still need it."""
    later = Upload.objects.filter(sha256=instance.sha256, pk__gt=instance.pk, parts=None)
    if heir := later.order_by("pk").first():
        instance.parts.update(upload=heir)


class WatchedFile(models.Model):
    """How much of a growing file has been taken."""

    station = models.ForeignKey("Station", models.CASCADE)
    name = models.CharField(max_length=255)
    size = models.BigIntegerField(default=0)
    modified = models.FloatField(default=0)
    taken = models.BigIntegerField(default=0)
    taken_sha256 = models.CharField(max_length=64, blank=True)
    header_size = models.BigIntegerField(null=True, help_text="Empty if the file can only be read whole.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["station", "name"], name="one_watch_a_file")]

    def __str__(self) -> str:
        return self.name
