from django.db import Error, connection
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache

from cleaning.models import Job
from cleaning.queue import broker
from stations import disk


@never_cache
def health(request: HttpRequest) -> JsonResponse:
    """200 only if every part works. `disk` shows only when full."""
    broker_is_up = broker.is_up()
    parts = {
        "database": database_answers(),
        "broker": broker_is_up,
        "worker": broker_is_up and all(is_served(queue) for queue in Job.Queue),
        "scheduler": broker_is_up and broker.is_alive("scheduler"),
    }
    if not disk.has_room():
        parts["disk"] = False
    is_well = all(parts.values())
    return JsonResponse({"ok": is_well, **parts}, status=200 if is_well else 503)


def is_served(queue: str) -> bool:
    """A worker that has hung may keep its heartbeat, so that alone is not enough."""
    return broker.is_alive(queue) and broker.has_progress(queue)


def database_answers() -> bool:
    try:
        Job.objects.exists()
    except Error:
        connection.close()
        return False
    return True
