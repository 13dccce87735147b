"""The columns and metadata in the words of the Climate and Forecast conventions."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from django.conf import settings

from portal.exports.columns import CELSIUS, Column
from portal.exports.intervals import usual_length
from portal.exports.metadata import Metadata
from portal.exports.selection import MEANING_OF_VALUES, Selection
from stations.clock import stamp
from stations.models import Sensor

# Not 1.11: the IOOS checker asks such a file for an attribute on time that only 1.12 allows.
CONVENTIONS = "CF-1.10"
NAMES = {"value": "air_temperature", "mean": "air_temperature"}
TIME = {
    "standard_name": "time",
    "axis": "T",
    "units": "seconds since 1970-01-01 00:00:00",
    "calendar": "standard",
}
SENSOR = {"cf_role": "timeseries_id", "long_name": "sensor code"}
NAMED = {
    "series": {"cf_role": "timeseries_id", "long_name": "station code and sensor code"},
    "station": {"standard_name": "platform_id", "long_name": "station code"},
    "sensor": {"long_name": "sensor code"},
    "timezone": {"long_name": "the station's time zone"},
}
PLACES = {
    "latitude": {"standard_name": "latitude", "long_name": "latitude", "units": "degrees_north"},
    "longitude": {"standard_name": "longitude", "long_name": "longitude", "units": "degrees_east"},
    "elevation": {"standard_name": "surface_altitude", "long_name": "ground elevation", "units": "m"},
    "height": {"standard_name": "height", "long_name": "height above ground", "units": "m", "positive": "up"},
}
SCHEDULE = {
    "statistic": {"long_name": "what each reading is: instant, mean, minimum or maximum; empty if unknown"},
    "step": {"long_name": "present time between the sensor's readings", "units": "s"},
    "interval": {"long_name": "time that each reading covers, up to its stamp", "units": "s"},
}
OF_READINGS = ("value", "raw", "cleaned", "estimate")
SHARES = "steps share_measured share_estimated share_missing share_corrected correction"
SPECIAL: dict[str, dict[str, str]] = {
    "value": {"ancillary_variables": "flag state reason decided_by fault_probability estimate_sd correction"},
    "raw": {"ancillary_variables": "flag correction"},
    "cleaned": {"ancillary_variables": "flag estimate_sd correction"},
    "estimate": {"ancillary_variables": "estimate_sd"},
    "estimate_sd": {
        "standard_name": "air_temperature standard_error",
        "units": "K",  # a difference, to which no change of unit may add 273.15
        "comment": "Applies to a temperature that is an estimate, not to one that was measured.",
    },
    "utc_offset": {"units": "s"},
    "flag": {"standard_name": "aggregate_quality_flag"},
    "state": {"standard_name": "quality_flag"},
    **{
        name: {
            "standard_name": "air_temperature",
            "cell_methods": f"time: {name}",
            "ancillary_variables": SHARES,
        }
        for name in ("mean", "minimum", "maximum")
    },
}


def variable_name(column: Column) -> str:
    return NAMES.get(column.name, column.name)


def attributes(column: Column, selection: Selection, *others: Selection) -> dict[str, Any]:
    found: dict[str, Any] = {"long_name": column.meaning}
    if column.codes:
        found["flag_values"] = np.array([code.number for code in column.codes], np.int8)
        found["flag_meanings"] = " ".join(code.word for code in column.codes)
    elif column.unit == CELSIUS:
        found["units"] = "degree_Celsius"
    elif column.unit:
        found["units"] = "1"
    if column.name in NAMES:
        found |= {
            "standard_name": "air_temperature",
            "comment": f"From {MEANING_OF_VALUES[selection.values]}.",
        }
    if column.name in OF_READINGS and (method := cell_method(selection, *others)):
        found["cell_methods"] = f"time: {method}"
    return found | SPECIAL.get(column.name, {})


def correction_attributes(texts: Sequence[str]) -> dict[str, Any]:
    """A flag's meaning is one word of plain letters, so the exact texts go beside them, one a line."""
    return {
        "flag_values": np.arange(1, len(texts) + 1, dtype=np.int32),
        "flag_meanings": " ".join(re.sub(r"[^A-Za-z0-9.+@-]+", "_", text) for text in texts),
        "flag_descriptions": "\n".join(" ".join(text.splitlines()) for text in texts),
    }


def cell_method(*selections: Selection) -> str:
    """Sensors share the time axis and its bounds, so there is one only if their readings are alike."""
    kinds = {(sensor.statistic, usual_length(sensor)) for one in selections for sensor in one.sensors}
    statistic = kinds.pop()[0] if len(kinds) == 1 else ""
    return "point" if statistic == Sensor.Statistic.INSTANT else statistic


def global_attributes(metadata: Metadata) -> dict[str, str]:
    stations, credit, made = metadata.stations, metadata.credit, stamp(metadata.generated_at)
    sources = {"simulation" if station.simulated else "surface observation" for station in stations}
    facts = metadata.as_json()
    found = {
        "Conventions": CONVENTIONS,
        "featureType": "timeSeries",
        "title": metadata.title,
        "summary": f"{credit.abstract} {metadata.contents}".lstrip(),
        "comment": "\n".join(station.description for station in stations if station.description),
        "institution": settings.SITE_NAME,
        "source": ", ".join(sorted(sources)),
        "history": f"{made} cleaned and written by Lookout",
        "references": metadata.address,
        "date_created": made,
        "creator_name": "; ".join(map(str, credit.authors)),
        "doi": credit.doi,
        "station": facts["station"],
        "station_timezone": facts["timezone"],
        "disclaimer": " ".join(metadata.warnings),
        "model_version": metadata.model_version,
        "provisional_periods": metadata.provisional_text,
        "corrections": "\n".join(metadata.correction_notes),
        "citation": metadata.citation,
        "license": metadata.licence,
        "contact": settings.CONTACT,
    }
    return {name: text for name, text in found.items() if text}
