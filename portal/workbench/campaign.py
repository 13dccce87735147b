"""Many loggers' files at once: one table to check and mend, and one click to import."""

import zstandard
from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from cleaning.jobs import importing
from cleaning.labels.editing import name_of
from cleaning.models import Job
from portal.access import ExpertRequest, hidden_stations, stations_of
from portal.workbench.campaign_table import Row, Table, may_add_stations
from portal.workbench.preview import AnswersForm, fields_asking
from portal.workbench.shared_files import report_for
from stations import uploads
from stations.listed_stations import stations_named
from stations.models import Campaign, CampaignFile, Station


class CampaignForm(AnswersForm):
    """Its answers are for the files that leave the question open."""

    def others(self) -> list:
        # No file states its scale, so one given for all would reach those that need none.
        return [field for field in super().others() if field.name != "scale"]


@transaction.atomic
def begin(
    user: User, station: Station | None, files: list[tuple[str, bytes]], private: bool = False
) -> Campaign:
    campaign = Campaign.objects.create(created_by=user, station=station, private=private)
    for name, data in files:
        campaign.files.create(name=uploads.printable(name), data=zstandard.compress(data))
    return campaign


@login_required
def detail(request: ExpertRequest, pk: int) -> HttpResponse:
    campaign = get_object_or_404(Campaign, pk=pk)
    if campaign.created_by != request.user and not request.user.is_superuser:
        raise PermissionDenied("These files are another expert's.")
    note_privacy(campaign, request)
    form = CampaignForm(request.POST, label_suffix="")
    table = Table(campaign, request.user, request.POST, form.answers() if form.is_valid() else {})
    imported = campaign.uploads.filter(station__in=stations_of(request.user)).select_related("station")
    unfinished = Job.objects.filter(upload__in=imported, status__in=Job.UNFINISHED).order_by("status", "pk")
    busy = unfinished.first()
    rows = [] if busy else table.rows()  # the page renews itself meanwhile, which would undo any typing
    taken = [row for row in rows if row.is_taken]
    is_ready = taken and form.is_valid() and all(row.is_ready for row in taken)
    if "import" in request.POST and is_ready:
        import_rows(campaign, taken, request.user)
        return redirect(campaign)
    asking = [row for row in rows if row.is_taken or not row.match.file]
    form.asked = {name for row in asking for name in fields_asking(row.match.refusal)}
    context = {
        "rows": rows,
        "campaign": campaign,
        "form": form,
        "has_questions": any(row.is_question for row in taken),
        "was_stopped": "import" in request.POST and bool(rows),
        "stations": table.stations,
        "may_add_stations": may_add_stations(request.user),
        "imported": [(upload, report_for(request.user, upload)) for upload in imported.order_by("pk")],
        "busy": busy,
    }
    return render(request, "workbench/campaign.html", context)


def note_privacy(campaign: Campaign, request: ExpertRequest) -> None:
    """It is kept, so that coming back to the table later cannot publish a station by mistake."""
    if (chosen := request.POST.get("new_stations")) in ("public", "private"):
        campaign.private = chosen == "private"
        campaign.save(update_fields=["private"])


@transaction.atomic
def import_rows(campaign: Campaign, rows: list[Row], user: User) -> None:
    """The last of these imports to end starts the cleaning, so that each station is trained once."""
    # Only one of two clicks finds the files still there.
    if not CampaignFile.objects.filter(pk__in=[row.pk for row in rows]).delete()[0]:
        return
    names = list(dict.fromkeys(row.station.name for row in rows if not row.station.pk))
    hidden = set(hidden_stations(user))
    made = stations_named(names, names, lambda warning: None, public=not campaign.private, hidden=hidden)
    for station, is_new in made.values():
        if not is_new:
            raise PermissionDenied(f"Someone has just made a station {station.name}: go back, and check it.")
        station.experts.add(user)
    for row in rows:
        row.match.upload.station = row.station if row.station.pk else made[row.station.name][0]
        importing.start_import(row.match.keep(campaign=campaign, created_by=user, sender=name_of(user)))
