"""Giving one sensor's readings to another, as if its files had named that one. Callers hold a transaction."""

import polars as pl
from django.db.models import OuterRef, Subquery

from stations import rows
from stations.models import Conflict, Reading, Sensor, Upload
from stations.storing import SAME_VALUE

SHARED = {"time": pl.Int64, "value": pl.Float64, "upload_id": pl.Int64, "kept": pl.Float64}
UNKNOWN_LINE = 0  # a reading does not record its line


def move_readings(source: Sensor, target: Sensor) -> None:
    """Where both have one, the target's stays in use, and the source's becomes a repeat or a conflict."""
    for sensor in (source, target):
        rows.unused(sensor).delete()
    Conflict.objects.filter(rows.IS_UNUSED, sensor=source).delete()
    own, theirs = Reading.objects.filter(sensor=source), Reading.objects.filter(sensor=target)
    doubled = own.filter(time__in=theirs.values("time"))
    kept = Subquery(theirs.filter(time=OuterRef("time")).values("value"))
    shared = pl.DataFrame(list(doubled.annotate(kept=kept).values_list(*SHARED)), SHARED, orient="row")
    shared = shared.with_columns(differs=(pl.col("value") - pl.col("kept")).abs() > SAME_VALUE)
    added = {"sensor_id": pl.lit(target.pk), "line": pl.lit(UNKNOWN_LINE)}
    rows.insert(Conflict, shared.filter("differs").select("time", "value", "upload_id", **added))
    for pk, count, conflicting in shared.group_by("upload_id").agg(pl.len(), pl.sum("differs")).rows():
        recount(Upload.objects.get(pk=pk), count - conflicting, conflicting)
    doubled.delete()
    own.update(sensor=target)


def recount(upload: Upload, repeated: int, conflicting: int) -> None:
    """A withdrawal goes by these counts to find the uploads whose readings come back into use."""
    upload.report["new"] -= repeated + conflicting
    upload.report["repeated"] += repeated
    upload.report["conflicting"] += conflicting
    upload.status = Upload.Status.STORED if upload.report["new"] else Upload.Status.NOTHING_NEW
    upload.save(update_fields=["report", "status"])


def combine_settings(source: Sensor, target: Sensor) -> None:
    """The target's stand, and its blanks are filled. An error code of either is one of both."""
    target.sentinels = list(dict.fromkeys([*target.sentinels, *source.sentinels]))
    if target.height is None:
        target.height = source.height
    if not target.statistic:
        target.statistic, target.interval = source.statistic, source.interval
    target.finest_step = min(filter(None, [source.finest_step, target.finest_step]), default=None)
    target.save()
