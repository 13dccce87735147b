from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from cleaning.dbn.scoring import Counts
from cleaning.models import Cleaner, Job, TrainedModel
from cleaning.scores.differences import Differences
from portal.access import visible_station, visible_stations
from portal.charts.baseline import usual_year
from portal.pages.references import listed_references

DAYS_IN_A_YEAR = 365


def model(request: HttpRequest, code: str) -> HttpResponse:
    station, visible = visible_station(request, code), visible_stations(request.user)
    current = Cleaner.of(station).model
    versions = list(station.trained_models.all())
    candidate = next(
        (v for v in versions if v.is_candidate and current and v.version > current.version), None
    )
    changing = (Job.Kind.RETRAIN, Job.Kind.TRAIN)
    context = {
        "station": station,
        "tab": "model",
        "current": current,
        "readings": current and sum(current.usable),
        "knows_every_season": current and (current.last - current.first).days >= DAYS_IN_A_YEAR,
        "chart": current and usual_year(current),
        "references": listed_references(station, visible),
        "exclusions": station.exclusions.filter(lender__in=visible).select_related("lender"),
        "versions": versions,
        "candidate": candidate,
        "comparison": candidate and compared(candidate),
        "differences": candidate and differences_of(candidate),
        "training": station.jobs.filter(kind__in=changing, status__in=Job.UNFINISHED).first(),
    }
    return render(request, "stations/model.html", context)


def differences_of(candidate: TrainedModel) -> Differences | None:
    """A candidate of release 0.1 has only scores."""
    found = candidate.comparison.get("differences")
    return Differences(**found) if found else None


def compared(candidate: TrainedModel) -> list[tuple[str, Counts]]:
    found = candidate.comparison
    if not found:
        return []
    return [
        (found["against"], Counts(*found["current"])),
        (f"{candidate}, candidate", Counts(*found["candidate"])),
    ]
