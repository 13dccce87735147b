"""The series of numbers in a table, wide or long, and what each is said to measure."""

import re
from dataclasses import dataclass, replace
from itertools import combinations

import polars as pl

from stations.formats.cells import as_typed
from stations.formats.long_tables import (
    SENSOR_NAME,
    add_keys,
    key_fields,
    may_be_key,
    names_station,
    names_unit,
    stations_of,
)
from stations.formats.numbers import NO_VALUE, UNIT_SUFFIX, is_number
from stations.formats.stamps import is_stamp
from stations.formats.table import Field, Table, quoted
from stations.formats.types import UnreadableError
from stations.formats.vocabulary import (
    Quantity,
    heading_unit,
    height_in,
    is_plainly_no_temperature,
    quantity,
    words,
)

MOST_SENSORS = 2000
NAMES_LISTED = 30
MOST_CONSTANT_KEYS = 4
WEATHER_STATION = 4  # other measurements
UNIT_IN_CELL = re.compile(rf"\d({UNIT_SUFFIX})$")
LAST_LETTER = re.compile(r"[_ ]([A-D])(?:_(?:Avg|Max|Min))?$")


@dataclass(eq=False)
class Channel:
    name: str
    field: Field
    quantity: Quantity
    notes: list[str]
    key: str | None = None  # its rows' `key`, in a long table
    unit_text: pl.Expr | None = None  # each row's own unit
    height: float | None = None
    blank: bool = False
    statistic: str = ""
    interval: int | None = None
    key_is_place: bool = False  # so only the column's name says what is measured
    is_air: bool = True
    station: str = ""

    @property
    def title(self) -> str:
        return self.field.name if self.key_is_place else self.name

    @property
    def is_temperature(self) -> bool:
        return self.is_air or not is_plainly_no_temperature(self.title, self.notes)


def find_channels(table: Table, time_fields: list[Field]) -> list[Channel]:
    """Also finds the table's `keys`, if it is a long one."""
    fields = [field for field in table.value_fields or table.fields if field not in time_fields]
    cells = some_cells(table, fields)
    numeric = [field for field in fields if field.wanted or is_numeric(table, field, cells[field])]
    table.keys = table.keys or key_fields(table, fields, numeric)
    columns = [
        column_of(table, field, cells[field], blank=field not in numeric)
        for field in fields
        if field not in table.keys and (field in numeric or (not cells[field] and may_be_sensor(field)))
    ]
    if table.known and not table.ours:
        table.keys = keys_of_known_sensors(table, cells, columns)
        columns = [column for column in columns if column.field not in table.keys]
    measured = [c for c in columns if c.quantity is not Quantity.BOOKKEEPING and not c.blank]
    for unit_field in filter(names_unit, fields):
        for column in measured:
            if len(measured) == 1 or column.field.index == unit_field.index - 1:
                column.unit_text = unit_field.cells
    return by_sensor(table, [column for column in columns if not column.blank]) if table.keys else columns


def keys_of_known_sensors(table: Table, cells: dict[Field, set[str]], columns: list[Channel]) -> list[Field]:
    """A batch of a long table may hold one site. Its column is still a key if it names a known sensor."""
    constant = [f for f, seen in cells.items() if len(seen) == 1 and may_be_key(f) and f not in table.keys]
    constant = constant[:MOST_CONSTANT_KEYS]
    for added in (some for count in range(len(constant), 0, -1) for some in combinations(constant, count)):
        keys = sorted([*table.keys, *added], key=lambda field: field.index)
        rest = [column for column in columns if column.field not in keys and not column.blank]
        rows = (row for row in table.sampled_rows() if len(row) > keys[-1].index)
        texts = {" ".join(row[key.index].strip() for key in keys) for row in rows}
        main = main_columns(rest)
        if any(keyed_name(text, column, main) in table.known for text in texts for column in rest):
            return keys
    return table.keys


def keyed_name(key: str, column: Channel, main: list[Channel]) -> str:
    return as_typed(key) if main == [column] else f"{as_typed(key)} {column.name}"


def some_cells(table: Table, fields: list[Field]) -> dict[Field, set[str]]:
    """Empty only for a column that is wholly blank, or that its format says is no air temperature."""
    cells = {field: set(table.sample(field)) for field in fields}
    sparse = [field for field in fields if not cells[field] and field.wanted is not False]
    for batch in table.batches() if sparse else ():
        found = batch.select(f.cells.unique().head(100).implode().alias(str(f.index)) for f in sparse)
        for field, texts in zip(sparse, found.row(0), strict=True):
            cells[field].update(filter(None, texts))
    return cells


def is_numeric(table: Table, field: Field, cells: set[str]) -> bool:
    """A dead sensor's column is numeric too, unless it is wholly blank and could be anything."""
    numbers = sum(map(is_number, cells))
    texts = [cell for cell in cells if not is_number(cell) and not re.match(NO_VALUE, cell)]
    if not numbers and 0 < len(texts) < 3 and not is_stamp(texts[0]):  # an error's name may fill most rows
        return table.select(field.cells.cast(pl.Float64, strict=False).is_finite().any()).to_series().any()
    return numbers >= len(texts) / 2 and (
        bool(cells) or quantity(field.name, field.notes) is Quantity.TEMPERATURE
    )


