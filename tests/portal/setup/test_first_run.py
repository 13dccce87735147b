from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from io import StringIO
from threading import Barrier

import pytest
from django.contrib.auth.models import User
from django.contrib.sessions.models import Session
from django.core.management import CommandError, call_command
from django.db import connection
from django.utils import timezone

from portal.setup.first_run import invitation, make_first_administrator
from tests.network import PASSWORD

pytestmark = pytest.mark.django_db


def new_key():
    return invitation("http://127.0.0.1:8000/")[-1].partition("#")[2]


def claim(client, key, username="first", password=PASSWORD):
    data = {"key": key, "username": username, "password1": password, "password2": password}
    return client.post("/setup/", data)


def test_the_address_leads_to_an_administrator_a_station_and_the_upload_page(client, submit):
    following = claim(client, new_key()).url
    assert User.objects.get(username="first").is_superuser
    assert submit(following, client, name="Upper Ridge").url == "/upload/?station=upper-ridge"


@pytest.fixture
def admin_client(client):
    """There is no administrator here."""
    return client


def test_the_key_is_in_the_fragment_of_the_sites_own_address(settings):
    settings.SITE_URL = "https://lookout.example.org"
    assert invitation("http://0.0.0.0:8000/")[-1].strip().startswith("https://lookout.example.org/setup/#")


def test_pages_say_where_the_address_is_and_neither_they_nor_the_database_hold_it(client):
    key = new_key()
    for page in ("/", "/download/", "/accounts/login/"):
        assert "lookout serve" in client.get(page).text and key not in client.get(page).text
    assert key not in client.get("/setup/").text + str(list(Session.objects.values()))
    claim(client, key)
    assert "lookout serve" not in client.get("/").text


def test_a_wrong_or_old_key_makes_nobody_and_tells_of_nobody(client):
    User.objects.create_user("first")
    key = new_key()
    replies = [claim(client, wrong) for wrong in ("", key[:-1], Session.objects.get().pk)]
    Session.objects.update(expire_date=timezone.now() - timedelta(seconds=1))
    for reply in (*replies, claim(client, key)):
        assert reply.status_code == 403 and "already exists" not in reply.text
    assert not User.objects.filter(is_superuser=True).exists()


def test_a_weak_password_does_not_spend_the_key(client):
    key = new_key()
    assert "too short" in claim(client, key, password="abc").text
    assert claim(client, key).status_code == 302


def test_the_first_use_spends_every_key_for_good(client):
    one, other = new_key(), new_key()
    claim(client, one)
    User.objects.update(is_active=False)
    assert not any(make_first_administrator(User(username="second"), key) for key in (one, other))


def test_an_administrator_made_another_way_ends_it(client):
    call_command("invite_administrator", stdout=(printed := StringIO()))
    User.objects.create_superuser("admin")
    claim(client, printed.getvalue().split()[-1])
    assert User.objects.count() == 1 and invitation("http://127.0.0.1:8000/") == []
    with pytest.raises(CommandError, match="has an administrator"):
        call_command("invite_administrator")


@pytest.mark.slow
@pytest.mark.django_db(transaction=True)
def test_of_several_who_come_at_once_one_becomes_administrator():
    if connection.vendor == "sqlite":
        pytest.skip("SQLite has one writer at a time")
    keys = [new_key(), new_key()] * 3
    together = Barrier(len(keys))

    def attempt(number):
        connection.ensure_connection()
        together.wait()
        try:
            return make_first_administrator(User(username=f"user{number}"), keys[number])
        finally:
            connection.close()

    with ThreadPoolExecutor(len(keys)) as threads:
        assert sum(threads.map(attempt, range(len(keys)))) == User.objects.count() == 1
