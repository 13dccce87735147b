"""Offering the model's own figure for an episode, and accepting it."""

from typing import NamedTuple

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core import signing
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Max, Q, QuerySet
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
    seen = changes_at(station).aggregate(pk=Max("pk", default=0))["pk"]
    if not (proposal := propose(episode) if episode.pk else None):
        return None
    states = [editing.state_of(one) for one in proposal.corrections]
    signed = signing.dumps([states, seen], salt=salt(station))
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
        states, seen = signing.loads(signed, salt=salt(station))
    except signing.BadSignature:
        raise ValidationError(OUT_OF_DATE) from None
    made = [Correction(**editing.fields_of(state) | {"note": NOTE}) for state in states]
    named = {pk for one in made for pk in one.mend.sensors}
    since = changes_at(station).filter(Q(correction__sensor__in=named) | Q(correction__partner__in=named))
    if since.filter(pk__gt=seen).exists() or station.sensors.filter(pk__in=named).count() < len(named):
        raise ValidationError(OUT_OF_DATE)
    return made


def changes_at(station: Station) -> QuerySet[CorrectionChange]:
    return CorrectionChange.objects.filter(correction__sensor__station=station)


def salt(station: Station) -> str:
    return f"proposal-{station.pk}"


def edit_url(station: Station, corrections: list[Correction]) -> str:
    """The form, filled in with them. Empty if they are of several kinds, since it would lose all but one."""
    first = corrections[0]
    if any(one.kind != first.kind for one in corrections):
        return ""
    shown = {field.name: field.value() for field in CorrectionForm(station, edited=first)}
    shown["sensors"] = [pk for one in corrections for pk in one.mend.sensors]
    query = urlencode({name: value for name, value in shown.items() if value not in (None, "")}, doseq=True)
    return f"{reverse('correction-add', args=[station.code])}?{query}"
