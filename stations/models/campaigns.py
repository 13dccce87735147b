from django.conf import settings
from django.db import models
from django.urls import reverse


class Campaign(models.Model):
    """Files that an expert brought at once."""

    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="campaigns")
    created_at = models.DateTimeField(auto_now_add=True)
    station = models.ForeignKey(
        "Station", models.SET_NULL, null=True, blank=True, help_text="For loggers that no station knows."
    )
    private = models.BooleanField(default=False, help_text="Whether the stations that it makes are.")

    def __str__(self) -> str:
        return f"Campaign {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("campaign", args=[self.pk])


class CampaignFile(models.Model):
    """A file that has no station yet. Importing makes it an upload."""

    campaign = models.ForeignKey(Campaign, models.CASCADE, related_name="files")
    name = models.CharField(max_length=255)
    data = models.BinaryField(help_text="Zstandard.")

    class Meta:
        ordering = ["name", "pk"]

    def __str__(self) -> str:
        return self.name
