"""REDIS_URL. redis-py and Celery read an address differently, so each is given its own spelling of it."""

import os
import re
from typing import NamedTuple
from urllib.parse import SplitResult, quote, unquote, urlencode

from django.core.exceptions import ImproperlyConfigured

from portal.environment import addresses
from portal.environment.values import truth

NAME = "REDIS_URL"
SCHEMES = ("redis", "rediss", "unix")
OPTIONS = ("db", "username", "password")
TLS_FILES = ("ssl_ca_certs", "ssl_certfile", "ssl_keyfile")
TLS_OPTIONS = (*TLS_FILES, "ssl_cert_reqs", "ssl_check_hostname")


class BrokerAddresses(NamedTuple):
    redis: str
    celery: str


def broker_addresses(address: str) -> BrokerAddresses:
    parts = addresses.split(NAME, address, SCHEMES)
    given = addresses.options(parts)
    addresses.refuse_unknown(NAME, given, OPTIONS + TLS_OPTIONS if parts.scheme == "rediss" else OPTIONS)
    login, number, server = credentials(parts, given), database_number(parts, given), host(parts)
    if parts.scheme == "unix":
        socket = login + quote(unquote(parts.path))
        return BrokerAddresses(
            f"unix://{socket}?db={number}", f"redis+socket://{socket}?virtual_host={number}"
        )
    query = f"?{urlencode(tls_options(given))}" if parts.scheme == "rediss" else ""
    both = f"{parts.scheme}://{login}{server}/{number}{query}"
    return BrokerAddresses(both, both)


def host(parts: SplitResult) -> str:
    server = parts.netloc.rpartition("@")[2]
    if parts.scheme == "unix" and (server or not parts.path):
        raise ImproperlyConfigured(f"{NAME} must give the socket's whole path, as in unix:///run/redis.sock.")
    if "," in server or ";" in server:
        raise ImproperlyConfigured(f"{NAME} must name one server.")
    return server or "localhost"


def credentials(parts: SplitResult, given: dict[str, str]) -> str:
    user = unquote(parts.username or "") or given.get("username", "")
    password = unquote(parts.password or "") or given.get("password", "")
    return f"{quote(user, safe='')}:{quote(password, safe='')}@" if user or password else ""


def database_number(parts: SplitResult, given: dict[str, str]) -> int:
    in_path = "" if parts.scheme == "unix" else parts.path.strip("/")
    numbers = {in_path, given.get("db", "")} - {""} or {"0"}
    if len(numbers) > 1 or not re.fullmatch("[0-9]+", number := numbers.pop()):
        raise ImproperlyConfigured(f"{NAME} must give one database number, as /3 or as ?db=3.")
    return int(number)


def tls_options(given: dict[str, str]) -> dict[str, str]:
    """The checks are spelt out, since Celery makes none unless it is told to."""
    files = {name: given[name] for name in TLS_FILES if name in given}
    for name, path in files.items():
        if not os.access(path, os.R_OK):
            raise ImproperlyConfigured(f"{name} in {NAME} is “{path}”, which cannot be read.")
    demand = given.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    if demand not in ("required", "optional", "none"):
        raise ImproperlyConfigured(f"ssl_cert_reqs in {NAME} is “{demand}”: give required or none.")
    checks_name = truth(f"ssl_check_hostname in {NAME}", given.get("ssl_check_hostname", "true"))
    return files | {"ssl_cert_reqs": demand, "ssl_check_hostname": str(checks_name and demand != "none")}
