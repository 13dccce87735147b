"""The job that has a station's borrowers cleaned again where its readings have changed."""

from cleaning.jobs.claims import finishing
from cleaning.models import Job
from cleaning.pipeline.corrections import moved_periods
from cleaning.results.correction_sets import in_force
from cleaning.results.staleness import mark_periods
from stations.models import Station


def tell_of_readings(job: Job) -> None:
    """Each borrower is marked in a transaction of its own. Marking one twice does no harm."""
    start, end = job.arguments["start"], job.arguments["end"]
    periods = [(start, end), *moved_periods(in_force(job.station_id), start, end)]
    borrowers = Station.objects.filter(sensors__references__lender__station=job.station).distinct()
    for borrower in borrowers:
        mark_periods(borrower, periods)
    with finishing(job):
        job.message = "Told the stations that borrow from it."
