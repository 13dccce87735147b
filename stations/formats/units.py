"""The scale and unit of a channel's numbers. What is guessed is reported, and what is in doubt is asked."""

import re

import numpy as np
import polars as pl

from stations.formats.channels import Channel, listing
from stations.formats.numbers import SMALL_SENTINELS, USUAL_SENTINELS, is_sentinel
from stations.formats.table import Table, quoted
from stations.formats.types import ReadOptions, UnreadableError
from stations.formats.values import CONVERTED_DECIMALS, ChannelValues, to_celsius
from stations.formats.vocabulary import heading_unit, names_imperial_unit, stated_unit

UNITS = {"C": "°C", "F": "°F", "K": "kelvin"}
COLDEST, HOTTEST = -90, 57  # the records for air, in °C
HOTTEST_MEDIAN = 45
SELDOM_ABOVE, SELDOM_SHARE = 40, 0.05
LEAST_PLAUSIBLE_SHARE = 0.75
LEAST_POSSIBLE_SHARE = 0.02
LEAST_LEAP, LEAP_TOLERANCE = 25, 5  # degrees, from one reading to the next
SAMPLED = 20_000
LEAST_DISTINCT = 8  # values, before their pattern counts
# The median change between readings that air does not reach, within an hour and within a day.
MOST_CHANGE_AN_HOUR, MOST_CHANGE_A_DAY = 4, 12
LOGGERS_STEPS = (0.1, 0.0625)  # °C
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
        own = one.rows.get_column("unit", default=None)
        first = None if own is None else own.drop_nulls().first()
        one.stated = str(first or unit_of(table, one.channel, in_preamble))
        one.units = pl.Series([options.unit or one.stated or "C"])
        if own is not None and not options.unit and own.drop_nulls().n_unique() > 1:
            one.units = own.fill_null(one.stated)
        one.rows = one.rows.drop("unit", strict=False)
    if not options.unit:
        follow_neighbours(table, series)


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


def is_whole(values: pl.Series) -> bool:
    return (values.head(100) % 1 == 0).all() and (values % 1 == 0).all()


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


def could_be_air(one: ChannelValues) -> bool:
    """A pressure of 1013 could not. A sensor that gives only its sentinel is still a sensor."""
    values = thinned(one.celsius())
    return (
        share_possible(values.filter((values > COLDEST) & ~values.is_in(USUAL_SENTINELS)))
        >= LEAST_POSSIBLE_SHARE
    )