def may_be_sensor(field: Field) -> bool:
    is_named = field.name != f"column {field.index + 1}" and not field.name.endswith(":")
    return is_named and field.wanted is None and quantity(field.name, field.notes) is Quantity.UNKNOWN


def column_of(table: Table, field: Field, cells: set[str], blank: bool) -> Channel:
    units = {found[1].strip() for cell in cells if (found := UNIT_IN_CELL.search(cell))}
    notes = [*field.notes, *units] if len(units) == 1 else field.notes
    kind = kind_of(table, field, notes)
    return Channel(as_typed(field.name), field, kind, notes, None, table.units, height_in(field.name), blank)


def kind_of(table: Table, field: Field, notes: list[str]) -> Quantity:
    if field.wanted is not None:
        return Quantity.TEMPERATURE if field.wanted else Quantity.BOOKKEEPING
    # Some loggers put their own name, which may be anything, over the row numbers.
    if field.index == 0 and not heading_unit(field.name, notes):
        counts = table.slice(0, 100).column(field).cast(pl.Int64, strict=False)
        is_untitled = table.named and field.name == "column 1"  # as by pandas and R, so one row is enough
        if (
            not counts.has_nulls()
            and (len(counts) > 1 or is_untitled)
            and (counts.diff().drop_nulls() == 1).all()
        ):
            return Quantity.BOOKKEEPING
    kind = quantity(field.name, notes)
    return Quantity.TEMPERATURE if kind is Quantity.UNKNOWN and ends_in_celsius(table, field) else kind


def ends_in_celsius(table: Table, field: Field) -> bool:
    """As `Mast_C` does, unless it stands beside `Mast_B`."""
    if not (own := LAST_LETTER.search(field.name)) or own[1] != "C":
        return False
    return all(found[1] == "C" for other in table.fields if (found := LAST_LETTER.search(other.name)))


def by_sensor(table: Table, columns: list[Channel]) -> list[Channel]:
    add_keys(table)
    main = main_columns(columns)
    unit = main[0].unit_text if main and main[0].unit_text is not None else pl.lit("")
    height = pl.lit(None) if table.height is None else table.height
    firsts = table.rows["key"].arg_unique()
    if len(firsts) > MOST_SENSORS:
        raise UnreadableError(f"The table names more than {MOST_SENSORS:,} sensors: split it.")
    first_rows = replace(table, rows=table.rows[firsts])
    # A station's name, such as Snow Pit, says nothing of what is measured there.
    probe = pl.concat_str(
        pl.lit(""), *(f.cells for f in table.keys if not names_station(f.name)), separator=" "
    )
    sensors = first_rows.select("key", probe=probe.str.strip_chars(), unit=unit, height=height)
    measured = [column.field for column in columns if column.quantity is not Quantity.BOOKKEEPING]
    places = [f for f in table.fields if names_station(f.name) and f not in measured]
    stations = stations_of(first_rows, places)
    columns = [column for column in columns if column.quantity is not Quantity.BOOKKEEPING or not table.ours]
    channels = []
    for (key, probe_name, unit_text, metres), station in zip(sensors.rows(), stations, strict=True):
        for column in columns:
            name = keyed_name(key, column, main)
            notes = [*filter(None, [unit_text if column in main else ""]), *column.notes]
            keyed = replace(column, name=name, notes=notes, key=key, height=metres or height_in(name))
            keyed.quantity = keyed_kind(table, column, probe_name, notes)
            keyed.key_is_place = column.quantity is not Quantity.UNKNOWN and not table.ours
            keyed.station = station
            channels.append(keyed)
    return channels


def main_columns(columns: list[Channel]) -> list[Channel]:
    """If there is only one, a long table's sensors are named without it. Stored sensors rely on this rule."""

    def of(*kinds: Quantity) -> list[Channel]:
        return [column for column in columns if column.quantity in kinds]

    others = len(of(Quantity.OTHER))
    if of(Quantity.TEMPERATURE) and others >= max(WEATHER_STATION, len(of(Quantity.UNKNOWN)) / 2):
        return of(Quantity.TEMPERATURE)
    return of(Quantity.TEMPERATURE, Quantity.UNKNOWN) or of(Quantity.NOT_AIR)


def keyed_kind(table: Table, column: Channel, key: str, notes: list[str]) -> Quantity:
    """The key says what a column of bare values holds, and where a named probe is."""
    kind = quantity(key, notes)
    if column.quantity is Quantity.UNKNOWN:
        return Quantity.UNKNOWN if kind is Quantity.BOOKKEEPING else kind
    names_probe = column.field.wanted is None and any(
        SENSOR_NAME.fullmatch(words(f.name)) for f in table.keys
    )
    is_elsewhere = names_probe and column.quantity is Quantity.TEMPERATURE and kind is Quantity.NOT_AIR
    return kind if is_elsewhere else column.quantity


def listing(names: list[str]) -> str:
    more = f" and {len(names) - NAMES_LISTED} more" if len(names) > NAMES_LISTED else ""
    return ", ".join(map(quoted, names[:NAMES_LISTED])) + more
