"""A summer's files from five simulated loggers, for someone who has none of their own yet."""

from datetime import UTC, datetime

import polars as pl

from cleaning.simulation.logger_faults import with_fault, with_wrong_clock
from cleaning.simulation.lone_loggers import Logger, sound_network
from cleaning.simulation.sites import UTC_OFFSET_HOURS
from stations.clock import DAY, HOUR, to_seconds

START = to_seconds(datetime(2024, 5, 1, tzinfo=UTC)) - UTC_OFFSET_HOURS * HOUR
DAYS = 150


def sample_files() -> dict[str, bytes]:
    """By path: a file for each logger, and the list of them."""
    loggers = sound_network(5, DAYS, roughness=0.3, step=HOUR, start=START)
    loggers[1] = with_fault(loggers[1], "indoors", day=0, days=6)
    loggers[3] = with_wrong_clock(loggers[3], -2 * DAY, day=70, days=45)
    names = [f"plot{number}.csv" for number in range(1, len(loggers) + 1)]
    files = {f"loggers/{name}": on_local_clock(logger) for name, logger in zip(names, loggers, strict=True)}
    return files | {"sensors.csv": sensor_list(names, loggers)}


def on_local_clock(logger: Logger) -> bytes:
    """Like most loggers, it does not say which time zone it was set to."""
    times = pl.Series((logger.series.times + UTC_OFFSET_HOURS * HOUR) * 1000).cast(pl.Datetime("ms"))
    table = pl.DataFrame({"Date Time": times, "Temp (°C)": logger.series.values[:, 0]})
    return table.write_csv(datetime_format="%Y-%m-%d %H:%M").encode()


def sensor_list(names: list[str], loggers: list[Logger]) -> bytes:
    lines = ["sensor,station,latitude,longitude,elevation"]
    for number, (name, logger) in enumerate(zip(names, loggers, strict=True), start=1):
        site = logger.site
        lines.append(
            f"{name},Simulated {number},{site.latitude:.3f},{site.longitude:.3f},{site.elevation:.0f}"
        )
    return "\n".join([*lines, ""]).encode()
