"""The little that Lookout asks of Redis besides carrying Celery's messages."""

import logging
from functools import cache

import redis
from django.conf import settings
from redis.backoff import NoBackoff
from redis.retry import Retry

logger = logging.getLogger(__name__)

WORKER_SILENCE = 10  # seconds; Celery's heartbeat comes every 2
TIMEOUT = 1


@cache
def client_for(url: str) -> redis.Redis:
    # One retry replaces a connection that a restarted broker has dropped.
    return redis.Redis.from_url(
        url, socket_timeout=TIMEOUT, socket_connect_timeout=TIMEOUT, retry=Retry(NoBackoff(), 1)
    )


def ask(*command: str | int) -> int | None:
    """The broker's numeric answer, or None if it is down."""
    try:
        return int(client_for(settings.REDIS_URL).execute_command(*command))
    except redis.RedisError as error:
        if not settings.EMBEDDED_BROKER:  # `serve` tells why its own has stopped
            warn_once(str(error))
        return None


@cache
def warn_once(cause: str) -> None:
    logger.warning("The broker cannot be used: %s", cause)


def is_up() -> bool:
    return bool(ask("PING"))


def is_new() -> bool:
    """True once for each broker that has started empty."""
    return bool(ask("SETNX", "lookout:known", 1))


def is_drained(queue: str) -> bool:
    return ask("LLEN", queue) == 0


def has_messages(queue: str) -> bool:
    return bool(ask("LLEN", queue))


def note_alive(role: str, seconds: int = WORKER_SILENCE) -> None:
    """`role` is a queue, for its workers, or "scheduler"."""
    ask("SET", f"lookout:alive:{role}", 1, "EX", seconds)


def is_alive(role: str) -> bool:
    return bool(ask("EXISTS", f"lookout:alive:{role}"))


def note_progress(queue: str) -> None:
    """One of its workers is getting on with its jobs, or has none to do."""
    ask("SET", f"lookout:progress:{queue}", 1, "EX", settings.WORKER_TIMEOUT)


def has_progress(queue: str) -> bool:
    return bool(ask("EXISTS", f"lookout:progress:{queue}"))
