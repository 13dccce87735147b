"""EMAIL_URL."""

from typing import Any
from urllib.parse import SplitResult, unquote

from django.core.exceptions import ImproperlyConfigured

from portal.environment import addresses
from portal.environment.values import truth

NAME = "EMAIL_URL"
BACKENDS = {
    **dict.fromkeys(("smtp", "smtps", "smtp+tls", "smtp+ssl"), "smtp"),
    "consolemail": "console",
    "filemail": "filebased",
    "memorymail": "locmem",
    "dummymail": "dummy",
}
OPTIONS = ("EMAIL_USE_TLS", "EMAIL_USE_SSL")  # Django's names for STARTTLS and for implicit TLS
PLAIN_PORT, IMPLICIT_TLS_PORT = 25, 465
STARTTLS_PORTS = (
    PLAIN_PORT,
    587,
    2525,
    2587,
)  # mail services offer the last two where the others are blocked


def mail_settings(address: str) -> dict[str, Any]:
    parts = addresses.split(NAME, address, BACKENDS)
    backend = BACKENDS[parts.scheme]
    return {
        "EMAIL_BACKEND": f"django.core.mail.backends.{backend}.EmailBackend",
        "EMAIL_FILE_PATH": unquote(parts.path[1:]),
        **(smtp_settings(parts) if backend == "smtp" else {}),
    }


def smtp_settings(parts: SplitResult) -> dict[str, Any]:
    if not parts.hostname or "," in parts.netloc:
        raise ImproperlyConfigured(f"{NAME} must name one server, as in smtps://mail.example.org.")
    starts_tls, is_implicit = encryption(parts)
    return {
        "EMAIL_HOST": parts.hostname,
        "EMAIL_PORT": parts.port or (IMPLICIT_TLS_PORT if is_implicit else PLAIN_PORT),
        "EMAIL_HOST_USER": unquote(parts.username or ""),
        "EMAIL_HOST_PASSWORD": unquote(parts.password or ""),
        "EMAIL_USE_TLS": starts_tls,
        "EMAIL_USE_SSL": is_implicit,
    }


def encryption(parts: SplitResult) -> tuple[bool, bool]:
    """Whether to use STARTTLS, and whether implicit TLS. A standard port speaks only one, so it decides."""
    given = {name.upper(): word for name, word in addresses.options(parts).items()}
    addresses.refuse_unknown(NAME, given, OPTIONS)
    asked = {name for name, word in given.items() if truth(f"{name} in {NAME}", word)}
    if parts.port == IMPLICIT_TLS_PORT:
        return False, True
    if parts.scheme == "smtp" and not asked:
        return False, False
    starts_tls = parts.port in STARTTLS_PORTS or parts.scheme == "smtp+tls" or "EMAIL_USE_TLS" in asked
    return starts_tls, not starts_tls
