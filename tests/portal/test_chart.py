from stations.models import Station
from tests.network import at, label, weather


def chart(client, **query):
    return client.get("/stations/ridge/chart.json", query).json()


def test_thinning_keeps_the_extremes_and_an_error_code_does_not_flatten_the_axis(station, client):
    data = chart(client, start="2024-01-01", sensor="low")
    (low,) = data["sensors"]
    sound = weather()[weather()[:, 0] > -100, 0]
    assert len(low["cleaned"]["y"]) < len(sound) * 0.6
    assert (min(low["cleaned"]["y"]), max(low["cleaned"]["y"])) == (sound.min(), sound.max())
    assert -6999 in low["flagged"]["very_bad"]["y"]
    assert data["range"][0] > -20


def test_a_day_comes_reading_by_reading_on_the_stations_clock(station, client):
    Station.objects.update(timezone="Etc/GMT+8")
    (low,) = chart(client, start="2024-01-12", end="2024-01-12", sensor="low", baseline=1)["sensors"]
    assert low["cleaned"]["y"] == weather()[56:80, 0].tolist()
    assert low["cleaned"]["x"][0] == at(48).timestamp()
    assert len(low["baseline"]["y"]) == 24


def test_episodes_and_labels_come_with_their_words(station, client):
    label(station, "middle", slice(1210, 1220), kind="sun", source="A technician")
    data = chart(client, start="2024-02-28", end="2024-03-06")
    assert "check the calibration" in data["episodes"][0]["text"]
    assert data["labels"][0]["text"] == "Label by A technician. middle: bad, lost sun shield."
    assert data["sensors"][1]["band"]["x"] and not data["sensors"][0]["band"]["x"]


def test_a_period_outside_the_record_is_empty_and_a_bad_one_is_explained(station, client):
    assert (
        chart(client, start="1999-01-01", end="1999-02-01")["note"] == "There are no readings in this period."
    )
    assert "not a date" in chart(client, start="soon")["detail"]
