"""From one table of text to its readings."""

import polars as pl

from stations.formats import ragged
from stations.formats.channels import Channel, find_channels, listing, matching, usual_choice
from stations.formats.chronology import read_clock, settle_times
from stations.formats.intervals import settle_intervals
from stations.formats.numbers import USUAL_SENTINELS
from stations.formats.origins import stated_origin
from stations.formats.sensor_list import SensorList
from stations.formats.table import Table, quoted
from stations.formats.times import find_times
from stations.formats.types import READINGS_SCHEMA, Column, LoggerFile, ReadOptions, Skipped, UnreadableError
from stations.formats.values import COLDEST, ChannelValues, question_units, read_series, share_possible
from stations.formats.vocabulary import Quantity, is_plainly_not_air
from stations.formats.zones import given_zone

# A column of unknown meaning is something else if hardly any of it could be air.
LEAST_POSSIBLE_SHARE = 0.02


def read_table(table: Table, options: ReadOptions, found: set[str], listed: SensorList | None) -> LoggerFile:
    """Adds to `found` those of the user's columns that this table has."""
    given = given_zone(options)
    ragged.skip_ragged(table)
    refuse_if_empty(table, table.rows)
    times = find_times(table, given)
    read_clock(table, times, options.date_order)
    channels, keys = find_channels(table, times.fields)
    chosen = with_listed(table, channels, listed) if listed and not options.columns else []
    chosen = chosen or choose(channels, options.columns, found)
    ragged.skip_unfinished(table, [*times.fields, *keys, *(channel.field for channel in chosen)])
    refuse_if_empty(table, table.rows)
    zone = settle_times(table, times.zone, given)
    settle_intervals(table, times, chosen, options.date_order)
    if options.scale:
        for channel in chosen:
            channel.field.scale = float(options.scale)
    series = read_chosen(table, chosen, options)
    question_units(table, series, options.unit)
    readings = pl.concat(
        one.rows.with_columns(value=one.celsius(), sensor=pl.lit(one.channel.name)).select(
            READINGS_SCHEMA.names()
        )
        for one in series
    )
    refuse_if_empty(table, readings)
    if not table.named and not options.columns and len(series) > 1:
        table.warnings.append(
            "The columns have no names, so all that could be temperatures were read: choose with --column."
        )
    units = {one.channel: one.unit for one in series}
    stated = {one.channel for one in series if one.stated}
    columns = [
        Column(c.name, units.get(c, ""), c in units, c.height, c in stated, c.statistic, c.interval)
        for c in channels
    ]
    skipped = [Skipped(*entry) for entry in sorted(dict(reversed(table.skipped)).items())]
    return LoggerFile(
        table.format,
        readings.sort("line", maintain_order=True),
        columns,
        zone,
        skipped,
        table.warnings,
        table.order_used,
        stated_origin(table),
    )


def choose(channels: list[Channel], wanted: tuple[str, ...], found: set[str]) -> list[Channel]:
    if not channels:
        raise UnreadableError(
            "The file has no readings: each row needs a date, and a number in a column of its own."
        )
    matches = {name: matching(channels, name) for name in wanted}
    found.update(name for name in wanted if matches[name])
    picked = {channel for group in matches.values() for channel in group}
    if chosen := [channel for channel in channels if channel in picked] if wanted else usual_choice(channels):
        return chosen
    names = listing([channel.name for channel in channels])
    if wanted:
        raise UnreadableError(
            f"--column {quoted(wanted[0])} is not among the columns of numbers: {names}.", "columns"
        )
    raise UnreadableError(
        f"No column looks like a temperature. Choose with --column among {names}.", "columns"
    )


def with_listed(table: Table, channels: list[Channel], listed: SensorList) -> list[Channel]:
    """The usual choice, and the listed columns too: a logger may be named after its plot, as `WS 2` is."""
    rows = listed.rows_of_columns(channel.name for channel in channels)
    chosen, refusals = set(usual_choice(channels)), []
    for channel in (channel for channel in channels if channel.name in rows):
        if is_plainly_not_air(channel.name, channel.notes):
            chosen.discard(channel)
            refusals.append(
                f"{quoted(channel.name)} is among the sensors, but its heading says that it is not air"
                " temperature. It is read only if chosen with --column."
            )
        elif channel not in chosen:
            chosen.add(channel)
            channel.quantity = Quantity.UNKNOWN  # so that its values must be possible for air
    if refusals and not chosen:
        raise UnreadableError(refusals[0], "columns")
    table.warnings += refusals
    return [channel for channel in channels if channel in chosen]


def read_chosen(table: Table, chosen: list[Channel], options: ReadOptions) -> list[ChannelValues]:
    series = read_series(table, chosen, options.unit)
    if not options.columns:
        kept = [one for one in series if not is_something_else(one)] or series
        if left := [one.channel.name for one in series if one not in kept]:
            table.warnings.append(f"Left out, with values that no air has in °C: {listing(left)}.")
        series = kept
    table.warnings += [f"{quoted(one.channel.name)} has no values." for one in series if one.rows.is_empty()]
    return series


def is_something_else(series: ChannelValues) -> bool:
    """As a pressure of 1013 is. A sensor that gives only its sentinel is still a sensor."""
    if series.channel.quantity is not Quantity.UNKNOWN:
        return False
    values = series.celsius()
    return (
        share_possible(values.filter((values > COLDEST) & ~values.is_in(USUAL_SENTINELS)))
        < LEAST_POSSIBLE_SHARE
    )


def refuse_if_empty(table: Table, rows: pl.DataFrame) -> None:
    if rows.is_empty():
        cause = (
            "Line {} was skipped: {}.".format(*min(table.skipped))
            if table.skipped
            else "Its values are all missing."
        )
        raise UnreadableError(f"The file has no readings. {cause}")
