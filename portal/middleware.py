from collections.abc import Callable, Mapping
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string

from stations.formats import LARGEST_FILE

FORM_OVERHEAD = 1024**2
RETRY_SECONDS = 30

View = Callable[[HttpRequest], HttpResponse]


def refuse_unusable(respond: View) -> View:
    """Turn away, before its body is read, a request that nothing could answer."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if body_length(request.META) > LARGEST_FILE + FORM_OVERHEAD:
            return refusal(request, 413, f"The limit is {LARGEST_FILE // 1024**2} MB a file: split it.")
        # PostgreSQL cannot even compare text that holds one. The API names the parameter itself.
        if "\0" in request.path or (not is_api(request) and "%00" in request.META.get("QUERY_STRING", "")):
            return refusal(request, 404, "Nothing has a NUL character in its address.")
        return respond(request)

    return middleware


def keep_from_shared_caches(respond: View) -> View:
    """What a session is shown may be private, and not every cache heeds `Vary: Cookie`."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = respond(request)
        if settings.SESSION_COOKIE_NAME in request.COOKIES:
            response.headers.setdefault("Cache-Control", "private")
        return response

    return middleware


def body_length(environ: Mapping[str, Any]) -> int:
    length = str(environ.get("CONTENT_LENGTH", ""))
    return int(length) if length.isdecimal() else 0


def is_api(request: HttpRequest) -> bool:
    return request.path.startswith("/api/")


def refusal(request: HttpRequest, status: int, sentence: str) -> HttpResponse:
    if is_api(request):
        return JsonResponse({"detail": sentence}, status=status)
    return render(request, "refused.html", {"sentence": sentence}, status=status)


def unavailable(request: HttpRequest, status: int, sentence: str) -> HttpResponse:
    """A refusal that will pass. It needs no database."""
    headers = {"Retry-After": str(RETRY_SECONDS), "Cache-Control": "no-store"}
    if is_api(request):
        return JsonResponse({"detail": sentence}, status=status, headers=headers)
    page = render_to_string("unavailable.html", {"sentence": sentence})
    return HttpResponse(page, status=status, headers=headers)
