import hashlib
import secrets
from typing import Self

from django.db import models


def digest(secret: str) -> str:
    # The secrets are long and random, so a fast hash is enough.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


class LoggerToken(models.Model):
    """Lets a logger send readings to one station. Only its hash is kept."""

    station = models.ForeignKey("Station", models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100, help_text="What uses it.")
    sha256 = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.name

    @classmethod
    def find(cls, secret: str) -> Self | None:
        return cls.objects.select_related("station").filter(sha256=digest(secret)).first()

    def issue(self) -> str:
        """Save with a new secret, and return it this once."""
        secret = secrets.token_urlsafe(32)
        self.sha256 = digest(secret)
        self.save()
        return secret
