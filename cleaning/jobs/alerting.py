"""Sending one alert to one recipient. A failure raises, and the job is tried again."""

import json
import urllib.request
from typing import Any

from django.conf import settings
from django.core.mail import send_mail
from django.urls import reverse

from cleaning.alerts.recipients import subscribers_of, webhooks_of
from cleaning.jobs.claims import finishing
from cleaning.models import Alert, Job, Webhook
from stations.clock import stamp

TIMEOUT = 10


class NoRedirects(urllib.request.HTTPRedirectHandler):
    """An alert goes only to the address that an administrator set."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


def deliver(job: Job) -> None:
    """The alert may have been deleted since, or its recipient unassigned, which leaves nothing to do."""
    for alert in Alert.objects.filter(pk=job.arguments["alert"]):
        for user in subscribers_of(alert.station).filter(pk=job.arguments.get("user")):
            send_mail(headline(alert), f"{alert.text}\n\n{link(alert)}\n", None, [user.email])
        for webhook in webhooks_of(alert.station).filter(pk=job.arguments.get("webhook")):
            post(webhook, alert)
    with finishing(job):
        job.message = "Sent."


def headline(alert: Alert) -> str:
    what = {
        Alert.Event.OPENED: f"fault at {alert.sensor}",
        Alert.Event.ENDED: f"fault at {alert.sensor} has ended",
        Alert.Event.SILENT: "the station is silent",
        Alert.Event.HELD: "files of another logger or table are held",
    }[Alert.Event(alert.event)]
    simulated = " (simulated)" if alert.station.simulated else ""
    return " ".join(f"[{settings.SITE_NAME}] {alert.station.name}{simulated}: {what}".split())


def link(alert: Alert) -> str:
    path = reverse("upload") if alert.event == Alert.Event.HELD else alert.station.get_absolute_url()
    return settings.SITE_URL + path if settings.SITE_URL else ""


def post(webhook: Webhook, alert: Alert) -> None:
    body = {
        "id": alert.pk,
        "event": alert.event,
        "station": alert.station.code,
        "sensor": alert.sensor.code if alert.sensor else None,
        "start": stamp(alert.start),
        "end": stamp(alert.end) if alert.event == Alert.Event.ENDED else None,
        "text": f"{headline(alert)}. {alert.text}",
        "url": link(alert),
    }
    request = urllib.request.Request(
        webhook.url, json.dumps(body).encode(), {"Content-Type": "application/json"}
    )
    urllib.request.build_opener(NoRedirects).open(request, timeout=TIMEOUT).close()
