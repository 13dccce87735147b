"""A site keeps at least one administrator who can log in."""

from typing import Any

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db.models import QuerySet


def administrators() -> QuerySet[User]:
    return User.objects.filter(is_superuser=True, is_active=True)


def keep_an_administrator(person: User, changes: dict[str, Any]) -> None:
    """In a transaction, so that two who remove each other take turns. An invited one cannot log in yet."""
    able = [one for one in administrators().select_for_update().order_by("pk") if one.has_usable_password()]
    if able == [person] and not (changes.get("is_superuser") and changes.get("is_active")):
        raise ValidationError("This is the last administrator who can log in. Make another first.")
