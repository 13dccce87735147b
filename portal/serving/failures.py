"""Answering a request that failed: with the cause, if it is one that passes, and in JSON on the API."""

import sys
from typing import Any

from django.conf import settings
from django.core.signals import got_request_exception
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse, JsonResponse, UnreadablePostError

from portal.middleware import View, is_api, unavailable
from stations import disk

FAILURE = "lookout.failure"
DISK_FULL = (
    "The server's disk is full, so this could not be done. What was stored before is safe. Try again later."
)
CUT_SHORT = "The request stalled or ended early, so none of it was stored. Send it again."
UNEXPECTED = "Something went wrong here. The cause is in the server's log."


@receiver(got_request_exception)
def note_failure(request: HttpRequest | None, **_: Any) -> None:
    """`process_exception` would miss what fails in other middleware, where a form's files are stored."""
    if request:
        request.META[FAILURE] = sys.exception()


def explain_failures(respond: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = respond(request)
        error = request.META.pop(FAILURE, None)
        if error is None:
            return response
        if disk.is_full(error):
            return unavailable(request, 507, DISK_FULL)
        if isinstance(error, UnreadablePostError):
            return unavailable(request, 408, CUT_SHORT)
        if is_api(request) and not settings.DEBUG:
            return JsonResponse({"detail": UNEXPECTED}, status=500)
        return response

    return middleware
