"""Frozen releases. Nothing here changes or is deleted once it is written."""

from django.conf import settings
from django.db import models
from django.urls import reverse

from stations.models import Station


class Release(models.Model):
    LONGEST_NAME = 100

    station = models.ForeignKey(Station, models.PROTECT, related_name="releases")
    slug = models.SlugField(max_length=200, unique=True, help_text="Stays even if the station is renamed.")
    name = models.CharField(max_length=LONGEST_NAME)
    description = models.TextField(blank=True, max_length=5000)
    start = models.DateTimeField()
    end = models.DateTimeField()
    metadata = models.JSONField(help_text="The citation, model version and provisional periods.")
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True)
    created_at = models.DateTimeField()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("release", args=[self.slug])


class ReleaseFile(models.Model):
    release = models.ForeignKey(Release, models.PROTECT, related_name="files")
    extension = models.CharField(max_length=10)
    size = models.BigIntegerField(help_text="Bytes.")
    sha256 = models.CharField(max_length=64)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["release", "extension"], name="one_file_a_format")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("release-file", args=[self.release.slug, self.name])

    @property
    def name(self) -> str:
        return f"{self.release.slug}.{self.extension}"


class ReleasePart(models.Model):
    """Files live in the database, so that web servers need share no disk."""

    file = models.ForeignKey(ReleaseFile, models.PROTECT, related_name="parts")
    data = models.BinaryField(help_text="Zstandard.")

    def __str__(self) -> str:
        return f"Part of {self.file}"
