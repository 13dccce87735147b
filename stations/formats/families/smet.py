"""SMET, the format of MeteoIO and SNOWPACK: SI units, after a multiplier and an offset."""

import re

from stations.formats.table import Field, Table
from stations.formats.types import Origin, UnreadableError
from stations.formats.zones import offset_minutes, offset_name

SETTING = re.compile(r"\s*(\w+)\s*=\s*([^#;]*)")
TEMPERATURES = re.compile(r"(TA|TSS|TSG|TS\d*)([_\d].*)?")


def recognise(table: Table) -> bool:
    if not table.preamble or not table.preamble[0].startswith("SMET "):
        return False
    settings = {found[1]: found[2].split() for line in table.preamble if (found := SETTING.match(line))}
    if "fields" not in settings:
        raise UnreadableError("The SMET header has no line of fields.")
    table.format, table.named, table.whole_rows = "SMET", True, True
    table.fields = [Field(index, name) for index, name in enumerate(settings["fields"])]
    table.want_only(r"TA([_\d].*)?")
    for field in table.fields:
        field.unit = "K" if TEMPERATURES.fullmatch(field.name) else ""
        field.scale = number(settings, "units_multiplier", field.index, 1)
        field.shift = number(settings, "units_offset", field.index, 0)
    table.missing = number(settings, "nodata", 0, -999)
    minutes = offset_minutes("".join(settings.get("tz", ["0"])))
    table.zone = "" if minutes is None else offset_name(minutes)
    identity, site = (" ".join(settings.get(key, [])) for key in ("station_id", "station_name"))
    table.origin = Origin(identity, site=site)
    return True


def number(settings: dict[str, list[str]], key: str, index: int, default: float) -> float:
    if key not in settings:
        return default
    try:
        return float(settings[key][index])
    except (IndexError, ValueError):
        raise UnreadableError(f"The SMET header's {key} lacks a number.") from None
