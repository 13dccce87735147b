"""The series of numbers in a table, wide or long, and which of them to read."""

import re
from dataclasses import dataclass

import polars as pl

from stations.formats.cells import as_typed
from stations.formats.numbers import NO_VALUE, is_number
from stations.formats.stamps import is_stamp
from stations.formats.table import Field, Table, quoted
from stations.formats.types import UnreadableError
from stations.formats.vocabulary import BRACKETED, Quantity, heading_unit, height_in, quantity, words

MOST_SENSORS = 2000
SENSOR_NAME = re.compile(
    r"(sensor|probe|variable|parameter|channel|series|element|measurement|metric)( (id|code|name))?"
)
PLACE_NAME = re.compile(
    r"(stations?|site|logger|device|location|plot|node|serial|entity|stn)"
    r"( ?(id|code|name|no|nr|number))?|id|name|height|level"
)
# Only these name sensors whose rows follow one another with no time in common.
IN_TURN = re.compile(r"sensor|probe|variable|parameter|channel|station|site|logger|device|serial")
VALUE_NAME = re.compile(
    r"values?|val|reading|result|data|obs(ervation)?|measurement|wert|messwert|valeur|valor"
)
UNIT_NAME = re.compile(r"units?|uom|einheit|unite|unidad")
LONG_SHARE = 0.25  # of rows whose time an earlier row has too
# Among this many other measurements, a column that does not say it is a temperature is none.
WEATHER_STATION = 4
NAMES_LISTED = 30


@dataclass(eq=False)
class Channel:
    name: str
    field: Field
    quantity: Quantity
    notes: list[str]
    key: str | None = None  # its rows' `key`, in a long table
    unit_field: Field | None = None
    height: float | None = None
    statistic: str = ""
    interval: int | None = None


def find_channels(table: Table, time_fields: list[Field]) -> tuple[list[Channel], list[Field]]:
    """Also gives the columns that name sensors, and adds their text to the rows as `key`."""
    others = [field for field in table.value_fields or table.fields if field not in time_fields]
    keys = [table.sensor_field] if table.sensor_field else key_fields(table, others)
    table.sensor_field = keys[0] if keys else None
    key = pl.concat_str([field.cells for field in keys], separator=" ") if keys else pl.lit("")
    table.rows = table.rows.with_columns(key=key)
    numeric = [field for field in others if field not in keys and (field.wanted or is_numeric(table, field))]
    columns = [
        Channel(as_typed(f.name), f, kind_of(table, f), f.notes, height=height_in(f.name)) for f in numeric
    ]
    measured = [column for column in columns if column.quantity is not Quantity.BOOKKEEPING]
    for unit_field in (
        field for field in others if UNIT_NAME.fullmatch(words(field.name).rstrip(" 0123456789"))
    ):
        for column in measured:
            if len(measured) == 1 or column.field.index == unit_field.index - 1:
                column.unit_field = unit_field
    return (by_sensor(table, columns) if keys else columns), keys


def is_numeric(table: Table, field: Field) -> bool:
    """A dead sensor's column is numeric too, unless it is wholly blank and could be anything."""
    cells = set(table.sample(field)) or set(table.column(field).unique().head(100)) - {""}
    numbers = sum(map(is_number, cells))
    texts = [cell for cell in cells if not is_number(cell) and not re.match(NO_VALUE, cell)]
    if not numbers and 0 < len(texts) < 3 and not is_stamp(texts[0]):  # an error's name may fill most rows
        return table.column(field).cast(pl.Float64, strict=False).is_finite().any()
    return numbers >= len(texts) / 2 and (
        bool(cells) or quantity(field.name, field.notes) is Quantity.TEMPERATURE
    )


def kind_of(table: Table, field: Field) -> Quantity:
    if field.wanted is not None:
        return Quantity.TEMPERATURE if field.wanted else Quantity.BOOKKEEPING
    kind = quantity(field.name, field.notes)
    # Some loggers put their own name, which may be anything, over the row numbers.
    if field.index == 0 and not heading_unit(field.name, field.notes):
        counts = table.rows.head(100).select(field.cells.cast(pl.Int64, strict=False)).to_series()
        if not counts.has_nulls() and len(counts) > 1 and (counts.diff().drop_nulls() == 1).all():
            return Quantity.BOOKKEEPING
    return kind


