"""Clients that stall or trickle cost the others nothing."""

import http.client
import json
import socket
import sqlite3
import time
from contextlib import ExitStack, closing

import pytest

from tests.system.clients import DOWNLOAD, add_long_record, ask, begin_upload, reply_to, rows_of, send
from tests.system.installation import Installation, wait_for

pytestmark = pytest.mark.slow
PLACES = 8
FIRST_ROWS = "time,low\n2030-01-01T00:00:00Z,1"
LOGIN = """
from django.contrib.auth.models import User
from django.test import Client
client = Client()
client.force_login(User.objects.get(), "django.contrib.auth.backends.ModelBackend")
print(client.cookies["sessionid"].value)
"""


@pytest.fixture(scope="module")
def installation(tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("slow-clients")) as site:
        site.manage("migrate")
        add_long_record(site, days=1600)
        yield site


def serving(site, stall_seconds):
    site.env["LOOKOUT_STALL_SECONDS"] = stall_seconds
    server = site.serve("--web-workers=1", "--no-workers")
    yield site
    site.stop(server)


def has_a_place(site):
    with reply_to(ask(site, f"{DOWNLOAD}?resolution=month")) as reply:
        return reply.status == 200


class TestWhileTheyStall:
    @pytest.fixture(scope="class")
    @staticmethod
    def site(installation):
        yield from serving(installation, "600")

    def test_a_hundred_downloads_take_their_places_and_no_more(self, site):
        cookie = f"Cookie: sessionid={site.shell(LOGIN).strip()}\r\n"
        with ExitStack() as stalled:
            replies = [stalled.enter_context(reply_to(client)) for client in [ask(site) for _ in range(100)]]
            refused = [reply for reply in replies if reply.status != 200]
            assert [reply.status for reply in refused] == [503] * (100 - PLACES)
            assert refused[0].headers["Retry-After"] == "30"
            assert "Too many downloads" in json.load(refused[0])["detail"]
            assert b"Ridge" in site.get("/stations/ridge/") and site.health()["database"]
            with reply_to(ask(site, "/stations/ridge/uploads/1/file/", cookie)) as original:
                assert original.status == 503 and b"<p>Too many downloads" in original.read()
            with reply_to(ask(site, "/api/v1/stations/ridge/series/?limit=20000")) as large:
                assert large.status == 503
            if site.server_url:
                connections = "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database()"
                assert site.query(connections)[0][0] <= PLACES + 4
        wait_for(lambda: has_a_place(site), "a place")

    def test_slow_senders_hold_up_neither_pages_nor_loggers(self, site):
        with ExitStack() as stalled:
            for _ in range(30):
                stalled.enter_context(send(site, "GET / HTTP/1.1\r\nHo"))
                stalled.enter_context(begin_upload(site, 1000, FIRST_ROWS))
                stalled.enter_context(begin_upload(site, 10**7, FIRST_ROWS))
            assert b"Ridge" in site.get("/stations/ridge/")
            assert site.upload("ridge", b"time,low\n2024-01-01T00:00:00Z,1.5\n")["status"] == "waiting"

    @pytest.mark.parametrize("length", [1000, 10**7])
    def test_a_cut_upload_stores_nothing(self, site, length):
        client = begin_upload(site, length, FIRST_ROWS)
        client.shutdown(socket.SHUT_WR)
        with reply_to(client) as reply:
            assert reply.status == 408 and "none of it was stored" in json.load(reply)["detail"]
        assert not site.query(f"SELECT 1 FROM stations_upload WHERE size = {len(FIRST_ROWS)}")


class TestAfterAWhile:
    @pytest.fixture(scope="class")
    @staticmethod
    def site(installation):
        yield from serving(installation, "2")

    def test_stalled_downloads_are_dropped_with_an_error_and_free_their_places(self, site):
        stalled = [reply_to(client) for client in [ask(site) for _ in range(PLACES)]]
        wait_for(lambda: has_a_place(site), "a place", pause=0.5)
        wait_for(lambda: log_can_be_emptied(site), "SQLite's log")
        time.sleep(3)
        for reply in stalled:
            with reply, pytest.raises((http.client.IncompleteRead, ConnectionResetError)):
                reply.read()
        assert "Traceback" not in (site.folder / "log").read_text()

    def test_a_slow_download_lets_go_of_the_database_and_arrives_whole(self, site):
        with reply_to(ask(site)) as reply:
            received = b""
            while not log_can_be_emptied(site):
                received += reply.read(65_536)
                time.sleep(0.25)
            whole = rows_of(received + reply.read())
        assert whole == rows_of(site.get(DOWNLOAD))
        assert len(rows_of(received)) < len(whole) / 5

    def test_a_trickled_request_is_dropped(self, site):
        with send(site, "GET / HTTP/1.1\r\nHost: ") as client, pytest.raises(ConnectionError):
            for _ in range(200):
                client.sendall(b"a")
                time.sleep(0.3)


def log_can_be_emptied(site):
    if site.server_url:
        return True
    with closing(sqlite3.connect(site.folder / "data" / "lookout.sqlite3", isolation_level=None)) as database:
        database.execute("UPDATE auth_user SET first_name = ?", [str(time.time())])
        database.execute("PRAGMA busy_timeout = 0")
        return database.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0] == 0
