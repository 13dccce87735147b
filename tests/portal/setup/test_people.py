import re

import pytest
from django.contrib.auth.models import User

from tests.network import PASSWORD, make_expert

NEW = {"new_password1": PASSWORD, "new_password2": PASSWORD}


def link_in(page):
    return re.search(r"(\S+?)(/accounts/reset/[^<]+)", page.text.partition('<pre tabindex="0">')[2])


def test_an_invited_expert_sets_a_password_once_with_no_mail(empty_station, submit, client, mailoutbox):
    link = link_in(submit("/people/add/?station=new", username="ana"))[2]
    form = client.get(link).url
    assert "<strong>ana</strong>" in client.get(form).text
    client.post(form, NEW)
    client.post("/accounts/login/", {"username": "ana", "password": PASSWORD})
    assert client.get("/stations/new/settings/").status_code == 200
    assert client.get("/people/").status_code == 403
    assert "was used or has expired" in client.get(link).text and not mailoutbox


@pytest.mark.parametrize(
    ("site", "expected"),
    [("https://example.org", "https://example.org"), ("http://0.0.0.0:8000", "http://testserver")],
)
def test_a_link_has_an_address_that_others_can_open(submit, settings, site, expected):
    settings.SITE_URL = site
    assert link_in(submit("/people/add/", username="ana"))[1] == expected


@pytest.mark.parametrize("name", ["ADMIN", "logger"])
def test_a_username_that_is_taken_is_refused(submit, name):
    assert "username" in submit("/people/add/", username=name).context["form"].errors


@pytest.mark.parametrize("switch", ["is_superuser", "is_active"])
def test_the_last_administrator_who_can_log_in_stays(submit, admin_user, switch):
    submit("/people/add/", username="invited", is_superuser=True)
    assert "last administrator" in submit(f"/people/{admin_user.pk}/", **{switch: None}).text
    User.objects.create_superuser("second", password=PASSWORD)
    assert submit(f"/people/{admin_user.pk}/", **{switch: None}).url == "/"
    assert not getattr(User.objects.get(pk=admin_user.pk), switch)


def test_the_admin_keeps_the_last_administrator_too(admin_client, admin_user):
    address = f"/admin/auth/user/{admin_user.pk}"
    joined = {"date_joined_0": "2024-01-01", "date_joined_1": "00:00"}
    assert "last administrator" in admin_client.post(f"{address}/change/", {"username": "a", **joined}).text
    assert admin_client.post(f"{address}/delete/", {"post": "yes"}).status_code == 403


def test_a_deactivated_person_is_logged_out(empty_station, submit, client):
    client.force_login(person := make_expert("ana", empty_station))
    submit(f"/people/{person.pk}/", is_active=None)
    assert "/login/" in client.get("/review/").url and person.stations.exists()


def test_a_new_link_lifts_a_lock(admin_client, client):
    person = make_expert("ana")
    for _ in range(5):
        client.post("/accounts/login/", {"username": "ana", "password": "wrong"})
    assert link_in(admin_client.post(f"/people/{person.pk}/link/"))
    assert client.post("/accounts/login/", {"username": "ana", "password": PASSWORD}).status_code == 302


def test_people_set_their_own_email_with_their_password(submit, client):
    client.force_login(person := make_expert("ana"))
    assert "Give your password" in submit("/accounts/profile/", client, email="new@example.org").text
    changes = {"email": "new@example.org", "current_password": PASSWORD, "is_superuser": True}
    submit("/accounts/profile/", client, **changes)
    person.refresh_from_db()
    assert (person.email, person.is_superuser) == ("new@example.org", False)


def test_experts_are_assigned_from_the_station(empty_station, admin_client):
    person = make_expert("ana")
    admin_client.post("/stations/new/settings/experts/", {"experts": person.pk})
    assert "New" in admin_client.get("/people/").text and empty_station.experts.get() == person
    admin_client.post("/stations/new/settings/experts/")
    assert not empty_station.experts.exists()
