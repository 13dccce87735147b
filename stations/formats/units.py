"""The scale and unit of a channel's numbers. What is guessed is reported."""

import re

import polars as pl

from stations.formats.channels import Channel
from stations.formats.numbers import SMALL_SENTINELS, USUAL_SENTINELS
from stations.formats.plausibility import COLDEST, HOTTEST, UNITS, is_whole
from stations.formats.table import Table, quoted
from stations.formats.types import ReadOptions
from stations.formats.values import CONVERTED_DECIMALS, ChannelValues, to_celsius
from stations.formats.vocabulary import heading_unit, stated_unit

SCALE = re.compile(
    r"(?<![\d.,])(?:0[.,](0?)1 ?(?:°|deg|grad|℃|[CFK]\b)|tenths|1/10(0?)\b|[x*×] ?10(0?)\b)", re.I
)
# With these, such a number says how good the probe is.
TOLERANCE = re.compile(
    r"±|\+/?-|\bDIN\b|class|klasse|accura|toleran|resol|precis|uncert|genau", re.IGNORECASE
)
ABOUT_THE_UNIT = re.compile(
    r"\b(units?|einheit|unités?)\b|temp\w* (is |are )?in\b|^[^\d,;\t]{0,40}temp[^\d,;\t]*[,;\t]*$",
    re.IGNORECASE,
)


def settle_units(table: Table, series: list[ChannelValues], options: ReadOptions) -> None:
    in_preamble = stated_unit([line for line in table.preamble if ABOUT_THE_UNIT.search(line)])
    for one in series:
        apply_scale(table, one, options.scale)
    # Humidity and the like are never converted, whatever the unit of the temperatures beside them.
    temperatures = [one for one in series if one.channel.is_temperature]
    for one in temperatures:
        own = one.rows.get_column("unit", default=None)
        first = None if own is None else own.drop_nulls().first()
        one.stated = str(first or unit_of(table, one.channel, in_preamble))
        one.units = pl.Series([options.unit or one.stated or "C"])
        if own is not None and not options.unit and own.drop_nulls().n_unique() > 1:
            one.units = own.fill_null(one.stated)
        one.rows = one.rows.drop("unit", strict=False)
    if not options.unit:
        follow_neighbours(table, temperatures)


def unit_of(table: Table, channel: Channel, in_preamble: str) -> str:
    if table.ours:  # in °C, even if a sensor is named after its column in another unit
        return channel.field.unit
    in_key = heading_unit(channel.key, []) if channel.key else ""
    return channel.field.unit or heading_unit(channel.field.name, channel.notes) or in_key or in_preamble


def apply_scale(table: Table, one: ChannelValues, given: str) -> None:
    field, value = one.channel.field, pl.col("value")
    scale = float(given) if given else field.scale or scale_in_heading(table, one)
    if given and field.scale not in (None, scale):
        table.warnings.append(
            f"The file gives {quoted(one.channel.name)} the scale {field.scale:g},"
            f" but it was read at {given}."
        )
    one.is_scaled = scale is not None
    if (scale or 1, field.shift) == (1, 0):
        return
    scaled = (value * (scale or 1) + field.shift).round(CONVERTED_DECIMALS)
    # In hundredths 999 is a reading, as -99 is in tenths.
    could_be_air = (
        (value.abs() < 1000) & (value % 1 == 0) & (value != -999) & scaled.is_between(COLDEST, HOTTEST)
    )
    is_mark = value.is_in([*USUAL_SENTINELS, *SMALL_SENTINELS]) & ~could_be_air
    one.rows = one.rows.with_columns(value=pl.when(is_mark).then(value).otherwise(scaled))


def scale_in_heading(table: Table, one: ChannelValues) -> float | None:
    heading = one.channel.field.heading
    if table.ours or not (found := SCALE.search(heading)) or TOLERANCE.search(heading):
        return None
    name, scale = quoted(one.channel.name), 0.01 if any(found.groups()) else 0.1
    if not is_whole(one.measured()):
        table.warnings.append(
            f"{name} has decimals, so {quoted(found[0])} in its heading was taken for no scale."
            f" If it is one, give --scale {scale}."
        )
        return None
    table.warnings.append(
        f"{name} was multiplied by {scale}, for the {quoted(found[0])} in its heading."
        " Give --scale 1 to keep it."
    )
    return scale


def follow_neighbours(table: Table, series: list[ChannelValues]) -> None:
    """A column with no unit takes that of a column beside it, if its values then lie nearer to that one's."""
    neighbour = next((one for one in series if one.stated not in ("", "C") and len(one.measured())), None)
    if neighbour is None:
        return
    typical = to_celsius(middle(neighbour), neighbour.units.head(1))[0]
    for one in (one for one in series if not one.stated and len(one.measured())):
        unit = min(
            ("C", neighbour.unit), key=lambda u: abs(to_celsius(middle(one), pl.Series([u]))[0] - typical)
        )
        one.units = pl.Series([unit])
        table.warnings.append(
            f"{quoted(one.channel.name)} has no unit. It was read in {UNITS[unit]}, in which it is nearest to"
            f" {quoted(neighbour.channel.name)}."
        )


def middle(one: ChannelValues) -> pl.Series:
    return pl.Series([one.measured().median()])
