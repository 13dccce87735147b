from django.conf import settings
from django.db import models


class HistoryEntry(models.Model):
    """A label, correction or event as it stood after one change."""

    version = models.PositiveIntegerField()
    action = models.CharField(max_length=10)
    batch = models.UUIDField(db_index=True, help_text="Changes made together are undone together.")
    state = models.JSONField()
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True)
    author_name = models.CharField(max_length=200, blank=True)
    made_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        abstract = True
