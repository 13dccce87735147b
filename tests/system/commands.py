"""Running `manage.py` in a new process that has the libraries loaded already, which saves two seconds."""

import multiprocessing
import os
import subprocess
import sys
import time

# None of these reads a setting as it loads.
LIBRARIES = [
    "celery.app.amqp",
    "celery.apps.worker",
    "celery.bin.celery",
    "django.contrib.admin",
    "django.core.management",
    "django.db.migrations.executor",
    "django.test",
    "numba.core.registry",
    "numba.np.arraymath",
    "numba.np.arrayobj",
    "numba.np.linalg",
    "psycopg",
    "redis",
    "stations.formats",
]
FORKS = multiprocessing.get_context("forkserver")
FORKS.set_forkserver_preload(LIBRARIES)


class Command:
    """In a session of its own, with as much of Popen's interface as the tests use."""

    def __init__(self, arguments, environment, output, errors):
        self.process = FORKS.Process(target=run, args=([*map(str, arguments)], environment, output, errors))
        self.process.start()
        self.pid = self.process.pid
        while self.poll() is None and os.getsid(self.pid) != self.pid:
            time.sleep(0.005)

    def poll(self):
        return self.process.exitcode

    def wait(self, timeout=None):
        self.process.join(timeout)
        if self.poll() is None:
            raise subprocess.TimeoutExpired("manage.py", timeout)
        return self.poll()

    def send_signal(self, number):
        os.kill(self.pid, number)


def run(arguments, environment, *outputs):
    os.setsid()
    os.environ.clear()
    os.environ.update(environment)
    for number, path in enumerate(outputs, 1):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_APPEND), number)
    sys.argv = ["manage.py", *arguments]
    from portal.cli import main

    main()
