"""Plain settings. One that is empty is one that was not given."""

import logging
import math
import os
import re

from django.core.exceptions import ImproperlyConfigured
from django.http.request import split_domain_port

TRUE = ("true", "yes", "on", "1", "y", "ok")
FALSE = ("false", "no", "off", "0", "n")
LARGEST_NUMBER = 100_000
RATE = re.compile(r"[1-9][0-9]*/(s|sec|second|m|min|minute|h|hr|hour|d|day)s?")


def text(name: str, default: str = "") -> str:
    return os.environ.get(name) or default


def refused(name: str, advice: str) -> ImproperlyConfigured:
    return ImproperlyConfigured(f"{name} is “{text(name)}”: {advice}.")


def flag(name: str) -> bool:
    return truth(name, text(name).strip() or "false")


def truth(name: str, word: str) -> bool:
    if word.lower() not in TRUE + FALSE:
        raise ImproperlyConfigured(f"{name} is “{word}”: give true or false.")
    return word.lower() in TRUE


def number(name: str, default: float, least: float) -> float:
    try:
        value = float(text(name).strip() or default)
    except ValueError:
        value = math.nan
    if not least <= value <= LARGEST_NUMBER:
        raise refused(name, f"give a number from {least:g} to {LARGEST_NUMBER}, with no unit or comma")
    return value


def count(name: str, default: int) -> int:
    value = number(name, default, least=1)
    if value % 1:
        raise refused(name, "give a whole number")
    return int(value)


def hosts(name: str, default: str) -> list[str]:
    """Django compares names alone, so an entry with a scheme or a port would match nothing."""
    entries = text(name).replace(",", " ").split() or default.split()
    found = [
        entry if entry == "*" else split_domain_port(re.sub(r"^https?://|/$", "", entry))[0]
        for entry in entries
    ]
    if not all(found):
        raise refused(name, "give names such as example.org, .example.org for its subdomains too, or [::1]")
    return found


def site_address(name: str) -> str:
    address = text(name).strip().rstrip("/")
    if address and not re.fullmatch(r"https?://[^\s?#]+", address, re.IGNORECASE):
        raise refused(name, "give an address such as https://lookout.example.org")
    return address


def log_level(name: str, default: str) -> str:
    level = text(name).strip().upper() or default
    if level not in logging.getLevelNamesMapping():
        raise refused(name, "give DEBUG, INFO, WARNING or ERROR")
    return level


def check_rate(name: str) -> None:
    """REST framework reads it only at a request, and takes “month” for “minute”."""
    if text(name) and not RATE.fullmatch(text(name).strip()):
        raise refused(name, "give a rate such as 6000/minute, by the second, minute, hour or day")
