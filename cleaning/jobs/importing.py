"""The jobs that change a station's readings."""

from dataclasses import asdict, replace
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from cleaning import queue
from cleaning.jobs import deciding
from cleaning.jobs.claims import claim, finishing, heartbeat
from cleaning.labels import editing, reviews, source_flags
from cleaning.models import Cleaner, Job
from cleaning.results.staleness import mark_stale, tell_borrowers
from stations import saved_options, storing, uploads, withdrawal
from stations.formats import LoggerFile, ReadOptions, UnreadableError
from stations.formats.channels import listing
from stations.models import Station, Upload
from stations.report import ImportReport
from stations.streams import archives, feeding, holding, nameless

LARGEST_LIVE_UPLOAD = 256 * 1024
# If a network's import dies, what it had stored is cleaned after this long.
LONGEST_HOLD = timedelta(minutes=30)


@transaction.atomic
def accept(station: Station, name: str, data: bytes, options: ReadOptions, **fields: Any) -> Job:
    """Keep a file and queue its import. `fields` are the Upload's."""
    return start_import(uploads.keep(station, name, data, options, **fields))


def start_import(upload: Upload, *, send: bool = True, more_follow: bool = False) -> Job:
    """If `more_follow`, its cleaning waits for `release_cleaning`."""
    live = upload.size <= LARGEST_LIVE_UPLOAD
    arguments = {"more_follow": True} if more_follow else {}
    return queue.enqueue(Job.Kind.IMPORT, upload.station, upload=upload, live=live, send=send, **arguments)


def run_with_file(file: LoggerFile, job_id: int) -> bool:
    """An import whose file has been read, with its cleaning held back. False if it could not be claimed."""
    if (job := claim(job_id)) is None:
        return False
    with heartbeat(job), transaction.atomic():
        import_upload(job, file)
        postpone_cleaning(job.station)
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
        given = uploads.options_from(upload.options)
        others: list[tuple[str, bytes]] = []
        if not file:
            file = saved_options.read(upload)
            others = archives.other_loggers(upload, file, given)
        if others:
            names = listing([name for name, _ in others])
            file.warnings.append(f"Other loggers' files in it became uploads of their own: {names}.")
        job.progress = 0.3
        with finishing(job):
            if stream := holding.barred_stream(upload, file):
                report = deciding.set_aside(upload, file, stream)
            else:
                report = admit(upload, file)
            sent = {key: getattr(upload, key) for key in ("sender", "created_by", "trust_clock")}
            for name, data in others:
                accept(upload.station, name, data, given, **sent)
            if upload.campaign_id or job.arguments.get("more_follow"):
                postpone_cleaning(job.station)
            job.message = report.summary
            job.status = Job.Status.DONE if report.new else Job.Status.REFUSED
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


def admit(upload: Upload, file: LoggerFile) -> ImportReport:
    """Store it, learn from it, and send after it the files of its stream that were held."""
    said = [*feeding.remarks(upload.station, file, upload.columns), *feeding.unread_sensors(upload, file)]
    said += nameless.remarks(upload, file) if upload.attended else []
    file = replace(file, warnings=[*file.warnings, *said])
    report = store(upload, file)
    Cleaner.locked(upload.station)
    saved_options.save_date_order(upload.station, file)
    if upload.teaches:
        saved_options.save_options(upload.station, upload)
    feeding.learn(upload, file)
    for held in deciding.reopened(upload.stream) if upload.stream else ():
        start_import(held)
    return report


def store(upload: Upload, file: LoggerFile) -> ImportReport:
    station = upload.station
    grid_before = (station.step, station.phase)
    report, added = storing.store(upload, file)
    ends = [moment for runs in added.values() for moment in (runs[0][0], runs[-1][1])]
    if report.new_sensors or (station.step, station.phase) != grid_before:
        mark_stale(station)
    elif ends:
        mark_stale(station, station.nearest_step(min(ends)), station.nearest_step(max(ends)))
    if ends:
        tell_borrowers(station, min(ends), max(ends))
    label_arrivals(upload, file, added)
    return report


def label_arrivals(upload: Upload, file: LoggerFile, added: storing.Added) -> None:
    reviews.exempt_late_readings(upload.station, added)
    if upload.flag_credit:
        source_flags.label_flags(upload, file)


def withdraw_upload(job: Job) -> None:
    upload = job.upload
    assert upload
    with finishing(job):
        Cleaner.locked(job.station)
        if not upload.can_be_withdrawn:
            job.status, job.message = Job.Status.REFUSED, "This upload has no readings in use."
            return
        for copy in withdrawal.withdraw(upload):
            editing.remove(job.station, copy.labels.filter(removed=False), None)
        for heir in withdrawal.heirs(upload):
            label_arrivals(heir, *withdrawal.store_again(heir))
        if upload.first and upload.last:
            tell_borrowers(job.station, upload.first, upload.last)
        withdrawal.tidy(upload)
        # Everything, as a sensor or the record's first reading may have gone with it.
        mark_stale(job.station)
        Cleaner.of(job.station).note_withdrawal(upload)
        job.message = f"Withdrawn by {job.arguments['by']}."
