import json
import socketserver
import threading
from datetime import timedelta
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from django.utils import timezone

from cleaning.alerts.raising import alert_on_silence
from cleaning.jobs.runner import run_due
from cleaning.models import Alert, Job, Subscription, Webhook
from stations.formats import ReadOptions
from tests.network import HOUR, as_csv, make_expert, send, weather, work

ROWS = 60 * 24


class Mail(socketserver.StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"220 ready\r\n")
        for command in self.rfile:
            if command.upper().startswith(b"DATA"):
                self.wfile.write(b"354 go on\r\n")
                text = b"".join(iter(self.rfile.readline, b".\r\n"))
                self.server.received.append(message_from_bytes(text, policy=policy.default))
            self.wfile.write(b"221 bye\r\n" if command.upper().startswith(b"QUIT") else b"250 ok\r\n")


class Hook(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.received.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
        self.send_response(self.server.statuses.pop(0) if self.server.statuses else 204)
        self.end_headers()


def serving(server):
    server.received, server.statuses = [], []
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    with server:
        yield server
        server.shutdown()


@pytest.fixture
def mail():
    yield from serving(socketserver.TCPServer(("127.0.0.1", 0), Mail))


@pytest.fixture
def hook():
    yield from serving(HTTPServer(("127.0.0.1", 0), Hook))


@pytest.fixture
def arrive(empty_station, mail, hook, settings):
    """Sends rows of a record that ends now, in which `low` reads high for twelve hours of the last day."""
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = mail.server_address
    Subscription.objects.create(user=make_expert("expert", empty_station), station=empty_station)
    Subscription.objects.create(user=make_expert("unassigned"), station=empty_station)
    Webhook.objects.create(name="chat", url=f"http://127.0.0.1:{hook.server_port}/")
    start = timezone.now().replace(minute=0, second=0, microsecond=0) - (ROWS - 1) * HOUR
    values = weather(60)
    values[-20:-8, 0] += 8
    return lambda first, stop: send(empty_station, as_csv(values[first:stop], first, start=start))


def test_a_backfill_of_old_faults_alerts_nobody(arrive, mail, hook):
    arrive(0, ROWS - 48)
    alert_on_silence()
    work()
    assert mail.received == hook.received == []


def test_a_fault_is_told_once_when_it_opens_and_once_when_it_ends(arrive, mail, hook):
    for first, stop in [
        (0, ROWS - 20),
        (ROWS - 20, ROWS - 16),
        (ROWS - 16, ROWS - 12),
        (ROWS - 12, ROWS - 8),
    ]:
        arrive(first, stop)
    assert [message["Subject"] for message in mail.received] == ["[Lookout] New: fault at low"]
    assert mail.received[0]["To"] == "expert@example.org"
    arrive(ROWS - 8, ROWS - 1)
    arrive(ROWS - 1, ROWS)
    assert [(body["event"], body["sensor"]) for body in hook.received] == [
        ("fault_opened", "low"),
        ("fault_ended", "low"),
    ]
    assert len(mail.received) == 2


def test_a_station_that_was_live_and_falls_silent_is_told_once(empty_station, hook, monkeypatch):
    Webhook.objects.create(name="chat", url=f"http://127.0.0.1:{hook.server_port}/")
    now = timezone.now()
    send(empty_station, as_csv(weather(1), start=now - 23 * HOUR))
    alert_on_silence()
    assert not Alert.objects.exists()
    monkeypatch.setattr(timezone, "now", lambda: now + timedelta(hours=8))
    alert_on_silence()
    alert_on_silence()
    work()
    assert [body["event"] for body in hook.received] == ["station_silent"]


def test_a_failed_delivery_is_tried_again_and_the_others_are_not(arrive, mail, hook):
    arrive(0, ROWS - 20)
    hook.statuses.append(503)
    with pytest.raises(AssertionError, match="503"):
        arrive(ROWS - 20, ROWS - 12)
    Job.objects.update(due_at=timezone.now())
    run_due()
    assert (len(mail.received), len(hook.received)) == (1, 2)
    assert hook.received[0] == hook.received[1]
    assert not Job.objects.exclude(status="done").exists()


def test_a_fault_that_comes_back_after_its_end_is_told_again(empty_station):
    start = timezone.now().replace(minute=0, second=0, microsecond=0) - 23 * HOUR
    values = weather(1)[:, :1]
    values[4:8] = values[14:] = -6999
    for first in range(0, 24, 2):
        send(empty_station, as_csv(values[first : first + 2], first, ["air"], start), ReadOptions(unit="C"))
    events = list(Alert.objects.order_by("pk").values_list("event", flat=True))
    assert events == ["fault_opened", "fault_ended", "fault_opened"]
