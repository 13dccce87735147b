"""From what was typed to a selection at each station, for the API, the download page and releases."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from portal.exports.periods import Resolution
from portal.exports.selection import Layout, Selection, Values
from stations.clock import EARLIEST, LATEST, parse_moment
from stations.models import Sensor, Station


class ChoiceError(Exception):
    def __init__(self, parameter: str, sentence: str) -> None:
        super().__init__(sentence)
        self.parameter = parameter


def selections(stations: Sequence[Station], chosen: Mapping[str, Any], *, named: bool) -> list[Selection]:
    """`chosen` has the API's parameters. `named` asks for the stations' codes in the rows."""
    codes, options = chosen.get("sensor") or [], options_in(chosen)
    refuse_unknown_sensors(stations, codes)
    if options["layout"] == Layout.WIDE and options["local_time"]:
        refuse_several_zones(stations)
    return [
        Selection(station, sensors_at(station, codes), *period(station, chosen), **options, named=named)
        for station in stations
    ]


def options_in(chosen: Mapping[str, Any]) -> dict[str, Any]:
    layout = Layout(chosen.get("layout") or Layout.LONG)
    # A wide table is mostly read without its flags, so it holds measurements alone unless more is asked for.
    usual = Values.ACCEPTED if layout == Layout.WIDE else Values.FILLED
    return {
        "resolution": Resolution(chosen.get("resolution") or Resolution.NATIVE),
        "values": Values(chosen.get("values") or usual),
        "layout": layout,
        "local_time": bool(chosen.get("local_time")),
    }


def names_of(station: Station, sensor: Sensor) -> set[str]:
    return {sensor.code, f"{station.code}.{sensor.code}"}


def sensors_at(station: Station, codes: Sequence[str]) -> list[Sensor]:
    return [one for one in station.sensors.all() if not codes or names_of(station, one).intersection(codes)]


def refuse_unknown_sensors(stations: Sequence[Station], codes: Sequence[str]) -> None:
    sensors = [(station, sensor) for station in stations for sensor in station.sensors.all()]
    if unknown := set(codes).difference(*(names_of(*pair) for pair in sensors)):
        known = ", ".join(dict.fromkeys(sensor.code for _, sensor in sensors)) or "none yet"
        raise ChoiceError("sensor", f"There is no sensor “{min(unknown)}”. These stations have {known}.")


def refuse_several_zones(stations: Sequence[Station]) -> None:
    if len(zones := sorted({station.timezone for station in stations})) > 1:
        raise ChoiceError(
            "local_time",
            f"A wide row has one local time, and these stations keep several ({', '.join(zones)})."
            " Use the long layout, or leave local time out.",
        )


def period(station: Station, chosen: Mapping[str, Any]) -> tuple[datetime, datetime]:
    start, end = moment(station, chosen, "start") or EARLIEST, moment(station, chosen, "end") or LATEST
    if end < start:
        raise ChoiceError("end", "The end is before the start.")
    return start, end


def moment(station: Station, chosen: Mapping[str, Any], name: str) -> datetime | None:
    if not chosen.get(name):
        return None
    try:
        return parse_moment(str(chosen[name]), station.zone, is_end=name == "end")
    except ValueError as error:
        raise ChoiceError(name, str(error)) from None
