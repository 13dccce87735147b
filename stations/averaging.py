"""Keeping whether a sensor's readings are instants or means, from the files that say."""

from stations.clock import DAY
from stations.formats import LoggerFile
from stations.models import Upload
from stations.report import ImportReport


def note_statistics(upload: Upload, file: LoggerFile, report: ImportReport) -> None:
    """The first file that says decides, so what an administrator has entered stands."""
    said = {upload.columns.get(c.name): c for c in file.columns if c.chosen and c.statistic}
    for sensor in upload.station.sensors.filter(code__in=list(said)):
        column = said[sensor.code]
        interval = column.interval if column.interval and column.interval <= DAY else None
        if not sensor.statistic:
            sensor.statistic = column.statistic
            sensor.interval = (sensor.interval or interval) if sensor.covers_interval else None
        elif sensor.statistic != column.statistic:
            report.warnings.append(
                f"The file says that each reading of “{sensor.code}” is a {column.statistic} value, and the"
                f" sensor has {sensor.statistic} values. They are treated as the sensor's: see the station's"
                " Settings page."
            )
        elif interval and interval != sensor.interval:
            sensor.interval = None  # the logger was given a new program, so each mean covers its own step
        sensor.save(update_fields=["statistic", "interval"])
