"""Limits on what a web process does at once.

Each connection has a thread, which costs little while it waits for its client. Memory and database
connections are bounded here instead: only a request that holds a place has them. Pages, downloads and
large uploads have separate places, and one for a page is never held while waiting for a client.
"""

import threading
from typing import Any, cast

from django.conf import settings
from django.core.signals import request_finished
from django.db import connections
from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse

from portal.middleware import View, body_length, unavailable
from portal.serving import streams

PAGES = 6
UPLOADS = 4
UPLOAD_WAIT = 30  # seconds; a logger may not try again until its next scan
LARGE_REQUEST = 1024**2
LARGE_REPLY = 2 * 1024**2
TOO_MANY_DOWNLOADS = "Too many downloads are under way. Try again in half a minute."
TOO_MANY_UPLOADS = "Too many large files are being sent, so this one was not stored. Send it again shortly."


class Held(threading.local):
    """The place of this thread's request."""

    place: threading.Semaphore | None = None

    def take(self, place: threading.Semaphore, wait: float | None = None) -> bool:
        """In exchange for the one that it has."""
        if not place.acquire(timeout=wait):
            return False
        if self.place:
            self.place.release()
        self.place = place
        return True

    def leave(self, **_: Any) -> None:
        place, self.place = self.place, None
        if place:
            try:
                connections.close_all()
            finally:
                place.release()


held = Held()
request_finished.connect(held.leave)


class Places:
    def __init__(self, respond: View) -> None:
        self.respond = respond
        self.pages, self.uploads, self.downloads = map(
            threading.Semaphore, (PAGES, UPLOADS, settings.DOWNLOADS)
        )
        self.streaming_routes: set[str] = set()

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        if not request.META.get("wsgi.multithread"):
            return self.respond(request)
        if body_length(request.META) <= LARGE_REQUEST:
            _ = request.body
            held.take(self.pages)
        elif not held.take(self.uploads, UPLOAD_WAIT):
            return unavailable(request, 503, TOO_MANY_UPLOADS)
        response = self.respond(request)
        if is_download(request, response):
            return self.download(request, response)
        if not response.streaming:
            held.leave()
        return response

    def process_view(self, request: HttpRequest, *_: Any) -> HttpResponse | None:
        """Where a route is known to stream, refusing before its view keeps a crowd from slowing the pages."""
        if request.method != "GET" or route_of(request) not in self.streaming_routes:
            return None
        if not self.downloads.acquire(blocking=False):
            return unavailable(request, 503, TOO_MANY_DOWNLOADS)
        self.downloads.release()
        return None

    def download(self, request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
        if response.streaming:
            self.streaming_routes.add(route_of(request))
        if not held.take(self.downloads, wait=0):
            response.close()
            return unavailable(request, 503, TOO_MANY_DOWNLOADS)
        if response.streaming:
            streams.prepare(request, cast(StreamingHttpResponse, response))
        return response


def route_of(request: HttpRequest) -> str:
    return request.resolver_match.route if request.resolver_match else request.path


def is_download(request: HttpRequest, response: HttpResponseBase) -> bool:
    """A large reply to a POST is not one: what it asked for is done, and cannot now be refused."""
    if response.streaming:
        return request.method != "HEAD"
    return request.method == "GET" and len(cast(HttpResponse, response).content) > LARGE_REPLY
