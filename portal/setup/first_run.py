"""The one-time key with which an empty site gets its first administrator.

A key is random, and the database holds only its hash, which any web process can check. It travels in an
address's fragment, which browsers put in neither requests nor Referer, and then in a POST.
"""

import secrets
from datetime import timedelta

from django.conf import settings
from django.contrib.auth.models import User
from django.contrib.sessions.models import Session
from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone

from portal.setup.administrators import administrators
from stations.models.tokens import digest

LIFETIME = timedelta(days=7)
# The hashes are kept as sessions, which expire by themselves. No real session's key has a hyphen.
PREFIX = "first-run-"
LONGEST_SESSION_KEY = 40


def invitation(address: str) -> list[str]:
    """Lines for the operator's terminal; none once there is an administrator."""
    if administrators().exists():
        stored_keys().delete()
        return []
    key = secrets.token_urlsafe(24)
    Session.objects.create(session_key=hashed(key), expire_date=timezone.now() + LIFETIME)
    return [
        "It has no administrator yet. Make the first one at this address, which works once:",
        f"  {(settings.SITE_URL or address).rstrip('/')}{reverse('first-run')}#{key}",
    ]


def is_valid(key: str) -> bool:
    is_known = stored_keys().filter(pk=hashed(key), expire_date__gt=timezone.now()).exists()
    return is_known and not administrators().exists()


@transaction.atomic
def make_first_administrator(user: User, key: str) -> bool:
    """False if the key is wrong or spent."""
    # Of two who come at once, even with different keys, the second waits here and then finds none.
    list(stored_keys().select_for_update().order_by("pk"))
    if not is_valid(key):
        return False
    stored_keys().delete()
    user.is_superuser = user.is_staff = True
    user.save()
    return True


def stored_keys() -> QuerySet[Session]:
    return Session.objects.filter(session_key__startswith=PREFIX)


def hashed(key: str) -> str:
    return (PREFIX + digest(key))[:LONGEST_SESSION_KEY]
