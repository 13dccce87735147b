"""What the addresses of the database, the broker and the mail server share. No error quotes a password."""

import re
from collections.abc import Collection
from urllib.parse import SplitResult, parse_qsl, quote, urlsplit

from django.core.exceptions import ImproperlyConfigured

CREDENTIALS = re.compile(r"(?<=://)[^/?]*(?=@)")


def split(name: str, address: str, schemes: Collection[str]) -> SplitResult:
    """A password may hold anything but / and ? as it is, and anything at all percent-encoded."""
    if address.strip().partition("://")[0].lower() not in schemes:
        raise ImproperlyConfigured(f"{name} must start with one of {', '.join(f'{s}://' for s in schemes)}.")
    escaped = CREDENTIALS.sub(lambda found: quote(found[0], safe="%:"), address.strip(), count=1)
    try:
        parts = urlsplit(escaped, allow_fragments=False)
        parse_qsl(parts.query.rstrip("&"), strict_parsing=True)
        if "," not in parts.netloc:  # PostgreSQL takes a list of hosts
            _ = parts.port
    except ValueError:
        raise unreadable(name) from None
    if parts.netloc and "@" not in parts.netloc and "@" in parts.path:
        raise unreadable(name)
    return parts


def unreadable(name: str) -> ImproperlyConfigured:
    return ImproperlyConfigured(
        f"{name} does not read as scheme://user:password@host:port/path?option=value."
        " In a password, write / as %2F, ? as %3F and % as %25."
    )


def options(parts: SplitResult) -> dict[str, str]:
    """A + is itself, as it is in the rest of the address."""
    return dict(parse_qsl(parts.query.replace("+", "%2B")))


def refuse_unknown(name: str, given: Collection[str], known: Collection[str]) -> None:
    if set(given) - set(known):
        raise ImproperlyConfigured(f"{name} has an unknown option: it takes {', '.join(known)}.")
