"""The site's settings, and jobs that last for as long as a test wants."""

import time

from celery.signals import worker_process_init

from portal.settings import *  # noqa: F403
from portal.settings import DATA_DIR


@worker_process_init.connect
def hold_up_imports(**_):
    from cleaning.jobs import runner

    do_import = runner.HANDLERS["import"]

    def held_up(job):
        while (DATA_DIR / "paused").exists():
            time.sleep(0.01)
        do_import(job)

    runner.HANDLERS["import"] = held_up
