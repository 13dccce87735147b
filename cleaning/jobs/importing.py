"""The job that imports a file."""

from dataclasses import asdict, replace
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from cleaning import queue
from cleaning.corrections.arrivals import warnings_for
from cleaning.jobs import deciding, writing_ahead
from cleaning.jobs.arrivals import label_arrivals
from cleaning.jobs.claims import claim, finishing, heartbeat
from cleaning.jobs.withdrawing import withdraw_upload as withdraw_upload  # release 0.1 had it here
from cleaning.jobs.writing_ahead import OvertakenError, Written, erasing_leftovers, put_to_use, write_ahead
from cleaning.models import Cleaner, Job
from cleaning.results.staleness import mark_stale, tell_borrowers
from stations import saved_options, storing, uploads
from stations.formats import LoggerFile, ReadOptions, UnreadableError
from stations.formats.channels import listing
from stations.models import Station, Upload
from stations.report import ImportReport
from stations.streams import archives, feeding, holding, nameless

LARGEST_LIVE_UPLOAD = 256 * 1024
# If a network's import dies, what it had stored is cleaned after this long.
LONGEST_HOLD = timedelta(minutes=30)

Other = tuple[str, bytes, ReadOptions]  # an archive's file, with its name


def accept(station: Station, name: str, data: bytes, options: ReadOptions, **fields: Any) -> Job:
    """Keep a file and queue its import. `fields` are the Upload's."""
    with uploads.keeping(station, name, data, options, **fields) as upload:
        return start_import(upload)


def start_import(upload: Upload, *, send: bool = True, more_follow: bool = False) -> Job:
    """If `more_follow`, its cleaning waits for `release_cleaning`."""
    live = upload.size <= LARGEST_LIVE_UPLOAD
    arguments = {"more_follow": True} if more_follow else {}
    return queue.enqueue(Job.Kind.IMPORT, upload.station, upload=upload, live=live, send=send, **arguments)


def run_with_file(file: LoggerFile, job_id: int) -> bool:
    """An import whose file has been read, with its cleaning held back. False if it could not be claimed."""
    if (job := claim(job_id)) is None:
        return False
    job.arguments["more_follow"] = True
    with heartbeat(job):
        import_upload(job, file)
    return True


def postpone_cleaning(station: Station) -> None:
    untried_cleaning().filter(station=station).update(due_at=timezone.now() + LONGEST_HOLD)


def release_cleaning(stations: list[Station]) -> None:
    """Once all of a network is stored, so that no station is cleaned first without its neighbours."""
    for job in list(untried_cleaning().filter(station__in=stations).order_by("pk")):
        Job.objects.filter(pk=job.pk).update(due_at=timezone.now(), sent_at=None)
        queue.dispatch(job)


def untried_cleaning() -> QuerySet[Job]:
    return Job.objects.filter(kind=Job.Kind.CLEAN, status=Job.Status.WAITING, attempts=0)


def import_upload(job: Job, file: LoggerFile | None = None) -> None:
    upload = job.upload
    assert upload
    try:
        with erasing_leftovers(job):
            if file:
                take(job, upload, file, [])
            else:
                take(job, upload, *read(upload))
    except UnreadableError as refusal:
        with finishing(job):
            report = ImportReport(refusal=str(refusal))
            Upload.objects.filter(pk=upload.pk).update(status=Upload.Status.REFUSED, report=asdict(report))
            job.status, job.message = Job.Status.REFUSED, report.summary
    # After the commit, or the last two imports could each see the other still waiting.
    if upload.campaign_id:
        brought = Upload.objects.filter(campaign=upload.campaign_id)
        if not brought.filter(status=Upload.Status.WAITING).exists():
            release_cleaning(list(Station.objects.filter(uploads__in=brought).distinct()))


def read(upload: Upload) -> tuple[LoggerFile, list[Other]]:
    """With the files of other loggers that an archive holds."""
    given = uploads.options_from(upload.options)
    file = saved_options.read(upload)
    if others := archives.other_loggers(upload, file, given):
        names = listing([name for name, _ in others])
        file.warnings.append(f"Other loggers' files in it became uploads of their own: {names}.")
    return file, [(name, data, given) for name, data in others]


def take(job: Job, upload: Upload, file: LoggerFile, others: list[Other]) -> None:
    job.progress = 0.3
    file, written = with_remarks(upload, file), None
    if file.readings.height > writing_ahead.MOST_AT_ONCE and not is_barred(upload, file):
        written = write_ahead(job, upload, file)
    with finishing(job):
        if not (stream := holding.barred_stream(upload, file)):
            report = admit(upload, file, written)
        elif written:
            raise OvertakenError(f"An expert set {stream} aside during the import.")
        else:
            report = deciding.set_aside(upload, file, stream)
        sent = {key: getattr(upload, key) for key in ("sender", "created_by", "trust_clock")}
        for other in others:
            accept(upload.station, *other, **sent)
        if upload.campaign_id or job.arguments.get("more_follow"):
            postpone_cleaning(job.station)
        job.message = report.summary
        job.status = Job.Status.DONE if report.new else Job.Status.REFUSED


def with_remarks(upload: Upload, file: LoggerFile) -> LoggerFile:
    said = [*feeding.remarks(upload.station, file, upload.columns), *feeding.unread_sensors(upload, file)]
    said += nameless.remarks(upload, file) if upload.attended else []
    return replace(file, warnings=[*file.warnings, *said])


@transaction.atomic
def is_barred(upload: Upload, file: LoggerFile) -> bool:
    """A new stream is added only with its first upload, so not here."""
    stream = holding.barred_stream(upload, file)
    transaction.set_rollback(True)
    return stream is not None


def admit(upload: Upload, file: LoggerFile, written: Written | None = None) -> ImportReport:
    """Store it, learn from it, and send after it the files of its stream that were held."""
    report = store(upload, file, written)
    Cleaner.locked(upload.station)
    saved_options.save_date_order(upload.station, file)
    if upload.teaches:
        saved_options.save_options(upload.station, upload)
    feeding.learn(upload, file)
    for held in deciding.reopened(upload.stream) if upload.stream else ():
        start_import(held)
    return report


def store(upload: Upload, file: LoggerFile, written: Written | None = None) -> ImportReport:
    station = upload.station
    grid_before = (station.step, station.phase)
    report, added = put_to_use(upload, file, written) if written else storing.store(upload, file)
    ends = [moment for runs in added.values() for moment in (runs[0][0], runs[-1][1])]
    if report.new_sensors or (station.step, station.phase) != grid_before:
        mark_stale(station)
    elif ends:
        mark_stale(station, station.nearest_step(min(ends)), station.nearest_step(max(ends)))
    if ends:
        tell_borrowers(station, min(ends), max(ends))
    label_arrivals(upload, file, added)
    if corrected := warnings_for(station, added):
        report.warnings += corrected
        upload.report["warnings"] += corrected
        upload.save(update_fields=["report"])
    return report
