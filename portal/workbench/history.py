"""What an expert did last, kept in their session so that it can be undone."""

from collections.abc import Sequence
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest
from django.utils import timezone

from cleaning.models import Review
from portal.workbench.telling import outlook
from stations.models import Station

DEPTH = 50


def note_change(
    request: HttpRequest,
    said: str,
    batches: dict[Station, UUID],
    review: Review | None = None,
    later: Sequence[UUID] = (),
) -> None:
    """Also tells the expert, with the offer to undo it. `later` are the review's own changes to labels."""
    by_code = {station.code: str(batch) for station, batch in batches.items()}
    push(
        request,
        {"said": said, "batches": by_code, "review": review and review.pk, "later": list(map(str, later))},
    )
    messages.success(request, said + outlook(batches), extra_tags="undo")


def note_reopening(request: HttpRequest, said: str, review: Review, later: Sequence[UUID] = ()) -> None:
    changes = {"batches": {review.station.code: ""}, "later": list(map(str, later))}
    push(request, {"said": said, "reopened": review.pk, "at": timezone.now().timestamp(), **changes})
    messages.success(request, said + outlook([review.station]), extra_tags="undo")


def note_skip(request: HttpRequest, episode_id: int) -> None:
    request.session["skipped"] = [*skipped(request), episode_id]
    push(request, {"said": "Skipped.", "skipped": episode_id})


def skipped(request: HttpRequest) -> list[int]:
    return request.session.get("skipped", [])


def unskip(request: HttpRequest, episode_ids: list[int]) -> None:
    request.session["skipped"] = [pk for pk in skipped(request) if pk not in episode_ids]


def push(request: HttpRequest, step: dict) -> None:
    request.session["steps"] = [*request.session.get("steps", []), step][-DEPTH:]


def pop(request: HttpRequest) -> dict:
    *request.session["steps"], last = request.session.get("steps") or [{}]
    return last
