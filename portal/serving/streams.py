"""Setting a streamed reply aside on disk, which frees the database and gives the reply a length."""

import re
import tempfile
import time
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain
from typing import IO, cast

from django.conf import settings
from django.db import connections
from django.http import HttpRequest, StreamingHttpResponse

from portal.serving.sockets import PIECE

OLD_PROXY = re.compile(r"(^|,)\s*(HTTP/)?1\.0\s")


def prepare(request: HttpRequest, response: StreamingHttpResponse) -> None:
    content = cast(Iterator[bytes], response.streaming_content)
    if "Content-Length" in response or not is_http_1_0(request):
        # Begun here, so that a file that cannot be made at all is refused in words.
        response.streaming_content = unhurried(chain([next(content, b"")], content))
        return
    # HTTP/1.0 has no chunks, so only a length tells a cut reply from a whole one.
    file = set_aside(content)
    response["Content-Length"] = file.tell()
    response.streaming_content = read_back(file)


def is_http_1_0(request: HttpRequest) -> bool:
    """On any leg of the way."""
    via = request.headers.get("Via", "")
    return request.META.get("SERVER_PROTOCOL") == "HTTP/1.0" or bool(OLD_PROXY.search(via))


def unhurried(content: Iterator[bytes]) -> Iterator[bytes]:
    """An open query keeps SQLite from emptying its log, so a slow client gets the rest from a file."""
    pieces = (chunk[start : start + PIECE] for chunk in content for start in range(0, len(chunk), PIECE))
    waited = 0.0
    for piece in pieces:
        began = time.monotonic()
        yield piece
        waited += time.monotonic() - began
        if waited > settings.STALL_SECONDS:
            yield from read_back(set_aside(pieces))


def set_aside(content: Iterable[bytes]) -> IO[bytes]:
    file = tempfile.TemporaryFile(prefix="lookout-")  # noqa: SIM115  (`read_back` closes it)
    try:
        file.writelines(content)
        file.flush()
    except BaseException:
        file.close()
        raise
    connections.close_all()
    return file


def read_back(file: IO[bytes]) -> Iterator[bytes]:
    with file:
        file.seek(0)
        yield from iter(partial(file.read, PIECE), b"")
