"""Where a station stands, for the notices at the top of its pages."""

from typing import NamedTuple

from django.db.models import Exists, OuterRef

from cleaning.dbn.interface import MINIMUM_HISTORY_DAYS
from cleaning.labels.reviews import Coverage, coverage
from cleaning.models import Cleaner, Job
from cleaning.training.policy import usable_readings
from stations.clock import DAY
from stations.models import Station


class Status(NamedTuple):
    is_expert: bool
    cleaner: Cleaner
    coverage: Coverage
    busy: Job | None
    failed: Job | None
    days: int  # of usable history, while there is no model
    minutes: list[int]  # the sensors' steps
    has_air: bool
    days_needed: int = MINIMUM_HISTORY_DAYS


def status_of(station: Station, is_expert: bool) -> Status:
    cleaner = Cleaner.of(station)
    jobs = station.jobs.exclude(kind__in=[Job.Kind.ALERT, Job.Kind.RELEASE])
    made_good = jobs.filter(kind=OuterRef("kind"), upload=None, status=Job.Status.DONE, pk__gt=OuterRef("pk"))
    sensors = list(station.sensors.all())
    usable = {} if cleaner.published_model_id else usable_readings(station)
    seconds = (usable.get(one.pk, 0) * max(one.step or 0, station.step) for one in sensors)
    return Status(
        is_expert,
        cleaner,
        coverage(station),
        busy=jobs.filter(status__in=Job.UNFINISHED).order_by("status", "pk").first(),
        failed=jobs.filter(~Exists(made_good), status=Job.Status.FAILED).first(),
        days=max(seconds, default=0) // DAY,
        minutes=sorted({(sensor.step or station.step) // 60 for sensor in sensors}),
        has_air=any(sensor.is_air for sensor in sensors),
    )
