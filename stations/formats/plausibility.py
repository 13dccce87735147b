"""Whether values could be air in their unit and scale, and what to ask if another would suit them."""

from typing import NamedTuple

import numpy as np
import polars as pl

from stations.formats.channels import listing
from stations.formats.numbers import USUAL_SENTINELS, is_sentinel
from stations.formats.table import Table, quoted
from stations.formats.types import ReadOptions, UnreadableError
from stations.formats.values import ChannelValues, to_celsius
from stations.formats.vocabulary import Quantity, heading_unit, names_imperial_unit
from stations.limits import LOWEST

UNITS = {"C": "°C", "F": "°F", "K": "kelvin"}
COLDEST, HOTTEST = LOWEST, 57  # the records for air, in °C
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


class Doubt(NamedTuple):
    sign: str
    question: str = ""  # follows the sign in a warning
    option: str = ""  # that would settle it
    advice: str = ""  # follows the sign in a refusal


def is_whole(values: pl.Series) -> bool:
    return (values.head(100) % 1 == 0).all() and (values % 1 == 0).all()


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
    series = [one for one in series if one.channel.is_air or one.channel.quantity is Quantity.NOT_AIR]
    table.warnings += [
        f"The file gives {quoted(one.channel.name)} in {UNITS[one.stated]},"
        f" but it was read in {UNITS[options.unit]}."
        for one in series
        if options.unit and one.stated not in ("", options.unit)
    ]
    measuring = [one for one in series if thinned(one.values).is_in(USUAL_SENTINELS).not_().any()]
    doubts = [doubt for one in measuring if (doubt := doubt_about(table, one, options))]
    if doubts and len(doubts) == len(measuring) and all(doubt.option for doubt in doubts):
        raise UnreadableError(f"{doubts[0].sign} {doubts[0].advice}", doubts[0].option)
    table.warnings += [f"{doubt.sign} {doubt.question}".strip() for doubt in doubts]
    unmarked = [one for one in measuring if not (one.stated or one.is_scaled or options.unit or table.ours)]
    if whole := [one.channel.name for one in unmarked if is_varied_and_whole(thinned(one.values))]:
        table.warnings.append(
            f"Read as whole °C, with no unit and no decimals to go by: {listing(whole)}."
            " If that is wrong, give --unit F or --scale 0.1."
        )
    if len(unmarked) == len(measuring) > 0 and all(map(is_seldom_so_warm, unmarked)):
        warm = [one.channel.name for one in unmarked]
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


def doubt_about(table: Table, one: ChannelValues, options: ReadOptions) -> Doubt | None:
    logged = thinned(one.values)
    if one.channel.field.unit_is_open and not (options.unit or options.scale):
        advice = "Give --unit F if it is in °F, or --scale 0.1 if it is in tenths of °C."
        return Doubt(f"{extent(one, logged)} in whole numbers.", "Is it in °F, or in tenths?", "unit", advice)
    doubt = doubt_about_scale(table, one, logged.filter(~logged.is_in(USUAL_SENTINELS)), options)
    return doubt or doubt_about_unit(table, one, logged, options)


def doubt_about_unit(
    table: Table, one: ChannelValues, logged: pl.Series, options: ReadOptions
) -> Doubt | None:
    values = logged.filter(~is_sentinel(logged))
    is_open = not (options.unit or one.channel.field.unit or options.scale == "1")
    if is_plausible(thinned(one.celsius()).filter(~is_sentinel(logged))):
        is_assumed = is_open and not one.stated and one.unit == "C" and not table.ours
        if not is_assumed or not (hint := sign_of_fahrenheit(table, values)):
            return None
        sign, better = f"{quoted(one.channel.name)} has no unit, and {hint}.", "F"
    else:
        sign = f"{extent(one, one.measured())}, which is implausible for air in {UNITS[one.unit]}."
        # A dead sensor sticks at one value, whereas air in the wrong unit still varies.
        better = "" if one.stated and values.n_unique() == 1 else better_unit(values)
        if one.unit == "C" and better == "F" and changes_unit(one.measured()):
            return Doubt(f"{sign} Part of it seems to be in °F, which cleaning finds and converts.")
    if not better:
        return Doubt(sign)
    advice = f"Give --unit {better} if it is in {UNITS[better]}, or --unit {one.unit} to keep it."
    return Doubt(sign, f"Is it in {UNITS[better]}?", "unit" if is_open else "", advice)


def doubt_about_scale(
    table: Table, one: ChannelValues, values: pl.Series, options: ReadOptions
) -> Doubt | None:
    """Whole numbers that range or jump as air cannot may be its tenths or hundredths."""
    if one.is_scaled or table.ours or not is_varied_and_whole(values):
        return None
    units, other = one.units.head(1), ""
    if not is_plausible(to_celsius(values, units)):
        fault = f"which is implausible for air in {UNITS[one.unit]}"
        other = "" if one.stated or options.unit else better_unit(values)
    elif jumps(table, one):
        fault = "in larger jumps than air makes"
    else:
        return None
    scale = next((s for s in (0.1, 0.01, 0.001) if is_plausible(to_celsius(values * s, units))), None)
    if scale is None:
        return None
    scaled = f"in units of {scale} {UNITS[one.unit]}"
    in_other = f" --unit {other} if it is in {UNITS[other]}," if other else ""
    return Doubt(
        f"{extent(one, values)} in whole numbers, {fault}.",
        f"Is it {scaled}?",
        "unit" if other == "F" else "scale",
        f"Give{in_other} --scale {scale} if it is {scaled}, or --scale 1 to keep it.",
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


def better_unit(values: pl.Series) -> str:
    return next((unit for unit in UNITS if is_plausible(to_celsius(values, pl.Series([unit])))), "")


def changes_unit(values: pl.Series) -> bool:
    """Whether it leaps from °C to the same air in °F, or back. No one unit would then suit it."""
    low, high = (
        pl.select(pick(values, values.shift())).to_series() for pick in (pl.min_horizontal, pl.max_horizontal)
    )
    return ((high - low > LEAST_LEAP) & ((1.8 * low + 32 - high).abs() < LEAP_TOLERANCE)).any()
