"""Addresses that people pass on: to a colleague, or to a logger."""

from urllib.parse import urlsplit

from django.conf import settings
from django.contrib.auth.models import User
from django.contrib.auth.tokens import default_token_generator
from django.http import HttpRequest
from django.urls import reverse
from django.utils.encoding import force_bytes
from django.utils.http import urlsafe_base64_encode

# Unless it is set, `serve` makes the site's address the one that it listens on.
OF_NO_USE_ELSEWHERE = (None, "0.0.0.0", "::", "127.0.0.1", "::1")


def absolute(request: HttpRequest, path: str) -> str:
    if urlsplit(settings.SITE_URL).hostname in OF_NO_USE_ELSEWHERE:
        return request.build_absolute_uri(path)
    return settings.SITE_URL + path


def password_link(request: HttpRequest, person: User) -> str:
    """The one that a forgotten password's email holds. Setting a password spends it."""
    arguments = [urlsafe_base64_encode(force_bytes(person.pk)), default_token_generator.make_token(person)]
    return absolute(request, reverse("password_reset_confirm", args=arguments))
