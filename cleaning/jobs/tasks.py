from typing import Any

from celery import current_app, shared_task
from celery.signals import heartbeat_sent

from cleaning import queue
from cleaning.jobs import runner
from cleaning.queue import broker


@shared_task(name=queue.TASK)
def run_job(job_id: int) -> None:
    runner.run(job_id)


@heartbeat_sent.connect
def note_queues_served(**_: Any) -> None:
    for name in current_app.amqp.queues.consume_from:
        broker.note_alive(name)
