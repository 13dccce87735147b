"""Clients that are slow, for an Installation, and a station that is worth downloading."""

import http.client
import socket

from tests.system.installation import PATIENCE

DOWNLOAD = "/api/v1/stations/ridge/download.csv"
UNTRAINED_STATION = """
from cleaning import queue
from cleaning.jobs import runner
from tests.network import *
importing.accept(Station.objects.get(code="ridge"), "ridge.csv", as_csv(weather({days})), ReadOptions())
while job := queue.due().filter(kind__in=["import", "clean"]).first():
    runner.run(job.pk)
"""


def add_long_record(site, days):
    site.add_stations("ridge")
    site.shell(UNTRAINED_STATION.format(days=days))


def send(site, text):
    """A connection that has sent this much, and takes in little until it is read."""
    client = socket.socket()
    client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 16_384)
    client.settimeout(PATIENCE)
    client.connect(("127.0.0.1", site.port))
    client.sendall(text.encode())
    return client


def ask(site, path=DOWNLOAD, headers=""):
    return send(site, f"GET {path} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n{headers}\r\n")


def reply_to(client):
    """With its headers read, and no more. Closing it closes the connection."""
    with client:
        reply = http.client.HTTPResponse(client)
    reply.begin()
    return reply


def begin_upload(site, length, start):
    return send(
        site,
        f"POST /api/v1/stations/ridge/uploads/ HTTP/1.1\r\nHost: localhost\r\nContent-Length: {length}\r\n"
        f"Authorization: Bearer {site.tokens['ridge']}\r\nContent-Type: text/csv\r\n\r\n{start}",
    )


def rows_of(download):
    """Without the notes, which say when it was made."""
    return [line for line in download.splitlines() if not line.startswith(b"#")]
