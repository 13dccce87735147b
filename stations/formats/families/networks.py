"""Tables that observing networks publish: NEON, AmeriFlux and FLUXNET, USCRN, NOAA's ISD, Open-Meteo."""

import re

import polars as pl

from stations.formats.splitting import split_line
from stations.formats.statistics import INSTANT, MEAN
from stations.formats.table import Table
from stations.formats.types import Origin
from stations.formats.zones import offset_name

FLUX_SITE = re.compile(r"# ?Site: *([\w-]+)")
USCRN_ROW = re.compile(r"\s*\d{5} \d{8} \d{4} \d{8} \d{4} ")
USCRN_START = ["WBANNO", "UTC_DATE", "UTC_TIME", "LST_DATE", "LST_TIME", "CRX_VN", "LONGITUDE", "LATITUDE"]
USCRN_SUBHOURLY_WIDTH = 23
USCRN_SUBHOURLY = ["AIR_TEMPERATURE", "PRECIPITATION", "SOLAR_RADIATION", "SR_FLAG", "SURFACE_TEMPERATURE"]
USCRN_HOURLY = ["T_CALC", "T_HR_AVG", "T_MAX", "T_MIN", "P_CALC", "SOLARAD"]


def recognise_neon(table: Table) -> bool:
    mean = table.find("temp(Single|Triple|RH)Mean")
    if not (mean and table.has("endDateTime")):
        return False
    table.format, table.origin = "NEON", Origin(site=table.sole_value("siteID"))
    table.want_only(mean.name)
    if flag := table.find("finalQF|tempRHFinalQF"):
        mean.faulty = flag.cells.replace_strict(
            {"0": False, "1": True}, default=None, return_dtype=pl.Boolean
        )
    # Stacked downloads hold every level of the tower.
    table.sensor_field = table.find("verticalPosition")
    return True


def recognise_ameriflux(table: Table) -> bool:
    if not table.has("TIMESTAMP_START", "TIMESTAMP_END"):
        return False
    site = FLUX_SITE.search("\n".join(table.preamble))
    table.format, table.origin = "AmeriFlux", Origin(site=site[1] if site else "")
    # The gap-filled column serves only when there is no measured one.
    for pattern in (r"TA(_\d+)*", r"TA_(PI_)?F(_\d+)*"):
        if table.has(pattern):
            table.want_only(pattern)
            break
    return True


def recognise_uscrn(table: Table) -> bool:
    if table.named or not USCRN_ROW.match(table.rows["text"][0]):
        return False
    table.format = "USCRN"
    subhourly = len(table.fields) == USCRN_SUBHOURLY_WIDTH
    table.name_fields(USCRN_START + (USCRN_SUBHOURLY if subhourly else USCRN_HOURLY))
    table.statistic, table.interval = MEAN, 300 if subhourly else 3600
    table.origin = Origin(table.sole_value("WBANNO"))
    table.want_only("AIR_TEMPERATURE|T_HR_AVG")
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
    return True


def recognise_open_meteo(table: Table) -> bool:
    rows = [split_line(text, table.delimiter) for text in table.preamble[:2]]
    seconds = dict(zip(*rows, strict=False)).get("utc_offset_seconds", "") if len(rows) == 2 else ""
    if not re.fullmatch(r"-?\d{1,5}", seconds):
        return False
    table.format, table.zone = "Open-Meteo", offset_name(int(seconds) // 60)
    return True
