"""Loading the reader and the compiled kernels before a worker's first batch needs them."""

import logging

from django.db import connection

from cleaning.dbn.registry import MODEL_NAMES
from cleaning.labels.lessons import lessons_of
from cleaning.models import Checkpoint, Cleaner, Reference
from cleaning.results.inference import clean_months
from cleaning.results.judgements import judgements_of
from cleaning.results.months import month_of
from cleaning.results.record import record_of
from stations.formats import read_file

logger = logging.getLogger(__name__)

BATCH = b"time,sensor,value\n2024-01-01T00:00:00Z,air,1.5\n"


def warm_up() -> None:
    """It stores nothing, and its failure only leaves the loading to the first job."""
    try:
        read_file(BATCH)
        for cleaner in examples():
            rehearse(cleaner)
    except Exception:
        logger.exception("The worker could not warm up.")
    finally:
        connection.close()


def examples() -> set[Cleaner]:
    """The busiest station of each kind of model, and the busiest that has references."""
    trained = Cleaner.objects.filter(model__isnull=False, changed_at__isnull=False).order_by("-changed_at")
    kinds = [trained.filter(model__name=name) for name in MODEL_NAMES]
    kinds.append(trained.filter(station__in=Reference.objects.values("sensor__station")))
    return {cleaner for kind in kinds if (cleaner := kind.first())}


def rehearse(cleaner: Cleaner) -> None:
    """Numba loads a kernel for the types that it is called with, so only a real cleaning finds them all."""
    record, station = record_of(cleaner.station), cleaner.station
    if record and cleaner.model and cleaner.model.step == station.step:
        month = max(month_of(record.last, -1), month_of(record.first))
        afresh = Checkpoint(station=station, month=month, own=b"", informed=b"")
        judgements, lessons = judgements_of(station.pk), lessons_of(cleaner)
        list(clean_months(record, cleaner.model, judgements, afresh, bytes(cleaner.survey), lessons))
