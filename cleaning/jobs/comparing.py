"""The job that compares all stations, and has cleaned again what that changes."""

import math

from django.db.models import Max

from cleaning import models, queue
from cleaning.dbn.network.guides import Guide, Guides, Lender
from cleaning.dbn.network.members import Member
from cleaning.dbn.network.revision import differing, with_old_expectation, with_old_findings
from cleaning.dbn.network.standing import Standing
from cleaning.dbn.network.survey import survey_network
from cleaning.jobs.claims import finishing
from cleaning.jobs.entrants import Entrant, members_lent_to
from cleaning.models import Cleaner, CorrectionSet, Job
from cleaning.results.borrowing import standings_of
from cleaning.results.packing import pack_arrays
from cleaning.results.staleness import ALL_TIME, Period, mark_periods
from cleaning.training.comparisons import needs_comparison, references_of
from stations.models import Sensor

# A comparison would be out of date as soon as these had run.
COME_FIRST = (Job.Kind.IMPORT, Job.Kind.WITHDRAW, Job.Kind.CLEAN, Job.Kind.TRAIN, Job.Kind.SURVEY)
MOST_POSTPONEMENTS = 5


def compare_stations(job: Job) -> None:
    corrections, cleaners = latest_sets(), all_cleaners()
    postponed = job.arguments.get("postponed", 0)
    must_wait = postponed < MOST_POSTPONEMENTS and queue.due().filter(kind__in=COME_FIRST).exists()
    if must_wait or not any(map(needs_comparison, cleaners)):
        with finishing(job):
            if must_wait:
                queue.enqueue(Job.Kind.COMPARE, job.station, postponed=postponed + 1)
        return
    entrants = list(map(Entrant.of, cleaners))
    job.progress = 0.2
    old = standings_of(member.sensor for entrant in entrants for member in entrant.members)
    new: dict[int, Standing] = {}
    for circle in {entrant.circle for entrant in entrants}:
        found = revised(members_lent_to(circle, entrants), old)
        own = (member for entrant in entrants if entrant.circle == circle for member in entrant.members)
        new |= {member.sensor: found[member.sensor] for member in own}
    with finishing(job):
        # In order of their keys, and nothing else locks more than one.
        present = set(
            Cleaner.objects.select_for_update().order_by("station").values_list("station", flat=True)
        )
        # One that was corrected meanwhile has newer standings, and its cleaning asks for a comparison.
        present -= {station for station, _ in latest_sets() - corrections}
        sensors = set(Sensor.objects.values_list("pk", flat=True))
        for entrant in (one for one in entrants if one.cleaner.station_id in present):
            station = entrant.cleaner.station
            for sensor in sensors.intersection(member.sensor for member in entrant.members):
                store(sensor, new[sensor], sensors)
            compared = [*entrant.inputs, references_of(station)]
            Cleaner.objects.filter(station=station).update(compared=compared)
            mark_periods(station, changes_at(entrant, old, new))
        job.message = "Compared the stations."


def all_cleaners() -> list[Cleaner]:
    return list(Cleaner.objects.select_related("station").defer("digest").order_by("station"))


def latest_sets() -> set[tuple[int, int]]:
    return set(CorrectionSet.objects.order_by().values_list("station").annotate(Max("pk")))


def standings_with(entrant: Entrant) -> dict[int, Standing]:
    """For this station's sensors alone, were its readings as given."""
    station = entrant.cleaner.station
    alike = [one for one in all_cleaners() if one.station.simulated == station.simulated]
    if not (entrant.cleaner.compared or any(one.last and one.station != station for one in alike)):
        return {}
    entrants = (entrant if one.station == station else Entrant.of(one) for one in alike)
    members = members_lent_to(entrant.circle, entrants)
    new = revised(members, standings_of(member.sensor for member in members))
    return {member.sensor: new[member.sensor] for member in entrant.members}


def store_all(standings: dict[int, Standing]) -> None:
    sensors = set(Sensor.objects.values_list("pk", flat=True))
    for sensor in sensors.intersection(standings):
        store(sensor, standings[sensor], sensors)


def revised(members: list[Member], old: dict[int, Standing]) -> dict[int, Standing]:
    by_sensor = {member.sensor: member for member in members}
    surveyed = zip(by_sensor, survey_network(members), strict=True)
    found = {sensor: with_old_findings(old[sensor], standing) for sensor, standing in surveyed}

    def keeping_weights(member: Member) -> Standing:
        def guide_for(standing: Standing) -> Guide | None:
            others = [by_sensor.get(reference.sensor) for reference in standing.references]
            allowed = [other for other in others if other and member.may_borrow_from(other)]
            lenders = [Lender(other.track, found[other.sensor]) for other in allowed]
            return Guide(standing, lenders) if len(allowed) == len(others) else None

        return with_old_expectation(old[member.sensor], found[member.sensor], member.track, guide_for)

    return {member.sensor: keeping_weights(member) for member in members}


def changes_at(entrant: Entrant, old: dict[int, Standing], new: dict[int, Standing]) -> list[Period]:
    """Where its verdicts may differ: its regimes have changed, or what its references withhold."""
    sensors = [member.sensor for member in entrant.members]
    if any(new[sensor].expectation is not old[sensor].expectation for sensor in sensors):
        return [ALL_TIME]
    was, now = (
        set(Guides([Guide(standings[sensor]) for sensor in sensors]).survey(entrant.own, live=False).regimes)
        for standings in (old, new)
    )
    lenders = {reference.sensor for sensor in sensors for reference in new[sensor].references}
    withheld = [span for lender in lenders for span in differing(old[lender].unsound, new[lender].unsound)]
    return [(regime.start, regime.end) for regime in was ^ now] + withheld


def store(sensor: int, standing: Standing, sensors: set[int]) -> None:
    """`sensors` are those that still exist."""
    fields = {"arrays": pack_arrays(standing.to_arrays()), "format": models.Standing.FORMAT}
    models.Standing.objects.update_or_create(sensor_id=sensor, defaults=fields)
    models.Reference.objects.filter(sensor=sensor).delete()
    weights = standing.expectation.weights.tolist() if standing.expectation else []
    models.Reference.objects.bulk_create(
        models.Reference(
            sensor_id=sensor,
            lender_id=one.sensor,
            agreement=None if math.isnan(one.agreement) else one.agreement,
            scatter=None if math.isnan(one.scatter) else one.scatter,
            weight=weight,
        )
        for one, weight in zip(standing.references, weights, strict=True)
        if one.sensor in sensors
    )
