"""The site's settings, and a header that makes something go wrong in the middle of a real download."""

import os
import signal
import time

from portal.settings import *  # noqa: F403
from portal.settings import DATA_DIR, MIDDLEWARE

MIDDLEWARE = [*MIDDLEWARE, "tests.system.faulty_site.faults"]


def fail():
    raise RuntimeError("A fault that the test asked for.")


def pause():
    (DATA_DIR / "paused").touch()
    while (DATA_DIR / "paused").exists():
        time.sleep(0.05)


FAULTS = {"exception": fail, "kill": lambda: os.kill(os.getpid(), signal.SIGKILL), "pause": pause}


def interrupted(chunks, fault):
    for number, chunk in enumerate(chunks):
        if number == 4:
            fault()
        yield chunk


def faults(respond):
    def middleware(request):
        response = respond(request)
        if name := request.headers.get("X-Fault"):
            response.streaming_content = interrupted(response.streaming_content, FAULTS[name])
        return response

    return middleware
