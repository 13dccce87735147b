"""A channel's readings in °C, and whether their unit is believable."""

import re
from collections import defaultdict
from dataclasses import dataclass

import polars as pl

from stations.formats.channels import Channel
from stations.formats.numbers import NO_VALUE, USUAL_SENTINELS, is_sentinel, parse_numbers
from stations.formats.table import Table, quoted
from stations.formats.types import Skipped, UnreadableError
from stations.formats.vocabulary import heading_unit, stated_unit

UNITS = {"C": "°C", "F": "°F", "K": "kelvin"}
COLDEST, HOTTEST = -90, 57  # the records for air, in °C
HOTTEST_MEDIAN = 45
LEAST_PLAUSIBLE_SHARE = 0.75
LEAST_LEAP, LEAP_TOLERANCE = 25, 5  # degrees, from one reading to the next
# Without this, 265.35 K would be -7.7999999999999545 °C.
CONVERTED_DECIMALS = 6
TENTHS = re.compile(r"\b0[.,]1 ?(°|deg|grad)|tenths|1/10", re.IGNORECASE)
ABOUT_THE_UNIT = re.compile(
    r"\b(units?|einheit|unités?)\b|temp\w* (is |are )?in\b|^[^\d,;\t]{0,40}temp[^\d,;\t]*[,;\t]*$",
    re.IGNORECASE,
)


@dataclass(eq=False)
class ChannelValues:
    channel: Channel
    rows: pl.DataFrame  # time, line, source_faulty, and `value` as logged
    units: pl.Series  # of each row, or one for all
    stated: str  # the unit that the file gives, if any

    @property
    def unit(self) -> str:
        return self.units[0]

    def celsius(self) -> pl.Series:
        return to_celsius(self.rows["value"], self.units)

    def measured(self) -> pl.Series:
        return self.rows["value"].filter(~is_sentinel(self.rows["value"]))

    def is_believable(self) -> bool:
        return is_plausible(self.celsius().filter(~is_sentinel(self.rows["value"])))

    def changes_unit(self) -> bool:
        """Whether it leaps from °C to the same air in °F, or back. No one unit would then suit it."""
        values = self.measured()
        low, high = (
            pl.select(pick(values, values.shift())).to_series()
            for pick in (pl.min_horizontal, pl.max_horizontal)
        )
        return ((high - low > LEAST_LEAP) & ((1.8 * low + 32 - high).abs() < LEAP_TOLERANCE)).any()

    def better_unit(self) -> str:
        fitting = (u for u in UNITS if is_plausible(to_celsius(self.measured(), pl.Series([u]))))
        return next(fitting, "")


def read_series(table: Table, channels: list[Channel], given_unit: str) -> list[ChannelValues]:
    columns = {channel.field: channel for channel in channels}
    groups = {field: cells_by_key(table, channel) for field, channel in columns.items()}
    return [
        series_of(table, groups[channel.field][channel.key or ""], channel, given_unit)
        for channel in channels
    ]


def cells_by_key(table: Table, channel: Channel) -> dict[str, pl.DataFrame]:
    field = channel.field
    faulty = pl.lit(None, pl.Boolean) if field.faulty is None else field.faulty
    cell = field.cells.str.extract(field.packed).fill_null(field.cells) if field.packed else field.cells
    unit_text = channel.unit_field.cells if channel.unit_field else pl.lit("")
    rows = table.rows.select("time", "line", "key", source_faulty=faulty, cell=cell, unit_text=unit_text)
    rows = rows.with_columns(value=parse_numbers(rows["cell"]))
    groups = rows.partition_by("key") if table.sensor_field and rows.height else [rows]
    return defaultdict(rows.clear, {group["key"][0]: group for group in groups if group.height})


