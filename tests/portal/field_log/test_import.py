import re

from django.core.files.uploadedfile import SimpleUploadedFile

from cleaning.field_log import recording
from stations.models import Event, EventChange, Station
from tests.network import make_expert

IMPORT = "/field-log/import/"
TABLE = """station,date,kind,sensor,note
,2024-01-13 19:00,taken in,LOW,flat battery
,2024-01-11,visit,,
Far Ridge,2024-01-11,visit,,
Far Ridge,2024-01-11,visit,,
"""


def preview(client, text):
    return client.post(
        IMPORT, {"file-file": SimpleUploadedFile("log.csv", text.encode()), "file-station": "new"}
    )


def store(client, previewed):
    carried = re.search(r'name="carried" value="([^"]*)"', previewed.text)[1]
    return client.post(IMPORT, {"carried": carried, "file-station": "new"}, follow=True).text


def test_a_table_for_two_stations_is_previewed_imported_once_and_undone(client, young, keeper):
    keeper.stations.add(Station.objects.create(code="far", name="Far Ridge"))
    previewed = preview(client, TABLE)
    assert "3 new events, and will refuse 5 readings" in previewed.text
    assert not Event.objects.exists()
    assert "Imported 3 events. Already in the log: 1." in store(client, previewed)
    batch = {"batch": EventChange.objects.first().batch}

    corrected = young.events.get(kind="visited")
    corrected.time = corrected.time.replace(day=12)
    recording.change(corrected, 1, keeper)
    again = preview(client, TABLE.replace("flat", "dead"))
    assert "1 of the repeats has another" in again.text
    assert "Imported 0 events" in store(client, again)

    client.force_login(make_expert("stranger"))
    assert "0 events removed" in client.post(IMPORT + "undo/", batch, follow=True).text
    client.force_login(keeper)
    said = client.post(IMPORT + "undo/", batch, follow=True).text
    assert "2 events removed. Kept, as changed since: 1. Left to the model again: 5 readings." in said
    assert list(Event.objects.filter(removed=False)) == [corrected]


def test_one_wrong_row_refuses_the_table(client, keeper):
    Station.objects.create(code="theirs", name="Theirs")
    for row, cause in [
        ("theirs,2024-01-11,visit,", "Line 3: “theirs” is not the code of one of your stations"),
        (",2024-01-11,visit,top", "Line 3: New has no sensor “top”"),
        (",2084-01-11,visit,", "Line 3, time: This is in the future"),
    ]:
        response = preview(client, f"station,date,kind,sensor\n,2024-01-10,visit,\n{row}\n")
        assert response.status_code == 400 and cause in response.text


def test_a_growing_table_may_still_use_a_sensors_former_name(client, young, keeper):
    Station.objects.update(former_codes={"bottom": "low"})
    store(client, preview(client, "date,kind,sensor\n2024-01-11,visit,bottom\n"))
    assert Event.objects.get().sensor.code == "low"
