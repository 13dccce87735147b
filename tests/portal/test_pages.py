import pytest
from django.contrib import admin
from django.urls import reverse

from cleaning.jobs import importing
from cleaning.jobs.runner import run
from stations.formats import ReadOptions
from stations.models import Station
from tests.network import as_csv, label, results, review, send, weather, work

TABS = ["", "calendar/", "model/", "scores/", "labels/"]
HOSTILE = "</script><img src=x onerror=alert(1)>"


def pages(code):
    return [
        "/",
        "/download/",
        "/scores/",
        "/calendar/",
        "/compare/",
        *(f"/stations/{code}/{tab}" for tab in TABS),
    ]


def test_with_no_stations_the_site_says_how_to_add_one(db, client):
    assert all("import_readings" in client.get(page).text for page in ("/", "/download/"))
    missing = client.get("/stations/nowhere/")
    assert missing.status_code == 404 and "See all stations" in missing.text


def test_each_early_state_of_a_station_is_explained(empty_station, client):
    def every_tab_says(text):
        return all(text in client.get(f"/stations/new/{tab}").text for tab in TABS)

    assert every_tab_says("No readings yet")
    send(empty_station, as_csv(weather(12)))
    assert every_tab_says("12 of the 30 days")
    run(importing.accept(empty_station, "more.csv", as_csv(weather(40)), ReadOptions()).pk)
    run(empty_station.jobs.get(status="waiting").pk)
    assert every_tab_says("Training")


def test_every_page_with_data_carries_the_operators_disclaimer(station, client, settings):
    settings.DISCLAIMER, settings.SITE_NAME = "Experimental, says the operator.", "Ridge Watch"
    for page in pages("ridge"):
        text = client.get(page).text
        assert settings.DISCLAIMER in text and "Ridge Watch" in text, page


def test_a_simulated_station_says_so_everywhere(station, client):
    Station.objects.update(simulated=True)
    review(station, slice(0, 2000), simulated=True, source="Simulated")
    work()
    for page in pages("ridge"):
        text = client.get(page).text
        assert "Simulated" in text and "Reviewed by an expert" not in text, page


def test_the_disclaimer_names_the_reviewed_and_provisional_periods(station, client):
    review(station, slice(0, 240))
    text = " ".join(client.get("/stations/ridge/").text.split())
    assert (
        "Reviewed by an expert: 10 Jan 2024 to 19 Jan 2024. Provisional: 19 Jan 2024 to 18 Apr 2024." in text
    )


def test_what_users_typed_stays_text(station, expert, client):
    made = label(station, "low", slice(1, 9), note=HOSTILE, source=HOSTILE, kind="<img src=x>")
    review(station, slice(0, 2000), source=HOSTILE)
    Station.objects.update(name=HOSTILE, description=HOSTILE)
    station.sensors.filter(code="low").update(code=HOSTILE)
    work()
    client.force_login(expert)
    for page in [*pages("ridge"), "/review/", "/jobs/", f"/stations/ridge/labels/{made.pk}/"]:
        reply = client.get(page)
        assert reply.status_code == 200 and "<img src=x" not in reply.text, page
        assert "default-src 'self'" in reply["Content-Security-Policy"]


def test_the_overview_asks_no_more_of_the_database_for_many_stations(
    station, client, django_assert_max_num_queries
):
    Station.objects.bulk_create(Station(code=f"s{number}", name=f"Site {number}") for number in range(200))
    with django_assert_max_num_queries(5):
        assert len(client.get("/").context["cards"]) == 201
    (card,) = client.get("/?q=RIDG").context["cards"]
    assert card.cleaner.digest["temperature"] == round(weather()[-1, 0], 1)


def test_the_calendar_tells_missing_days_from_sound_and_flagged_ones(station, client):
    by_day = client.get("/stations/ridge/calendar/").context["chart"]["maps"][1]["z"][0]
    assert (by_day[0], by_day[20], by_day[60]) == (None, 0, 100)
    by_hour = client.get("/stations/ridge/calendar/?year=2024").context["chart"]["maps"][0]["z"]
    assert [hour for hour, days in enumerate(by_hour) if days[29]] == [20, 21, 22, 23]


def test_the_download_page_builds_links_that_work(station, client):
    query = {"station": "ridge", "sensor": "low", "start": "2024-02-01", "end": "2024-02-01", "format": "csv"}
    page = client.get("/download/", query)
    (offer,) = page.context["offers"]
    lines = client.get(offer.url).getvalue().decode().splitlines()
    assert len([line for line in lines if line.startswith("2024-02-01")]) == 24
    assert all(offer.url in code for code in page.context["snippets"].values())


@pytest.mark.parametrize(
    "query",
    ["q=%00", "page=x&year=x&model=x&only=x&near=x&against=x&station=x&start=x&episode=99999999999999999999"],
)
def test_nonsense_in_an_address_is_no_server_error(station, expert, client, query):
    client.force_login(expert)
    assert {client.get(f"{page}?{query}").status_code for page in [*pages("ridge"), "/review/"]} <= {200, 404}


def test_health_tells_of_a_missing_broker_and_worker(db, client):
    reply = client.get("/healthz")
    assert reply.status_code == 503
    assert reply.json() == {
        "ok": False,
        "database": True,
        "broker": False,
        "worker": False,
        "scheduler": False,
    }


def test_every_admin_page_opens(station, admin_client):
    for model in admin.site._registry:
        name = f"admin:{model._meta.app_label}_{model._meta.model_name}"
        assert admin_client.get(reverse(f"{name}_changelist")).status_code == 200
        if first := model._default_manager.first():
            assert admin_client.get(reverse(f"{name}_change", args=[first.pk])).status_code == 200


def test_a_limit_set_in_the_admin_reaches_the_results(station, admin_client):
    address = f"/admin/stations/station/{station.pk}/change/"
    context = admin_client.get(address).context
    formsets = [inline.formset for inline in context["inline_admin_formsets"]]
    forms = [
        context["adminform"].form,
        *(form for formset in formsets for form in [formset.management_form, *formset]),
    ]
    data = {field.html_name: field.value() for form in forms for field in form if field.value() is not None}
    assert admin_client.post(address, data | {"sensors-0-high": 10}).status_code == 302
    work()
    low = results(station, "low")
    assert set(low.filter(low["raw"] > 10)["reason"]) == {"range"}


def test_a_station_can_be_deleted_only_while_it_has_no_readings(station, empty_station, admin_client):
    send(empty_station, b"not a logger file")
    for one in (station, empty_station):
        admin_client.post(f"/admin/stations/station/{one.pk}/delete/", {"post": "yes"})
    assert list(Station.objects.all()) == [station]


def test_a_sensor_name_with_a_hash_is_quoted_so_that_it_starts_no_comment(empty_station, client):
    send(empty_station, b"time,Temp #1\n2024-01-01T00:00Z,1.5\n")
    assert b',"Temp #1",1.5,1.5,2,,' in client.get("/api/v1/stations/new/download.csv").getvalue()
