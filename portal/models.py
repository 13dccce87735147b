"""Frozen releases. Once one is written, only its DOI and the mark that it is superseded can change."""

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from portal.exports.credit import Author, doi_address
from stations.models import Station


class Release(models.Model):
    LONGEST_NAME = 100
    LONGEST_TITLE = 1000
    LONGEST_DOI = 200

    station = models.ForeignKey(
        Station, models.PROTECT, related_name="+", help_text="The first, on whose clock its dates are shown."
    )
    stations = models.ManyToManyField(Station, through="ReleaseStation", related_name="releases")
    slug = models.SlugField(max_length=200, unique=True, help_text="Stays even if the station is renamed.")
    name = models.CharField(max_length=LONGEST_NAME)
    title = models.CharField(max_length=LONGEST_TITLE, blank=True)
    authors = models.JSONField(default=list, blank=True)
    description = models.TextField("abstract", blank=True, max_length=5000)
    doi = models.CharField("DOI", max_length=LONGEST_DOI, blank=True)
    start = models.DateTimeField()
    end = models.DateTimeField()
    metadata = models.JSONField(help_text="The citation, licence, model version and provisional periods.")
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True)
    created_at = models.DateTimeField()
    superseded_at = models.DateTimeField(null=True, blank=True)
    superseded_by = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="supersedes"
    )
    superseded_reason = models.TextField(blank=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("release", args=[self.slug])

    @property
    def heading(self) -> str:
        """Those of release 0.1 have no title."""
        return self.title or f"{self.station.name}: {self.name}"

    @property
    def author_list(self) -> list[Author]:
        return [Author(**author) for author in self.authors]

    @property
    def licence(self) -> str:
        return self.metadata.get("licence", "")

    @property
    def doi_address(self) -> str:
        return doi_address(self.doi)

    @property
    def citation(self) -> str:
        """As in the files, but that a DOI given since takes the place of the address at its end."""
        stored = self.metadata["citation"]
        return f"{stored.rpartition(' ')[0]} {self.doi_address}" if self.doi else stored

    @property
    def is_public(self) -> bool:
        return self.station.public and all(station.public for station in self.stations.all())

    def mark_superseded(self, successor: "Release | None", reason: str) -> None:
        """With no reason, the mark is taken off."""
        self.superseded_at = (self.superseded_at or timezone.now()) if reason else None
        self.superseded_by, self.superseded_reason = successor, reason
        self.save(update_fields=["superseded_at", "superseded_by", "superseded_reason"])


class ReleaseStation(models.Model):
    """Unlike Django's own link, it keeps the station from being deleted."""

    release = models.ForeignKey(Release, models.PROTECT, related_name="+")
    station = models.ForeignKey(Station, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["release", "station"], name="one_link_a_station")]

    def __str__(self) -> str:
        return f"{self.station} in {self.release}"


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
