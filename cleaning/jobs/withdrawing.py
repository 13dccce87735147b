"""The job that withdraws an upload.

Its first transaction takes the readings out of use. The rest is done in short ones, and can be done again.
"""

from cleaning.jobs.arrivals import label_arrivals
from cleaning.jobs.claims import finishing, note, turns
from cleaning.labels import editing
from cleaning.models import Cleaner, Job
from cleaning.results.staleness import mark_stale, tell_borrowers
from stations import withdrawal
from stations.models import Upload


def withdraw_upload(job: Job) -> None:
    upload, turn = job.upload, turns(job)
    assert upload
    if not (upload.can_be_withdrawn or "copies" in job.arguments):
        with finishing(job):
            job.status, job.message = Job.Status.REFUSED, "This upload has no readings in use."
        return
    with turn():
        mark_changed(upload)  # at once, in case the rest should fail
        if "copies" not in job.arguments:
            note(job, copies=[copy.pk for copy in take_out_of_use(upload)])
    copies = list(upload.station.uploads.filter(pk__in=job.arguments["copies"]))
    for copy in copies:
        withdrawal.erase(copy, turn)
    for heir in withdrawal.heirs(upload):
        withdrawal.store_again(heir, turn, label_arrivals)
    for copy in copies:
        withdrawal.tidy(copy)  # outside any transaction, as it may read the whole record
    with finishing(job):
        mark_changed(upload)
        job.message = f"Withdrawn by {job.arguments['by']}."


def mark_changed(upload: Upload) -> None:
    # Everything, as a sensor or the record's first reading may have gone with it.
    mark_stale(upload.station)
    if upload.first and upload.last:
        tell_borrowers(upload.station, upload.first, upload.last)


def take_out_of_use(upload: Upload) -> list[Upload]:
    copies = withdrawal.withdraw(upload, keep_rows=True)
    for copy in copies:
        editing.remove(upload.station, copy.labels.filter(removed=False), None)
        Cleaner.locked(upload.station).note_withdrawal(copy)
    return copies
