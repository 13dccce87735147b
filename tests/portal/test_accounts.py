import re

import pytest
from django.contrib.auth.models import User

from stations.models import LoggerToken
from tests.network import PASSWORD, make_expert

NEW = {"new_password1": "another long phrase", "new_password2": "another long phrase"}


@pytest.fixture
def user(db):
    return make_expert("expert")


def log_in(client, password, **headers):
    return client.post("/accounts/login/", {"username": "expert", "password": password}, **headers)


def test_five_failures_lock_out_even_the_right_password(user, client):
    assert log_in(client, PASSWORD).url == "/review/"
    client.post("/accounts/logout/")
    for attempt in range(5):
        log_in(client, "wrong", headers={"X-Forwarded-For": f"192.0.2.{attempt}"})
    locked = log_in(client, PASSWORD)
    assert locked.status_code == 429 and "Too many attempts" in locked.text


def test_a_password_can_be_changed(user, client):
    client.force_login(user)
    client.post("/accounts/password_change/", {"old_password": PASSWORD, **NEW})
    assert User.objects.get().check_password(NEW["new_password1"])


def test_a_password_can_be_reset_once_by_email(user, client, mailoutbox):
    client.post("/accounts/password_reset/", {"email": user.email})
    link = re.search(r"/accounts/reset/\S+", mailoutbox[0].body)[0]
    client.post(client.get(link).url, NEW)
    assert User.objects.get().check_password(NEW["new_password1"])
    assert "was used or has expired" in client.get(link).text


def test_a_token_is_shown_once_and_stored_hashed(empty_station, admin_client):
    page = admin_client.post(
        "/admin/stations/loggertoken/add/", {"station": empty_station.pk, "name": "x"}, follow=True
    )
    secret = re.search(r"not shown again: ([\w-]+)", page.text)[1]
    assert LoggerToken.find(secret).station == empty_station
    assert secret not in str(LoggerToken.objects.values().get())


def test_experts_subscribe_only_to_their_own_stations(empty_station, user, client):
    client.force_login(user)
    client.post("/accounts/alerts/", {"station": "new"})
    assert not user.subscriptions.exists()
    user.stations.add(empty_station)
    client.post("/accounts/alerts/", {"station": "new"})
    assert user.subscriptions.get().station == empty_station
