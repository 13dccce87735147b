"""What an expert did last, kept in their session so that it can be undone."""

from uuid import UUID

from django.http import HttpRequest

from stations.models import Station

DEPTH = 50


def note_change(request: HttpRequest, batches: dict[Station, UUID]) -> None:
    push(request, {"batches": {station.code: str(batch) for station, batch in batches.items()}})


def note_skip(request: HttpRequest, episode_id: int) -> None:
    request.session["skipped"] = [*skipped(request), episode_id]
    push(request, {"skipped": episode_id})


def skipped(request: HttpRequest) -> list[int]:
    return request.session.get("skipped", [])


def unskip(request: HttpRequest, episode_ids: list[int]) -> None:
    request.session["skipped"] = [pk for pk in skipped(request) if pk not in episode_ids]


def push(request: HttpRequest, step: dict) -> None:
    request.session["steps"] = [*request.session.get("steps", []), step][-DEPTH:]


def pop(request: HttpRequest) -> dict:
    *request.session["steps"], last = request.session.get("steps") or [{}]
    return last
