"""A file's own flag columns, as labels."""

import polars as pl

from cleaning.labels import editing
from cleaning.labels.exchange import not_yet_stored
from cleaning.models import Label
from stations.formats import LoggerFile
from stations.models import Upload


def label_flags(upload: Upload, file: LoggerFile) -> None:
    """One label for each run of readings that the source calls faulty."""
    station, faulty = upload.station, pl.col("source_faulty").fill_null(False)
    runs = (
        file.readings.filter(pl.col("time") <= upload.last)
        .sort("sensor", "time")
        .with_columns(run=faulty.rle_id())
        .filter(faulty)
        .group_by("sensor", "run", maintain_order=True)
        .agg(start=pl.min("time"), end=pl.max("time"))
    )
    sensors = {sensor.code: sensor for sensor in station.sensors.all()}
    shared = {"grade": Label.Grade.BAD, "source": upload.flag_credit, "upload": upload}
    labels = [
        Label(sensor=sensors[upload.columns[column]], start=start, end=end, kind="source flag", **shared)
        for column, _, start, end in runs.rows()
    ]
    editing.add(station, not_yet_stored(station, labels), None)
