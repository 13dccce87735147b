"""A real Lookout, in processes of its own, for the tests and benchmarks that need one.

It uses SQLite and the embedded broker, or TEST_DATABASE_URL and TEST_REDIS_URL where those are set. The
latter ends with the number of a database.
"""

import io
import json
import os
import signal
import socket
import sqlite3
import subprocess
import sys
import tempfile
import time
import urllib.error
import urllib.request
from contextlib import closing, suppress
from pathlib import Path
from uuid import uuid4

import polars as pl
import psycopg

from tests.system.commands import Command

ROOT = Path(__file__).resolve().parents[2]
PATIENCE = 240  # seconds; the first job on a new machine compiles the models
PASSWORD = "a test password"
NEW_STATION = """
from django.contrib.auth.models import User
from stations.models import LoggerToken, Station
expert = User.objects.first() or User.objects.create_user("expert", password={password!r})
for number, code in enumerate({codes!r}):
    station = Station.objects.create(code=code, name=code.title(), latitude=44 + number / 20, longitude=-122)
    station.experts.add(expert)
    print(LoggerToken(station=station, name="logger").issue())
"""


def redis_url():
    """Each process of the suite takes the next database, so that their servers share no queue."""
    server, _, database = os.environ.get("TEST_REDIS_URL", "").rpartition("/")
    process = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
    return server and f"{server}/{int(database) + process}"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_for(condition, what, pause=0.05, patience=PATIENCE):
    deadline = time.monotonic() + patience
    while not (found := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}."
        time.sleep(pause)
    return found


class Installation:
    def __init__(self, folder, **settings):
        self.folder, self.port, self.processes, self.tokens = Path(folder), free_port(), [], {}
        self.folder.mkdir(parents=True, exist_ok=True)
        self.url = f"http://127.0.0.1:{self.port}"
        self.server_url = settings.get("DATABASE_URL", os.environ.get("TEST_DATABASE_URL", ""))
        self.database = f"lookout_{uuid4().hex}"
        self.env = os.environ | {
            "DJANGO_SETTINGS_MODULE": "portal.settings",
            "LOOKOUT_DATA_DIR": str(self.folder / "data"),
            "LOOKOUT_JOB_LEASE": "30",
            "DATABASE_URL": self.server_url and f"{self.server_url.rpartition('/')[0]}/{self.database}",
            "REDIS_URL": redis_url(),
            **settings,
        }

    def __enter__(self):
        self.on_server(f"CREATE DATABASE {self.database}")
        return self

    def __exit__(self, *_):
        for process in reversed(self.processes):
            self.stop(process)
        self.on_server(f"DROP DATABASE {self.database} WITH (FORCE)")
        if (log := self.folder / "log").exists():
            print(log.read_text(), file=sys.stderr)

    def on_server(self, statement):
        if self.server_url:
            with psycopg.connect(self.server_url, autocommit=True) as connection:
                connection.execute(statement)

    def manage(self, *arguments):
        with tempfile.TemporaryDirectory() as folder:
            output, errors = Path(folder, "output"), Path(folder, "errors")
            assert Command(arguments, self.env, output, errors).wait() == 0, errors.read_text()
            return output.read_text()

    def shell(self, code):
        return self.manage("shell", "--no-imports", "-c", code)

    def spawn(self, *command, **settings):
        with (self.folder / "log").open("a") as log:
            process = subprocess.Popen(
                command, env=self.env | settings, stdout=log, stderr=log, start_new_session=True
            )
        self.processes.append(process)
        return process

    def start(self, *arguments, **settings):
        return self.spawn(sys.executable, ROOT / "manage.py", *arguments, **settings)

    def fork(self, *arguments, **settings):
        """As `start`, but quicker, so no use for timing a start."""
        log = self.folder / "log"
        self.processes.append(Command(arguments, self.env | settings, log, log))
        return self.processes[-1]

    def serve(self, *arguments, command="serve", timed=False):
        process = (self.start if timed else self.fork)(command, f"--port={self.port}", *arguments)
        wait_for(lambda: process.poll() is not None or self.health(), "the server")
        assert process.poll() is None, (self.folder / "log").read_text()
        return process

    def stop(self, process, number=signal.SIGTERM):
        if process.poll() is None:
            os.killpg(process.pid, number)
        with suppress(subprocess.TimeoutExpired):
            process.wait(15)
            return
        self.stop(process, signal.SIGKILL)

    def add_stations(self, *codes):
        secrets = self.shell(NEW_STATION.format(codes=codes, password=PASSWORD)).split()
        self.tokens |= dict(zip(codes, secrets, strict=True))

    def get(self, path):
        with urllib.request.urlopen(self.url + path, timeout=60) as reply:
            return reply.read()

    def health(self):
        try:
            return json.loads(self.get("/healthz"))
        except urllib.error.HTTPError as reply:
            return json.load(reply)
        except OSError:
            return None

    def upload(self, code, data, route="uploads"):
        """As a logger would. Returns the acknowledgement."""
        headers = {"Authorization": f"Bearer {self.tokens[code]}", "Content-Type": "text/csv"}
        request = urllib.request.Request(f"{self.url}/api/v1/stations/{code}/{route}/", data, headers)
        with urllib.request.urlopen(request, timeout=300) as reply:
            return json.load(reply)

    def table(self, code):
        text = self.get(f"/api/v1/stations/{code}/download.csv")
        return pl.read_csv(io.BytesIO(text), comment_prefix="#", infer_schema=False)

    def query(self, sql):
        if self.server_url:
            with psycopg.connect(self.env["DATABASE_URL"]) as connection:
                return connection.execute(sql).fetchall()
        with closing(sqlite3.connect(self.folder / "data" / "lookout.sqlite3", timeout=60)) as connection:
            return connection.execute(sql).fetchall()

    def settle(self, patience=PATIENCE):
        """Wait until every job has ended, and ended well."""
        unfinished = "SELECT 1 FROM cleaning_job WHERE status IN ('waiting', 'running')"
        wait_for(lambda: not self.query(unfinished), "the jobs", 0.2, patience)
        failed = self.query("SELECT kind, message FROM cleaning_job WHERE status <> 'done'")
        assert not failed, failed
