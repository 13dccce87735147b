"""The columns that tell one sensor's rows from another's, in a table with a row for each sensor and time."""

import re

import numpy as np
import polars as pl

from stations.formats.cells import as_typed
from stations.formats.table import Field, Table
from stations.formats.vocabulary import BRACKETED, words

SENSOR_NAME = re.compile(
    r"(sensor|probe|variable|parameter|channel|series|element|measurement|metric)( (id|code|name))?"
)
PLACE_NAME = re.compile(
    r"(stations?|site|logger|device|location|plot|node|serial|entity|stn)"
    r"( ?(id|code|name|no|nr|number))?|id|name|height|level"
)
# A logger, a device or a height may be one of several on a mast, so none of these names a station.
STATION_NAME = re.compile(
    r"(weather )?(stations?|stn|site|plot|location|place|city|standort|estacion|stazione)"
    r"( ?(id|code|name|no|nr|num|number|abbr))?"
)
# Only these name sensors whose rows follow one another with no time in common.
IN_TURN = re.compile(r"sensor|probe|variable|parameter|channel|station|site|logger|device|serial|location")
NUMBERED = re.compile(r" ?(id|code|no|nr|number)$|^serial$")
VALUE_NAME = re.compile(
    r"values?|val|reading|result|data|obs(ervation)?|measurement|wert|messwert|valeur|valor"
)
UNIT_NAME = re.compile(r"(units?|uom|einheit|unite|unidad)[ \d]*")
LONG_SHARE = 0.25  # of rows whose time an earlier row has too
MIXER = np.uint64(0x9E3779B97F4A7C15)


def may_be_key(field: Field) -> bool:
    return bool(SENSOR_NAME.fullmatch(words(field.name)) or PLACE_NAME.fullmatch(words(field.name)))


def names_station(heading: str) -> bool:
    return bool(STATION_NAME.fullmatch(words(heading)))


def stations_of(sensors: Table, fields: list[Field]) -> list[str]:
    """Each row's station, from those of the `fields` that tell more stations apart. Empty if there is one."""
    names = [""] * sensors.rows.height
    for field in fields:
        cells = map(as_typed, sensors.column(field))
        longer = [" ".join(f"{name} {cell}".split()) for name, cell in zip(names, cells, strict=True)]
        if len(set(longer)) > len(set(names)):
            names = longer
    return names


def key_fields(table: Table, fields: list[Field], numeric: list[Field]) -> list[Field]:
    height = table.rows.height
    has_value = any(VALUE_NAME.fullmatch(words(BRACKETED.sub("", field.name))) for field in fields)
    named = list(filter(may_be_key, fields))
    if not named and len(numeric) == len(fields):
        return []
    # A hash of each row's time and keys so far, which takes a fraction of the memory of their text.
    identities = table.rows["local"].to_physical().to_numpy().view(np.uint64)
    told_apart = count_distinct(identities)
    is_long = told_apart < (1 - LONG_SHARE) * height
    wordy = [f for f in fields if is_long and f not in named + numeric and not names_unit(f)]
    keys: list[Field] = []
    for field in named + wordy:
        name, is_words = words(field.name), field not in numeric
        cells = table.select(
            hash=field.cells.hash(),
            is_decimal=field.cells.str.contains(r"^-?\d+[.,]\d"),
            is_blank=field.cells.fill_null("") == "",
        )
        if cells["is_decimal"].any() and name not in ("height", "level"):
            continue
        hashes, has_blank = cells["hash"].to_numpy(), cells["is_blank"].any()
        del cells
        count = count_distinct(hashes)
        if count > height / 2 and not is_words and (not is_long or count == height > 3):
            continue
        joint = identities * MIXER
        joint += hashes
        gain = count_distinct(joint) - told_apart
        names_sensor = SENSOR_NAME.fullmatch(name) and has_value and (is_words or count == 1)
        may_take_turns = field in named and IN_TURN.match(name) and (is_words or NUMBERED.search(name))
        # A name that only the first row gives, as Lascar's serial number, is that of every row.
        in_turn = may_take_turns and not keys and 1 + has_blank < count <= height / 2
        if names_sensor or in_turn or gain > (0 if field in named else LONG_SHARE * height):
            keys.append(field)
            identities, told_apart = joint, told_apart + gain
    return sorted(keys, key=lambda field: field.index)


def count_distinct(numbers: np.ndarray) -> int:
    ordered = np.sort(numbers)
    return int(np.count_nonzero(ordered[1:] != ordered[:-1])) + bool(len(ordered))


def names_unit(field: Field) -> bool:
    return bool(UNIT_NAME.fullmatch(words(field.name)))


def add_keys(table: Table) -> None:
    """Adds the text of the table's `keys` to its rows, as `key`."""
    text = pl.concat_str([field.cells for field in table.keys], separator=" ")
    key = pl.when(text.str.strip_chars() != "").then(text).cast(pl.Categorical)
    table.rows = table.rows.with_columns(table.select(key=key).to_series().rechunk())
    table.skip(table.rows["key"].is_null(), "it names no sensor")
