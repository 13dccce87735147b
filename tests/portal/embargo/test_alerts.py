"""Who is told of a private station."""

import pytest

from cleaning.alerts.raising import announce
from cleaning.jobs import alerting
from cleaning.models import Alert, Webhook
from stations.models import Station
from tests.network import at, make_expert, work


@pytest.fixture
def posted(monkeypatch):
    names = []
    monkeypatch.setattr(alerting, "post", lambda webhook, alert: names.append(webhook.name))
    return names


@pytest.mark.parametrize("is_waiting", [False, True])
def test_only_its_present_experts_and_its_own_webhook(empty_station, posted, mailoutbox, is_waiting):
    def raise_alert():
        announce(empty_station, Alert.Event.SILENT, "Silent.", start=at(0), end=at(1))

    for name in ("stays", "leaves"):
        make_expert(name, empty_station).subscriptions.create(station=empty_station)
    Webhook.objects.create(name="site")
    Webhook.objects.create(name="own", station=empty_station)
    if is_waiting:
        raise_alert()
    empty_station.experts.set(empty_station.experts.filter(username="stays"))
    Station.objects.update(public=False)
    empty_station.refresh_from_db()
    if not is_waiting:
        raise_alert()
    work()
    assert posted == ["own"]
    assert [mail.to for mail in mailoutbox] == [["stays@example.org"]]
