"""Tables that observing networks publish: NEON, AmeriFlux and FLUXNET, USCRN, NOAA's ISD, Open-Meteo."""

import re

import polars as pl

from stations.formats.splitting import split_line
from stations.formats.statistics import INSTANT, MEAN
from stations.formats.table import Table, quoted
from stations.formats.types import Origin, UnreadableError
from stations.formats.zones import offset_name

FLUX_SITE = re.compile(r"# ?Site: *([\w-]+)")
GAP_FILLED = re.compile(r"TA(_\d+)*_(PI_)?F(_MDS)?(_\d+)*")
# Suspect and erroneous; passed, or accepted by a validator. The other codes give no verdict on the sensor.
ISD_FAULTY = dict.fromkeys("2367", True) | dict.fromkeys("15AC", False)
GHCN_PADDED = re.compile(r'.*," +-?\d+"')
USCRN_ROW = re.compile(r"\s*\d{5} \d{8} \d{4} \d{8} \d{4} ")
USCRN_START = ["WBANNO", "UTC_DATE", "UTC_TIME", "LST_DATE", "LST_TIME", "CRX_VN", "LONGITUDE", "LATITUDE"]
USCRN_SUBHOURLY_WIDTH, USCRN_HOURLY_WIDTH = 23, 38
USCRN_SUBHOURLY = ["AIR_TEMPERATURE", "PRECIPITATION", "SOLAR_RADIATION", "SR_FLAG", "SURFACE_TEMPERATURE"]
USCRN_HOURLY = ["T_CALC", "T_HR_AVG", "T_MAX", "T_MIN", "P_CALC", "SOLARAD"]


def recognise_neon(table: Table) -> bool:
    mean = table.find("temp(Single|Triple|RH)Mean")
    if not (mean and table.has("endDateTime")):
        return False
    table.format, table.origin = "NEON", Origin(site=table.sole_value("siteID"))
    table.want_only(mean.name, "C")
    if flag := table.find("finalQF|tempRHFinalQF"):
        mean.faulty = flag.cells.replace_strict(
            {"0": False, "1": True}, default=None, return_dtype=pl.Boolean
        )
    # Stacked downloads hold every level of the tower, and may hold several sites.
    table.keys = [
        *table.varying("siteID", "horizontalPosition"),
        *filter(None, [table.find("verticalPosition")]),
    ]
    return True


def recognise_ameriflux(table: Table) -> bool:
    if not (
        table.has("TIMESTAMP_START", "TIMESTAMP_END")
        or table.has("TIMESTAMP(_START|_END)?", "TA_F(_MDS)?_QC")
    ):
        return False
    site = FLUX_SITE.search("\n".join(table.preamble))
    table.format, table.origin = "AmeriFlux", Origin(site=site[1] if site else "")
    # Daily and longer means have one stamp, and flags that are a share of their half hours.
    is_native = not table.has("TIMESTAMP")
    table.missing, table.statistic = -9999, MEAN
    table.want_only(r"TA(_\d+)*", "C")
    for field in (field for field in table.fields if GAP_FILLED.fullmatch(field.name)):
        field.why_not = "its gap-filled values cannot be told from the measured ones"
        if is_native and (flag := table.find(f"{field.name}_QC")):
            field.measured = flag.cells.str.contains(r"^0(?:[.,]0*)?$")
            field.why_not = "another column has the same measurements"
            field.wanted = not any(other.wanted for other in table.fields)
            if field.wanted and (filled := table.select((~field.measured).sum()).to_series().sum()):
                table.warnings.append(f"Gap-filled values of {quoted(field.name)} were left out: {filled:,}.")
    return True


def recognise_uscrn(table: Table) -> bool:
    if table.named or not table.starts_like(USCRN_ROW):
        return False
    table.format, table.missing = "USCRN", -9999
    subhourly = len(table.fields) == USCRN_SUBHOURLY_WIDTH
    if (
        table.ends_mid_line
        and table.rows.height == 1
        and not subhourly
        and len(table.fields) < USCRN_HOURLY_WIDTH
    ):
        raise UnreadableError("The file's only row is cut off.")  # and its width no longer tells its columns
    table.name_fields(USCRN_START + (USCRN_SUBHOURLY if subhourly else USCRN_HOURLY))
    table.statistic, table.interval = MEAN, 300 if subhourly else 3600
    table.origin = Origin(table.sole_value("WBANNO"))
    table.want_only("AIR_TEMPERATURE|T_HR_AVG", "C")
    return True


def recognise_isd(table: Table) -> bool:
    air = table.find("TMP")
    if not (air and table.has("STATION", "DATE", "WND", "DEW")):
        return False
    table.format, table.zone = "NOAA ISD", "UTC"
    table.statistic, table.origin = (
        INSTANT,
        Origin(table.sole_value("STATION"), site=table.sole_value("NAME")),
    )
    table.want_only("TMP")
    air.unit, air.scale, air.packed = "C", 0.1, r"^([-+]\d{4}),\w$"  # tenths, then a quality code
    air.faulty = air.cells.str.slice(-1).replace_strict(ISD_FAULTY, default=None, return_dtype=pl.Boolean)
    table.missing, table.keys = 9999, table.varying("STATION")
    return True


def recognise_ghcn_daily(table: Table) -> bool:
    """The archive's own files pad whole tenths of °C with spaces. Orders from the web site are in degrees."""
    if not table.has("STATION", "DATE", "T(MAX|MIN|AVG|OBS)(_ATTRIBUTES)?"):
        return False
    table.format, table.missing, table.keys = "GHCN-Daily", -9999, table.varying("STATION")
    table.origin = Origin(table.sole_value("STATION"), site=table.sole_value("NAME"))
    is_padded = table.starts_like(GHCN_PADDED)
    for field in table.fields:
        if not re.fullmatch("T(MAX|MIN|AVG|OBS)", field.name.upper()):
            field.wanted = False
        elif is_padded and is_whole(table.sample(field)):
            field.unit, field.scale = "C", 0.1
        elif is_whole(table.sample(field)):
            field.unit_is_open = True
    if is_padded:
        table.warnings.append("Whole numbers were read as tenths of °C, as GHCN-Daily's own files give them.")
    return True


def is_whole(cells: list[str]) -> bool:
    return bool(cells) and all(re.fullmatch(r"-?\d+", cell) for cell in cells)


def recognise_open_meteo(table: Table) -> bool:
    """Above the readings is a table of the places, each with its own clock."""
    names, *rows = [split_line(text, table.delimiter) for text in table.preamble] or [[]]
    places = [dict(zip(names, row, strict=False)) for row in rows]
    places = [place for place in places if re.fullmatch(r"-?\d{1,5}", place.get("utc_offset_seconds", ""))]
    if not places:
        return False
    minutes = {place.get("location_id", ""): int(place["utc_offset_seconds"]) // 60 for place in places}
    table.format = "Open-Meteo"
    if len(places) > 1 and (key := table.find("location_id")):
        table.keys, table.offsets = (
            [key],
            key.cells.replace_strict(minutes, default=None, return_dtype=pl.Int16),
        )
    else:
        table.zone = offset_name(minutes.popitem()[1])
        table.origin = Origin(
            site=" ".join(places[0].get(part, "") for part in ("latitude", "longitude")).strip()
        )
    return True
