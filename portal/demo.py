"""The simulated network, put in by the same door as real data."""

import json
import secrets
import time
from datetime import timedelta

from django.conf import settings
from django.contrib.auth.models import User
from django.db import transaction

from cleaning.field_log import recording
from cleaning.jobs import importing
from cleaning.labels import editing, reviews
from cleaning.models import Label, Review
from cleaning.pipeline.label_kinds import TRIVIAL
from cleaning.simulation import HEIGHTS, NETWORK, SENTINELS, UTC_OFFSET_HOURS, Simulated, Site, simulate
from cleaning.simulation.demo_loggers import PLOTS, demo_loggers
from cleaning.simulation.logger import logger_file
from cleaning.simulation.network import region_of_masts
from portal.demo_events import events_for
from stations.clock import from_seconds, to_seconds
from stations.formats import ReadOptions
from stations.models import Sensor, Station, Upload

DAYS = 7 * 365 + 2
LOGGER_HEIGHTS = (1.0,)  # metres
SOURCE = "Simulated"
# The last months are left unlabelled, as they would be at a real site.
UNREVIEWED = timedelta(days=180)


def fill() -> bool:
    """True if there was anything to add."""
    present, end = set(Station.objects.values_list("code", flat=True)), simulated_at()
    masts = [site for site in NETWORK if site.code not in present]
    plots = [plot.site for plot in PLOTS if plot.site.code not in present]
    for site in masts:
        add_station(site, simulate(site, end, DAYS))
    for logger in demo_loggers(region_of_masts(end, DAYS)) if plots else ():
        if logger.site in plots:
            simulated = Simulated(logger.series, logger.truth, list(logger.faults))
            add_station(logger.site, simulated, LOGGER_HEIGHTS)
    return bool(masts or plots)


def simulated_at() -> int:
    """Stations that join an older demo must end when its masts do, or their weather would differ."""
    first = Upload.objects.filter(station__simulated=True, sender=SOURCE).order_by("pk").first()
    return to_seconds(first.created_at) if first else int(time.time())


@transaction.atomic
def add_station(site: Site, simulated: Simulated, heights: tuple[float, ...] = HEIGHTS) -> Station:
    station = Station.objects.create(
        code=site.code,
        name=site.name,
        latitude=site.latitude,
        longitude=site.longitude,
        elevation=site.elevation,
        timezone=f"Etc/GMT{-UTC_OFFSET_HOURS:+d}",
        step=simulated.series.step,
        phase=simulated.series.start % simulated.series.step,
        step_is_fixed=True,
        silence_hours=0,
        simulated=True,
    )
    sensors = [
        Sensor.objects.create(station=station, code=f"{height} m", height=height, sentinels=list(SENTINELS))
        for height in heights
    ]
    options = ReadOptions(columns=tuple(sensor.code for sensor in sensors), unit="C")
    importing.accept(
        station,
        f"simulated-{site.code}.csv",
        logger_file(simulated.series, options.columns),
        options,
        sender=SOURCE,
    )
    add_labels(station, sensors, simulated)
    if events := events_for(sensors[0], simulated, SOURCE):
        recording.add(station, events, None)
    return station


def add_labels(station: Station, sensors: list[Sensor], simulated: Simulated) -> None:
    start, end = from_seconds(simulated.series.start), from_seconds(simulated.series.times[-1]) - UNREVIEWED
    if end <= start:
        return
    labels = [
        Label(
            sensor=sensors[fault.sensor],
            partner=None if fault.partner is None else sensors[fault.partner],
            start=from_seconds(fault.start),
            end=from_seconds(fault.end),
            grade=Label.Grade.VERY_BAD if fault.kind in TRIVIAL else Label.Grade.BAD,
            kind=fault.kind,
            source=SOURCE,
            simulated=True,
        )
        for fault in simulated.faults
        if from_seconds(fault.start) <= end and (fault.partner is None or fault.sensor < fault.partner)
    ]
    editing.add(station, labels, None)
    reviews.mark_reviewed(Review(station=station, start=start, end=end, source=SOURCE, simulated=True), None)


def logins() -> dict[str, str]:
    """The demo's accounts, with the passwords generated for them. One changed since is not shown."""
    path = settings.DATA_DIR / "demo-logins.json"
    passwords = json.loads(path.read_text()) if path.exists() else {}
    for name, is_admin in (("expert", False), ("admin", True)):
        if not User.objects.filter(username=name).exists():
            passwords[name] = secrets.token_urlsafe(9)
            path.touch(0o600)
            path.write_text(json.dumps(passwords))
            User.objects.create_user(name, password=passwords[name], is_staff=is_admin, is_superuser=is_admin)
    if "expert" in passwords:
        User.objects.get(username="expert").stations.add(*Station.objects.filter(public=True))
    return {
        name: word for name, word in passwords.items() if User.objects.get(username=name).check_password(word)
    }
