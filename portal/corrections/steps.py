"""A change of corrections among the steps that an expert can undo."""

from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest

from cleaning.corrections import editing
from portal.access import ExpertRequest, own_station
from portal.workbench import history
from stations.models import Station

OUTLOOK = " The values change once the model has checked them again."


def note_correction(request: HttpRequest, station: Station, said: str, batch: UUID) -> None:
    history.push(request, {"said": said, "correction": [station.code, str(batch)]})
    messages.success(request, said + OUTLOOK, extra_tags="undo")


def undo_correction(request: ExpertRequest, step: dict) -> None:
    code, batch = step["correction"]
    try:
        editing.undo(own_station(request, code), UUID(batch), request.user)
    except ValidationError as error:
        messages.error(request, "Not undone. " + " ".join(error.messages))
    else:
        messages.success(request, f"Undone: “{step['said']}”{OUTLOOK}")