def key_fields(table: Table, fields: list[Field]) -> list[Field]:
    """The columns that tell one sensor's rows from another's."""
    rows = table.rows
    keys: list[Field] = []
    has_value = any(VALUE_NAME.fullmatch(words(BRACKETED.sub("", field.name))) for field in fields)
    named = [f for f in fields if SENSOR_NAME.fullmatch(words(f.name)) or PLACE_NAME.fullmatch(words(f.name))]

    def distinct(*by: Field) -> int:
        return rows.select("local", *(field.cells.alias(str(field.index)) for field in by)).n_unique()

    told_apart = distinct()
    is_long = told_apart < (1 - LONG_SHARE) * rows.height
    wordy = [f for f in fields if is_long and f not in named and not UNIT_NAME.fullmatch(words(f.name))]
    for field in named + [f for f in wordy if not is_numeric(table, f)]:
        cells = table.column(field)
        count, is_words = cells.n_unique(), not is_numeric(table, field)
        if cells.str.contains(r"^-?\d+[.,]\d").any() and words(field.name) not in ("height", "level"):
            continue
        if count > rows.height / 2 and not is_words and (not is_long or count == rows.height > 3):
            continue
        gain = distinct(*keys, field) - told_apart
        names_sensor = (
            bool(SENSOR_NAME.fullmatch(words(field.name))) and has_value and (is_words or count == 1)
        )
        in_turn = (
            bool(IN_TURN.match(words(field.name)))
            and field in named
            and is_words
            and not keys
            and 1 < count <= rows.height / 2
        )
        if names_sensor or in_turn or gain > (0 if field in named else LONG_SHARE * rows.height):
            keys.append(field)
            told_apart += gain
    return sorted(keys, key=lambda field: field.index)


def by_sensor(table: Table, columns: list[Channel]) -> list[Channel]:
    table.skip(pl.col("key").str.strip_chars() == "", "it names no sensor")
    main = usual_choice(columns)
    unit = main[0].unit_field.cells if main and main[0].unit_field else pl.lit("")
    height = pl.lit(None) if table.height is None else table.height
    sensors = table.rows.filter(pl.col("key").is_first_distinct()).select("key", unit=unit, height=height)
    if sensors.height > MOST_SENSORS:
        raise UnreadableError(f"The table names more than {MOST_SENSORS:,} sensors: split it.")
    channels = []
    for key, unit_text, metres in sensors.rows():
        for column in (
            column for column in columns if column.quantity is not Quantity.BOOKKEEPING or not table.ours
        ):
            name = as_typed(key) if main == [column] else f"{as_typed(key)} {column.name}"
            notes = [*filter(None, [unit_text]), *column.notes]
            kind = quantity(key, notes) if column.quantity is Quantity.UNKNOWN else column.quantity
            if column.quantity is Quantity.UNKNOWN and kind is Quantity.BOOKKEEPING:
                kind = Quantity.UNKNOWN
            channels.append(
                Channel(name, column.field, kind, notes, key, column.unit_field, metres or height_in(name))
            )
    return channels


def usual_choice(channels: list[Channel]) -> list[Channel]:
    def of(*kinds: Quantity) -> list[Channel]:
        return [channel for channel in channels if channel.quantity in kinds]

    others = len(of(Quantity.OTHER))
    if of(Quantity.TEMPERATURE) and others >= max(WEATHER_STATION, len(of(Quantity.UNKNOWN)) / 2):
        return of(Quantity.TEMPERATURE)
    return of(Quantity.TEMPERATURE, Quantity.UNKNOWN) or of(Quantity.NOT_AIR)


def matching(channels: list[Channel], wanted: str) -> list[Channel]:
    """By name, then by position; then by name in any case, and without what follows it in brackets."""

    def loose(name: str) -> str:
        return "".join(name.casefold().split())

    tests = (
        lambda channel: channel.name == wanted,
        lambda channel: wanted in (channel.field.name, str(channel.field.index + 1)),
        lambda channel: channel.key == wanted and channel in usual_choice(channels),
        lambda channel: loose(wanted) in (loose(channel.name), loose(channel.field.name)),
        lambda channel: loose(wanted) == loose(re.split(r"[(\[,]", channel.name)[0]),
    )
    return next(filter(None, ([channel for channel in channels if test(channel)] for test in tests)), [])


def listing(names: list[str]) -> str:
    more = f" and {len(names) - NAMES_LISTED} more" if len(names) > NAMES_LISTED else ""
    return ", ".join(map(quoted, names[:NAMES_LISTED])) + more
