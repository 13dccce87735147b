from types import SimpleNamespace

import pytest
from django.core.management import CommandError, call_command

from cleaning.models import Cleaner, Label
from cleaning.simulation import NETWORK, simulate
from portal import demo
from stations.clock import DAY, from_seconds
from stations.models import Event, Station, Upload
from tests.network import as_csv, results, weather, work


@pytest.fixture
def readings(db, tmp_path):
    path = tmp_path / "readings.csv"
    path.write_bytes(as_csv(weather(35)))
    return path


def test_with_no_server_running_import_readings_cleans_by_itself(readings, capsys):
    call_command("import_readings", readings, station="ridge")
    assert "2,520 new" in capsys.readouterr().err
    assert Cleaner.objects.get().published_model.name == "tower"
    with pytest.raises(CommandError, match="Nothing was stored"):
        call_command("import_readings", readings, station="ridge")


def test_a_refused_first_file_leaves_no_station_behind(readings, capsys):
    readings.write_text("time,air\n2024-01-01 00:00,1\n")
    with pytest.raises(CommandError):
        call_command("import_readings", readings, readings.with_name("absent.csv"), station="ridge")
    said = capsys.readouterr().err
    assert "--utc-offset" in said and "absent.csv cannot be read" in said
    assert not Station.objects.exists()


def test_import_labels_keeps_the_credit_and_the_reviewed_period(readings, tmp_path):
    call_command("import_readings", readings, station="ridge")
    path = tmp_path / "labels.csv"
    path.write_text("sensor,start,end,kind\nlow,2024-01-11T00:00:00Z,2024-01-11T05:00:00Z,noise\n")
    call_command(
        "import_labels", path, "--reviewed", "2024-01-10", "2024-01-19", station="ridge", credit="The site"
    )
    station = Station.objects.get()
    assert Label.objects.get().source == station.reviews.get().source == "The site"
    assert results(station).filter(decided_by="expert").height == 10 * 24 * 3


def test_the_demo_is_filled_once_and_its_labels_are_called_simulated(db, monkeypatch):
    monkeypatch.setattr(demo, "DAYS", 300)
    monkeypatch.setattr(demo, "time", SimpleNamespace(time=lambda: 1_750_000_000))
    monkeypatch.setattr(demo, "NETWORK", NETWORK[:1])
    monkeypatch.setattr(demo, "PLOTS", [])
    assert (demo.fill(), demo.fill()) == (True, False)
    work()
    table = results(Station.objects.get())
    assert set(Label.objects.values_list("simulated", "source")) == {(True, "Simulated")}
    assert set(table["decided_by"]) == {"model"} and table["cleaned"].null_count() == 0
    assert demo.logins() == demo.logins() != {}


def test_an_older_demo_gains_loggers_that_end_with_its_masts(db, monkeypatch):
    demo.add_station(NETWORK[0], simulate(NETWORK[0], 1_750_000_000, 2))
    Upload.objects.update(created_at=from_seconds(1_750_000_000))
    monkeypatch.setattr(demo, "NETWORK", NETWORK[:1])
    assert (demo.fill(), demo.fill()) == (True, False)
    assert Station.objects.filter(simulated=True, sensors__height=1).count() == 12
    labels = Label.objects.filter(simulated=True, sensor__height=1)
    assert {"indoors", "sun", "offset", "drift"} <= {label.kind for label in labels}
    assert 1_750_000_000 - DAY < labels.get(kind="drift").end.timestamp() <= 1_750_000_000
    assert Event.objects.filter(source="Simulated", note__startswith="Simulated.").count() == 4
    put_out = Event.objects.get(kind="put_out")
    assert put_out.time.timestamp() - labels.get(sensor=put_out.sensor).end.timestamp() == 3600


def test_the_demos_expert_is_not_given_a_private_station(empty_station, settings, tmp_path):
    settings.DATA_DIR = tmp_path
    Station.objects.create(code="hidden", name="Hidden", public=False)
    demo.logins()
    assert list(Station.objects.filter(experts__username="expert")) == [empty_station]


def test_the_migrations_match_the_models(db, capsys):
    call_command("makemigrations", check=True, dry_run=True)
    assert "No changes" in capsys.readouterr().out
