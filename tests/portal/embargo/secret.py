"""A private station with the same word in all that it has, tied to a public one in every way there is."""

from django.contrib.auth.models import Permission, User
from django.test import Client

from cleaning import queue
from cleaning.models import Alert, Correction, Episode, Job, Reference, Scorecard, Subscription, Webhook
from portal.models import Release
from stations import uploads
from stations.models import LoggerToken, Station
from tests.events import log
from tests.network import as_csv, at, label, make_expert, review, send, weather, work

WORD = "zebra"
CODE = f"{WORD}-plot"
SENSOR = f"{WORD}-air"
OUTSIDERS = ("anonymous", "neighbour's expert", "unassigned expert", "staff", "neighbour's logger")


def secret_beside(public):
    """Returns it with the arguments of its routes, by the start of their names.

    It is made private last, with no job run, so all that was made of it in public is still there.
    """
    secret = Station.objects.create(
        code=CODE, name=f"{WORD} hill", description=WORD, latitude=44.21, longitude=-122.21, elevation=950
    )
    upload = send(secret, as_csv(weather()[:72, :1], sensors=[SENSOR]))
    sensor, keeper = secret.sensors.get(), make_expert("keeper", secret, public)
    marked = label(secret, SENSOR, slice(1, 3), note=WORD, source=WORD)
    reviewed = review(secret, slice(0, 20), source=WORD)
    review(public, slice(1100, 1400))
    event = log(secret, "visited", at(5), note=WORD)
    work()
    alone, joint = (release_of(keeper, stations) for stations in ([secret], [public, secret]))
    correction = Correction.objects.create(sensor=sensor, kind="offset", offset=1, start=at(1), note=WORD)
    secret.uploads.update(name=f"{WORD}.csv")
    tie(public, secret, upload)
    Station.objects.filter(pk=secret.pk).update(public=False)
    release = {"slug": alone.slug, "name": alone.files.first().name}
    ids = {
        "label": marked,
        "review": reviewed,
        "field-log": event,
        "correction": correction,
        "upload": upload,
        "sensor": sensor,
        "stream": secret.streams.create(serial=WORD, status="held"),
        "token": secret.tokens.create(name=WORD),
        "campaign": keeper.campaigns.create(station=secret),
        "person": keeper,
        "job": queue.enqueue(Job.Kind.COMPARE, secret),
        "api:job": upload.jobs.get(),
        "release-job": secret.jobs.get(kind="release"),
    }
    return {name: one.pk for name, one in ids.items()}, release, joint


def release_of(user, stations):
    client, codes = Client(), [station.code for station in stations]
    client.force_login(user)
    fields = {"station": codes, "name": WORD, "authors": "A", "end": "2024-01-11", "publish": ""}
    assert client.post("/releases/new/", fields).status_code == 302
    work()
    return Release.objects.latest("pk")


def tie(public, secret, upload):
    sensor, fault = secret.sensors.get(), Episode.objects.filter(sensor__station=public).first()
    Reference.objects.get_or_create(sensor=public.sensors.first(), lender=sensor, defaults={"weight": 1})
    public.exclusions.create(lender=secret)
    fault.pk, fault.sensor, fault.explanation, fault.is_open = None, sensor, WORD, True
    fault.save()
    Scorecard.objects.create(station=secret, model=public.scorecard.model, tallies=public.scorecard.tallies)
    report = upload.report | {"new_sensors": [], "warnings": [f"{SENSOR} is odd."]}
    shared = uploads.keep_again(upload, public, status="stored", report=report)
    public.jobs.create(kind="import", upload=shared, status="done")
    Alert.objects.create(station=secret, event="fault_opened", start=at(0), end=at(1), text=WORD)
    Webhook.objects.create(name=WORD, url="https://example.org/", station=secret)


def client_of(role, public, secret):
    if role == "neighbour's logger":
        return Client(headers={"Authorization": f"Bearer {LoggerToken(station=public).issue()}"})
    client = Client()
    if role != "anonymous":
        client.force_login(user_of(role, public, secret))
    return client


def user_of(role, public, secret):
    if role == "administrator":
        return User.objects.create_superuser(role)
    user = make_expert(role, secret if role == "its expert" else public)
    if role == "staff":
        User.objects.filter(pk=user.pk).update(is_staff=True)
        user.user_permissions.set(Permission.objects.all())
    if role == "unassigned expert":
        Subscription.objects.create(user=user, station=secret)
        user.campaigns.create(station=secret).uploads.set(secret.uploads.all())
    return user
