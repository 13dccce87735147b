"""A channel's readings in °C, and whether their unit is believable."""

import re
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
# Without this, 265.35 K would be -7.7999999999999545 °C.
CONVERTED_DECIMALS = 6
TENTHS = re.compile(r"\b0[.,]1 ?(°|deg|grad)|tenths|1/10", re.IGNORECASE)
ABOUT_THE_UNIT = re.compile(r"\b(units?|einheit|unités?)\b|temp\w* (is |are )?in\b", re.IGNORECASE)


@dataclass
class Series:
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

    def better_unit(self) -> str:
        fitting = (u for u in UNITS if is_plausible(to_celsius(self.measured(), pl.Series([u]))))
        return next(fitting, "")


def read_series(table: Table, rows: pl.DataFrame, channel: Channel, given_unit: str) -> Series:
    field = channel.field
    faulty = pl.lit(None, pl.Boolean) if field.faulty is None else field.faulty
    unit_text = channel.unit_field.cells if channel.unit_field else pl.lit("")
    rows = rows.select("time", "line", source_faulty=faulty, cell=field.cells, unit_text=unit_text)
    rows = rows.with_columns(value=parse_numbers(rows["cell"]))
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
    return Series(channel, rows.drop("cell", "unit_text"), units, stated)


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
    return celsius.is_between(COLDEST, HOTTEST).sum() / len(celsius) if len(celsius) else 1


def is_plausible(celsius: pl.Series) -> bool:
    hot = (celsius > HOTTEST_MEDIAN).sum() > len(celsius) / 2
    return share_possible(celsius) >= LEAST_PLAUSIBLE_SHARE and not hot


def question_units(table: Table, series: list[Series], given_unit: str) -> None:
    """One odd column is a broken sensor. If all are odd and another unit would suit them, the unit is wrong."""
    measuring = [one for one in series if len(one.measured())]
    odd = [one for one in measuring if not one.is_believable()]
    for one in series:
        if given_unit and one.stated not in ("", given_unit):
            table.warnings.append(
                f"The file gives {quoted(one.channel.name)} in {UNITS[one.stated]}, but it was read as {UNITS[given_unit]}."
            )
    for one in odd:
        better = one.better_unit()
        doubt = f"{quoted(one.channel.name)} has a median of {one.measured().median():g}"  # type: ignore[str-bytes-safe]
        doubt += f", with values that are implausible for air in {UNITS[one.unit]}."
        # A dead sensor sticks at one value, whereas air in the wrong unit still varies.
        stuck = one.stated and one.measured().n_unique() == 1
        if better and len(odd) == len(measuring) and not (given_unit or stuck or one.channel.field.unit):
            raise UnreadableError(
                f"{doubt} Give --unit {better} if they are in {UNITS[better]}, or --unit {one.unit} to keep them.",
                "unit",
            )
        table.warnings.append(doubt + (f" Is it in {UNITS[better]}?" if better and not stuck else ""))
