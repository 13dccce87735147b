"""Checking a query. An unknown name is refused, since a reply to another question looks like an answer."""

from difflib import get_close_matches
from typing import Any

from django.http import QueryDict
from rest_framework import exceptions, serializers

from portal.api.errors import named

MISSPELT = 0.8  # how like a parameter's name an unknown one must be for that one to be suggested
# Added by forms, by scripts that evade caches, and by clients that ask for what they get anyway.
HARMLESS_NAMES = {"csrfmiddlewaretoken", "_"}
HARMLESS_PAIRS = [("format", ["json"])]


def checked(checker: type[serializers.Serializer], given: QueryDict, context: dict[str, Any]) -> Any:
    """An empty parameter, as a form sends, is one that was not given."""
    present = QueryDict(mutable=True)
    for name, values in given.lists():
        if filled := [value for value in values if value]:
            present.setlist(name, filled)
    serializer = checker(data=present, context=context)
    names = {name for name, values in given.lists() if (name, values) not in HARMLESS_PAIRS}
    refuse_unknown(names - HARMLESS_NAMES, list(serializer.fields))
    if not serializer.is_valid():
        # A repeated parameter's errors come by position, which a query does not have.
        first = {name: next(named(detail))[1] for name, detail in serializer.errors.items()}
        raise exceptions.ValidationError(first)
    return serializer.validated_data


def unrelated(checker: type[serializers.Serializer], given: QueryDict) -> list[str]:
    """The names that are neither parameters, nor attempts at one that have a value."""
    known = list(checker().fields)
    return [
        name
        for name, values in given.lists()
        if name not in known and not (any(values) and misspelling_of(name.lower(), known))
    ]


def misspelling_of(name: str, known: list[str]) -> list[str]:
    return get_close_matches(name, known, 1, MISSPELT)


def refuse_unknown(given: set[str], known: list[str]) -> None:
    if unknown := sorted(given.difference(known)):
        raise exceptions.ValidationError(
            {name: f"There is no such parameter. {advice(name.lower(), known)}" for name in unknown}
        )


def advice(name: str, known: list[str]) -> str:
    meant = misspelling_of(name, known) or [one for one in known if name.startswith(one)]
    return f"Did you mean “{meant[0]}”?" if meant else f"This route takes {', '.join(known)}."