def series_of(table: Table, rows: pl.DataFrame, channel: Channel, given_unit: str) -> ChannelValues:
    field = channel.field
    garbled = rows.filter(pl.col("value").is_null()).remove(pl.col("cell").str.contains(NO_VALUE))
    table.skipped += [
        Skipped(line, f"{quoted(cell)} in {quoted(channel.name)} is not a number")
        for line, cell in garbled.select("line", "cell").rows()
    ]
    rows = rescaled(rows.drop_nulls("value"), table, channel)
    stated = (
        field.unit
        or heading_unit(field.name, channel.notes)
        or (heading_unit(channel.key, []) if channel.key else "")
        or stated_unit([line for line in table.preamble if ABOUT_THE_UNIT.search(line)])
    )
    if table.ours:  # in °C, even if a sensor is named after its column in another unit
        stated = field.unit
    own = row_units(rows)
    stated = own.drop_nulls().first() or stated  # type: ignore[assignment]
    units = pl.Series([given_unit]) if given_unit else own.fill_null(stated or "C")
    return ChannelValues(channel, rows.select("time", "line", "source_faulty", "value"), units, stated)


def row_units(rows: pl.DataFrame) -> pl.Series:
    """From a column of units, or from cells such as `12.5 °C`; a lone null if rows have none."""
    texts = rows["unit_text"]
    if rows.height and not rows["cell"][0][-1].isdecimal():
        texts = rows["cell"].str.extract(r"[\d.,]\s*(\D*)$")
    elif not (texts != "").any():
        return pl.Series([None], dtype=pl.String)
    known = {text: stated_unit([text]) or None for text in texts.drop_nulls().unique()}
    return texts.replace_strict(known, default=None, return_dtype=pl.String)


def rescaled(rows: pl.DataFrame, table: Table, channel: Channel) -> pl.DataFrame:
    field, value = channel.field, pl.col("value")
    scale = 0.1 if TENTHS.search(field.heading) else field.scale
    if table.missing is not None and not is_sentinel(pl.Series([table.missing]))[0]:
        rows = rows.filter(value != table.missing)
    if (scale, field.shift) == (1, 0):
        return rows
    marks = USUAL_SENTINELS if table.missing is None else [table.missing]
    scaled = (value * scale + field.shift).round(CONVERTED_DECIMALS)
    return rows.with_columns(value=pl.when(value.is_in(marks)).then(value).otherwise(scaled))


def to_celsius(values: pl.Series, units: pl.Series) -> pl.Series:
    if (units == "C").all():
        return values
    unit, value = pl.lit(units[0] if len(units) == 1 else units), pl.lit(values)
    return pl.select(
        pl.when(pl.lit(is_sentinel(values)) | (unit == "C"))
        .then(value)
        .when(unit == "F")
        .then(((value - 32) / 1.8).round(CONVERTED_DECIMALS))
        .otherwise((value - 273.15).round(CONVERTED_DECIMALS))
    ).to_series()


def share_possible(celsius: pl.Series) -> float:
    return len(celsius.filter(celsius.is_between(COLDEST, HOTTEST))) / len(celsius) if len(celsius) else 1


def is_plausible(celsius: pl.Series) -> bool:
    hot = (celsius > HOTTEST_MEDIAN).sum() > len(celsius) / 2
    return share_possible(celsius) >= LEAST_PLAUSIBLE_SHARE and not hot


def question_units(table: Table, series: list[ChannelValues], given_unit: str) -> None:
    """One odd column is a broken sensor. If all are odd and another unit suits them, the unit is wrong."""
    table.warnings += [
        f"The file gives {quoted(one.channel.name)} in {UNITS[one.stated]},"
        f" but it was read in {UNITS[given_unit]}."
        for one in series
        if given_unit and one.stated not in ("", given_unit)
    ]
    measuring = [one for one in series if len(one.measured())]
    odd = [one for one in measuring if not one.is_believable()]
    for one in odd:
        values = one.measured().sort()
        # A dead sensor sticks at one value, whereas air in the wrong unit still varies.
        better = "" if one.stated and values[0] == values[-1] else one.better_unit()
        doubt = (
            f"{quoted(one.channel.name)} runs from {values[0]:g} to {values[-1]:g},"
            f" which is implausible for air in {UNITS[one.unit]}."
        )
        if one.unit == "C" and better == "F" and one.changes_unit():
            table.warnings.append(f"{doubt} Part of it seems to be in °F, which cleaning finds and converts.")
            continue
        if better and len(odd) == len(measuring) and not (given_unit or one.channel.field.unit):
            advice = f"Give --unit {better} if it is in {UNITS[better]}, or --unit {one.unit} to keep it."
            raise UnreadableError(f"{doubt} {advice}", "unit")
        table.warnings.append(f"{doubt} Is it in {UNITS[better]}?" if better else doubt)
