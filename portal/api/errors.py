"""One shape for every refusal: a sentence in `detail`, and in `errors` what is wrong with each parameter."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from django.core.exceptions import SuspiciousOperation
from rest_framework import exceptions, serializers, status
from rest_framework.response import Response
from rest_framework.settings import api_settings
from rest_framework.views import exception_handler

MOST_ERRORS = 20


class TooLarge(exceptions.APIException):
    status_code = status.HTTP_413_REQUEST_ENTITY_TOO_LARGE


class LengthRequired(exceptions.APIException):
    status_code = status.HTTP_411_LENGTH_REQUIRED
    default_detail = "Send a Content-Length header: a chunked body is not read."


class ErrorSerializer(serializers.Serializer):
    detail = serializers.CharField()

    def get_fields(self) -> dict[str, serializers.Field]:
        # A serializer has an `errors` of its own, so this field cannot be declared like the other.
        by_name = serializers.DictField(
            child=serializers.CharField(), required=False, help_text="By parameter."
        )
        return super().get_fields() | {"errors": by_name}


def error_response(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, SuspiciousOperation):
        error = exceptions.ParseError(str(error))
    response = exception_handler(error, context)
    if response is not None and isinstance(error, exceptions.ValidationError):
        errors = dict(islice(named(error.detail), MOST_ERRORS))
        response.data = {
            "detail": " ".join(f"{name}: {text}" for name, text in errors.items()),
            "errors": errors,
        }
    return response


def named(detail: Any, path: str = "") -> Iterator[tuple[str, str]]:
    """Nested messages, each under a name like readings[3].time."""
    if isinstance(detail, str):
        yield path or "body", detail.encode(errors="replace").decode()
        return
    for key, inner in detail.items() if isinstance(detail, dict) else enumerate(detail):
        if key == api_settings.NON_FIELD_ERRORS_KEY or (isinstance(key, int) and isinstance(inner, str)):
            yield from named(inner, path)
        else:
            yield from named(inner, f"{path}[{key}]" if isinstance(key, int) else f"{path}.{key}".lstrip("."))
