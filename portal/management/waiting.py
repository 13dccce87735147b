import time
from collections.abc import Callable

from cleaning.jobs import runner, sweep
from cleaning.models import Job


def see_through(job: Job, run: Callable[[int], bool] = runner.run) -> None:
    """Run the job here, once whatever holds its station has finished or been found dead."""
    while not job.is_finished:
        if not run(job.pk):
            time.sleep(0.3)
            sweep.reclaim_abandoned()
        job.refresh_from_db()
