"""Offering the model's own figure for an episode, and accepting it."""

from typing import NamedTuple

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core import signing
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Max
from django.http import HttpResponse
from django.urls import reverse
from django.utils.http import urlencode
from django.views.decorators.http import require_POST

from cleaning.corrections import editing
from cleaning.corrections.proposals import propose
from cleaning.models import Cleaner, Correction, CorrectionChange, Episode
from portal.access import ExpertRequest, own_station
from portal.corrections.figure import Figure, figure_of
from portal.corrections.forms import CorrectionForm
from portal.corrections.steps import note_correction
from portal.workbench.replies import back
from stations.models import Station

NOTE = "The model's figure."
OUT_OF_DATE = "The sensor or its corrections have changed since this was proposed. Look at it again."


class Offer(NamedTuple):
    corrections: list[Correction]
    figures: list[Figure]
    signed: str  # so that what is accepted is what was shown, whatever a cleaning does meanwhile
    edit_url: str


def offer_for(episode: Episode) -> Offer | None:
    station = episode.sensor.station
    sensors = [episode.sensor_id, episode.partner_id]
    seen = latest_change(sensors)
    if not (proposal := propose(episode) if episode.pk else None):
        return None
    states = [editing.state_of(one) for one in proposal.corrections]
    signed = signing.dumps([states, sensors, seen], salt=salt(station))
    figures = list(map(figure_of, proposal.previews))
    return Offer(proposal.corrections, figures, signed, edit_url(station, proposal.corrections))


@login_required
@require_POST
def accept(request: ExpertRequest, code: str) -> HttpResponse:
    station = own_station(request, code)
    try:
        with transaction.atomic():
            made = offered(station, request.POST.get("proposal", ""))
            batch = editing.add(station, made, request.user)
    except ValidationError as error:
        messages.error(request, "Nothing was corrected. " + " ".join(error.messages))
    else:
        note_correction(request, station, f"Corrected {'; '.join(map(str, made))}.", batch)
    return back(request, "corrections", code)


def offered(station: Station, signed: str) -> list[Correction]:
    Cleaner.locked(station)
    try:
        states, sensors, seen = signing.loads(signed, salt=salt(station))
    except signing.BadSignature:
        raise ValidationError(OUT_OF_DATE) from None
    made = [Correction(**editing.fields_of(state) | {"note": NOTE}) for state in states]
    named = {pk for one in made for pk in one.mend.sensors}
    if seen != latest_change(sensors) or station.sensors.filter(pk__in=named).count() < len(named):
        raise ValidationError(OUT_OF_DATE)
    return made


def latest_change(sensors: list[int | None]) -> int | None:
    return CorrectionChange.objects.filter(correction__sensor__in=sensors).aggregate(pk=Max("pk"))["pk"]


def salt(station: Station) -> str:
    return f"proposal-{station.pk}"


def edit_url(station: Station, corrections: list[Correction]) -> str:
    """The form, filled in with the first of them."""
    first = corrections[0]
    shown = {field.name: field.value() for field in CorrectionForm(station, edited=first)}
    shown["sensors"] = [pk for one in corrections if one.kind == first.kind for pk in one.mend.sensors]
    query = urlencode({name: value for name, value in shown.items() if value not in (None, "")}, doseq=True)
    return f"{reverse('correction-add', args=[station.code])}?{query}"
