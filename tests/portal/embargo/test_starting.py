"""A new station is private from its first moment, by every way in."""

import pytest
from django.contrib.auth.models import Permission, User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.db.models.signals import post_save

from cleaning.jobs import runner
from stations.models import Station, Upload
from tests.logger_files import hours, tomst, write_lines, write_table
from tests.network import make_expert
from tests.portal.test_campaign import submit

DAY = hours(0, 24)


@pytest.fixture
def saved(empty_station):
    """Each code with whether it was public, at every save."""
    seen = set()

    def note(instance, **_):
        seen.add((instance.code, instance.public))

    post_save.connect(note, Station)
    yield seen
    post_save.disconnect(note, Station)


@pytest.fixture
def run(db, tmp_path, monkeypatch):
    monkeypatch.setattr(runner, "run_due", lambda: None)

    def run(*rows, **options):
        if rows:
            options["sensors"] = write_lines(tmp_path / "sensors.csv", "sensor,station", *rows)
        call_command("import_readings", write_table(tmp_path / "all.csv", {"a": DAY, "b": DAY}), **options)

    return run


def drop(client, count=1, **fields):
    files = [SimpleUploadedFile(*tomst(number + 1, DAY)) for number in range(count)]
    return client.post("/upload/", {"file": files, **fields})


def test_the_command_makes_them_private_and_leaves_them_so(run, saved):
    run(station="one", private=True)
    run("a,two", "b,one", private=True)
    run("a,two", "b,three")
    assert saved == {("one", False), ("two", False), ("three", True)}


@pytest.mark.parametrize("rows", [(), ("a,other", "b,new")])
def test_the_command_stores_nothing_private_at_a_public_station(run, empty_station, rows):
    with pytest.raises(CommandError, match="Already public: “New”"):
        run(*rows, private=True, **({} if rows else {"station": "new"}))
    assert Station.objects.get().public and not Upload.objects.exists()


@pytest.mark.parametrize(
    ("first", "then", "is_public"),
    [
        ({}, {}, True),
        ({"private": "on"}, {}, False),
        ({}, {"new_stations": "private"}, False),
        ({"private": "on"}, {"new_stations": "public"}, True),
    ],
)
def test_the_upload_page_or_its_table_makes_one_private(client, saved, first, then, is_public):
    client.force_login(User.objects.create_superuser("administrator"))
    address = drop(client, **first).url
    assert ('value="private" selected' in client.get(address).text) == bool(first)
    submit(client, address, ["Plot 9"], **then)
    assert saved == {("plot-9", is_public)}


def test_the_upload_page_does_not_let_a_public_station_pass_for_private(client, empty_station):
    client.force_login(User.objects.create_superuser("administrator"))
    assert "Already public" in drop(client, station="new", private="on").text
    address = drop(client, 2, private="on").url
    assert "New exists and is public" in submit(client, address, ["new", ""]).text
    assert not Upload.objects.exists()


def test_a_hidden_stations_name_is_as_free_as_any_other(client, empty_station):
    Station.objects.update(public=False)
    user = make_expert("maker")
    user.user_permissions.add(Permission.objects.get(codename="add_station"))
    client.force_login(user)
    submit(client, drop(client).url, ["New"])
    assert Upload.objects.get().station == user.stations.get() != empty_station
