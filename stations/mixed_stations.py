"""Keeping a long table's stations from becoming the sensors of one, which are judged as a mast."""

from collections.abc import Mapping

from stations.formats import LoggerFile
from stations.formats.channels import listing
from stations.models import Sensor, Station


def stations_among(station: Station, file: LoggerFile, codes: Mapping[str, str]) -> tuple[set[str], set[str]]:
    """Of the file's stations, those that have a sensor here already, and those that `codes` would store."""
    present = set(Sensor.objects.filter(station=station.pk).values_list("code", flat=True))
    here = {one.station for one in file.columns if codes.get(one.name, one.name) in present}
    return here, {one.station for one in file.columns if one.name in codes}


def mixing_refusal(station: Station, file: LoggerFile, codes: Mapping[str, str]) -> str:
    """Empty if the columns may be stored. A station that mixes several already goes on taking its files."""
    here, arriving = stations_among(station, file, codes)
    if len(here) > 1 or len(here | arriving) < 2 or arriving <= here:
        return ""
    return (
        f"{listing(sorted(here | arriving))} are different stations, and stored as one they would be judged"
        " as one mast. Choose one station's sensors with --column, or store them all with the command"
        " import_readings --sensors."
    )


def mixing_warnings(station: Station, file: LoggerFile, codes: Mapping[str, str]) -> list[str]:
    here, arriving = stations_among(station, file, codes)
    warning = f"{listing(sorted(here | arriving))} are stations in the file, but are judged here as one mast."
    return [warning] if len(here) > 1 else []