def thinned(values: pl.Series) -> pl.Series:
    """Enough of a long series to judge it by."""
    return values.gather_every(values.count() // SAMPLED | 1).drop_nulls()


def share_possible(celsius: pl.Series) -> float:
    return int(celsius.is_between(COLDEST, HOTTEST).sum()) / len(celsius) if len(celsius) else 1


def is_plausible(celsius: pl.Series) -> bool:
    hot = (celsius > HOTTEST_MEDIAN).sum() > len(celsius) / 2
    return share_possible(celsius) >= LEAST_PLAUSIBLE_SHARE and not hot


def question_units(table: Table, series: list[ChannelValues], options: ReadOptions) -> None:
    """One odd column is a broken sensor. If all are odd and another unit or scale suits them, it is asked."""
    table.warnings += [
        f"The file gives {quoted(one.channel.name)} in {UNITS[one.stated]},"
        f" but it was read in {UNITS[options.unit]}."
        for one in series
        if options.unit and one.stated not in ("", options.unit)
    ]
    measuring = [one for one in series if thinned(one.values).is_in(USUAL_SENTINELS).not_().any()]
    doubts = [doubt for one in measuring if (doubt := doubt_about(table, one, options))]
    if doubts and len(doubts) == len(measuring) and all(doubt.option for doubt in doubts):
        raise doubts[0]
    table.warnings += map(str, doubts)
    unmarked = [one for one in measuring if not (one.stated or one.is_scaled or options.unit or table.ours)]
    if whole := [one.channel.name for one in unmarked if is_varied_and_whole(thinned(one.values))]:
        table.warnings.append(
            f"Read as whole °C, with no unit and no decimals to go by: {listing(whole)}."
            " If that is wrong, give --unit F or --scale 0.1."
        )
    if warm := [one.channel.name for one in unmarked if is_seldom_so_warm(one)]:
        table.warnings.append(
            f"Read as °C, with no unit to go by, though often above {SELDOM_ABOVE}: {listing(warm)}."
            " If that is wrong, give --unit F."
        )


def is_seldom_so_warm(one: ChannelValues) -> bool:
    values = thinned(one.values)
    is_warm = values.is_between(SELDOM_ABOVE, HOTTEST).sum() > SELDOM_SHARE * len(values)
    return one.unit == "C" and is_warm and is_plausible(values)


def is_varied_and_whole(values: pl.Series) -> bool:
    return is_whole(values) and values.n_unique() >= LEAST_DISTINCT


def doubt_about(table: Table, one: ChannelValues, options: ReadOptions) -> UnreadableError | None:
    """With an `option` if the file should be refused for it, unless it has a sound column too."""
    logged = thinned(one.values)
    values = logged.filter(~is_sentinel(logged))
    if one.channel.field.unit_is_open and not (options.unit or options.scale):
        return UnreadableError(
            f"{extent(one, logged)} in whole numbers. Give --unit F if it is in °F, or --scale 0.1 if it is"
            " in tenths of °C.",
            "unit",
        )
    if doubt := doubt_about_scale(table, one, logged.filter(~logged.is_in(USUAL_SENTINELS)), options):
        return doubt
    if values.is_empty():
        return None
    is_open = not (options.unit or one.channel.field.unit or options.scale == "1")
    if is_plausible(thinned(one.celsius()).filter(~is_sentinel(logged))):
        is_assumed = is_open and not one.stated and one.unit == "C" and not table.ours
        if is_assumed and (sign := sign_of_fahrenheit(table, values)):
            return UnreadableError(
                f"{quoted(one.channel.name)} has no unit, and {sign}. {advice('F', 'C')}", "unit"
            )
        return None
    # A dead sensor sticks at one value, whereas air in the wrong unit still varies.
    better = "" if one.stated and values.n_unique() == 1 else better_unit(values)
    doubt_text = f"{extent(one, one.measured())}, which is implausible for air in {UNITS[one.unit]}."
    if one.unit == "C" and better == "F" and changes_unit(one.measured()):
        return UnreadableError(
            f"{doubt_text} Part of it seems to be in °F, which cleaning finds and converts."
        )
    if better and is_open:
        return UnreadableError(f"{doubt_text} {advice(better, one.unit)}", "unit")
    return UnreadableError(f"{doubt_text} Is it in {UNITS[better]}?" if better else doubt_text)


def doubt_about_scale(
    table: Table, one: ChannelValues, values: pl.Series, options: ReadOptions
) -> UnreadableError | None:
    """Whole numbers that range or jump as air cannot may be its tenths or hundredths."""
    if one.is_scaled or table.ours or not is_varied_and_whole(values):
        return None
    units = one.units.head(1)
    other = "" if one.stated or options.unit else better_unit(values)
    if is_plausible(to_celsius(values, units)):
        if not jumps(table, one):
            return None
        fault, other = "in larger jumps than air makes", ""
    else:
        fault = f"which is implausible for air in {UNITS[one.unit]}"
    scale = next((s for s in (0.1, 0.01, 0.001) if is_plausible(to_celsius(values * s, units))), None)
    if scale is None:
        return None
    in_other = f" --unit {other} if it is in {UNITS[other]}," if other else ""
    return UnreadableError(
        f"{extent(one, values)} in whole numbers, {fault}. Give{in_other} --scale {scale} if it is in units"
        f" of {scale} {UNITS[one.unit]}, or --scale 1 to keep it.",
        "unit" if other == "F" else "scale",
    )


def jumps(table: Table, one: ChannelValues) -> bool:
    rows = one.rows.head(SAMPLED)
    times = table.rows["time"].gather(rows["row"]) if table.keys else table.rows["time"].head(SAMPLED)
    measured = ~is_sentinel(rows["value"])
    hours = times.filter(measured).diff().abs().dt.total_minutes().median()
    change = rows["value"].filter(measured).diff().abs().median()
    if not isinstance(hours, float) or not isinstance(change, float):
        return False
    most = MOST_CHANGE_AN_HOUR if hours <= 60 else MOST_CHANGE_A_DAY
    # Between morning and afternoon the air itself may change by as much.
    return (hours <= 60 or hours == 24 * 60) and change >= most * (1.8 if one.unit == "F" else 1)


def sign_of_fahrenheit(table: Table, values: pl.Series) -> str:
    """Cold air in °F passes for mild air in °C, so only the table's other units or its own steps can tell."""
    imperial = next((field for field in table.fields if names_imperial_unit(field.name, field.notes)), None)
    if imperial and not any(heading_unit(field.name, field.notes) == "C" for field in table.fields):
        return f"{quoted(imperial.name)} is in US units"
    distinct = values.unique().to_numpy()
    for step in LOGGERS_STEPS if len(distinct) >= LEAST_DISTINCT else ():
        steps = (distinct - 32) / 1.8 / step
        if np.allclose(steps, steps.round(), rtol=0, atol=0.01) and np.diff(np.sort(steps)).std() > 0.01:
            return "its values are those that round °C take in °F"
    return ""


def extent(one: ChannelValues, values: pl.Series) -> str:
    low, high = values.to_frame().select(low=pl.first().min(), high=pl.first().max()).row(0)
    return f"{quoted(one.channel.name)} runs from {low:g} to {high:g}"


def advice(better: str, unit: str) -> str:
    return f"Give --unit {better} if it is in {UNITS[better]}, or --unit {unit} to keep it."


def better_unit(values: pl.Series) -> str:
    return next((unit for unit in UNITS if is_plausible(to_celsius(values, pl.Series([unit])))), "")


def changes_unit(values: pl.Series) -> bool:
    """Whether it leaps from °C to the same air in °F, or back. No one unit would then suit it."""
    low, high = (
        pl.select(pick(values, values.shift())).to_series() for pick in (pl.min_horizontal, pl.max_horizontal)
    )
    return ((high - low > LEAST_LEAP) & ((1.8 * low + 32 - high).abs() < LEAP_TOLERANCE)).any()
