from collections.abc import Callable

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render

from stations.formats import LARGEST_FILE

FORM_OVERHEAD = 1024**2

View = Callable[[HttpRequest], HttpResponse]


def refuse_unusable(respond: View) -> View:
    """Turn away, before its body is read, a request that nothing could answer."""

    def middleware(request: HttpRequest) -> HttpResponse:
        length = request.headers.get("Content-Length", "")
        if length.isdecimal() and int(length) > LARGEST_FILE + FORM_OVERHEAD:
            return refusal(request, 413, f"The limit is {LARGEST_FILE // 1024**2} MB a file: split it.")
        # PostgreSQL cannot even compare text that holds one. The API names the parameter itself.
        if "\0" in request.path or (not is_api(request) and "%00" in request.META.get("QUERY_STRING", "")):
            return refusal(request, 404, "Nothing has a NUL character in its address.")
        return respond(request)

    return middleware


def is_api(request: HttpRequest) -> bool:
    return request.path.startswith("/api/")


def refusal(request: HttpRequest, status: int, sentence: str) -> HttpResponse:
    if is_api(request):
        return JsonResponse({"detail": sentence}, status=status)
    return render(request, "refused.html", {"sentence": sentence}, status=status)
