import threading
from typing import Any

from celery import current_app, shared_task
from celery.signals import heartbeat_sent, worker_process_init, worker_ready
from celery.worker import state

from cleaning import queue
from cleaning.jobs import runner, warming, watchdog
from cleaning.models import Job
from cleaning.queue import broker

# A thread, since Celery kills a process that takes over four seconds to start.
warming_up = threading.Thread(target=warming.warm_up, daemon=True)


@shared_task(name=queue.TASK)
def run_job(job_id: int) -> None:
    runner.run(job_id, prepare=finish_warming_up)


def finish_warming_up() -> None:
    if warming_up.is_alive():
        warming_up.join()


@worker_process_init.connect
def warm_up_for_batches(**_: Any) -> None:
    """After the fork, which Polars' threads and the database's connection would not survive."""
    if Job.Queue.LIVE in current_app.amqp.queues.consume_from:
        warming_up.start()


@heartbeat_sent.connect
def note_queues_served(**_: Any) -> None:
    for name in current_app.amqp.queues.consume_from:
        broker.note_alive(name)


@worker_ready.connect
def start_watchdog(**_: Any) -> None:
    """A thread, since Celery's own timers stop if its event loop hangs."""
    queues = list(current_app.amqp.queues.consume_from)
    threading.Thread(target=watchdog.watch, args=[queues, received_jobs], daemon=True).start()


def received_jobs() -> list[int]:
    # The copy is needed because Celery's thread changes this dictionary.
    return [request.args[0] for request in state.requests.copy().values()]
