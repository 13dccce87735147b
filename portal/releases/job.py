"""Making a release in a worker. It is stored in the transaction that ends the job, or not at all."""

from contextlib import ExitStack
from datetime import timedelta

from cleaning import queue
from cleaning.jobs import runner
from cleaning.jobs.claims import finishing
from cleaning.models import Job
from portal.releases import publishing
from portal.releases.drafts import Draft
from portal.releases.editions import NotPublishedError, NotYetError, edition_of
from stations.models import Station

PAUSE_FOR_CLEANING = timedelta(seconds=30)


def order(draft: Draft, station: Station) -> Job:
    return queue.enqueue(Job.Kind.RELEASE, station, draft=draft._asdict())


def make_release(job: Job) -> None:
    try:
        write_and_store(job)
    except NotPublishedError as refusal:
        if isinstance(refusal, NotYetError) and job.attempts < runner.ATTEMPTS:
            runner.give_back(job, "It waits for cleaning to finish.", PAUSE_FOR_CLEANING * job.attempts)
        else:
            with finishing(job):
                job.status, job.message = Job.Status.REFUSED, str(refusal)


def write_and_store(job: Job) -> None:
    with ExitStack() as stack:
        with publishing.one_moment():
            edition = edition_of(Draft(**job.arguments["draft"]))
            files = publishing.write_files(
                edition.metadata, stack, lambda done: setattr(job, "progress", done)
            )
        with finishing(job):
            publishing.save(edition.release, files, edition.metadata.stations)
            job.message = edition.release.get_absolute_url()
