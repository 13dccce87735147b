"""From one table of text to its readings."""

import polars as pl

from stations.formats import ragged
from stations.formats.channels import Channel, find_channels, listing
from stations.formats.choice import Choice, Verdict, choose, matching
from stations.formats.chronology import read_clock, settle_times
from stations.formats.intervals import settle_intervals
from stations.formats.origins import stated_origin
from stations.formats.plausibility import could_be_air, question_units
from stations.formats.sensor_list import SensorList
from stations.formats.table import Table, quoted
from stations.formats.times import find_times
from stations.formats.types import Column, LoggerFile, ReadOptions, Skipped, UnreadableError
from stations.formats.units import settle_units
from stations.formats.values import ChannelValues, read_series, readings_of
from stations.formats.zones import given_zone


def read_table(table: Table, options: ReadOptions, found: set[str], listed: SensorList | None) -> LoggerFile:
    """Adds to `found` those of the user's columns that this table has."""
    given = given_zone(options)
    ragged.skip_ragged(table)
    refuse_if_empty(table, table.rows)
    times = find_times(table, given)
    read_clock(table, times, options.date_order)
    choice = choose(table, find_channels(table, times.fields), options.columns, listed)
    found.update(name for name in options.columns if matching(choice, name))
    chosen = [channel for channel, verdict in choice.items() if verdict.read]
    ragged.skip_unfinished(table, [*times.fields, *table.keys, *(channel.field for channel in chosen)])
    refuse_if_empty(table, table.rows)
    zone = settle_times(table, times.zone, given)
    refuse_if_empty(table, table.rows)
    settle_intervals(table, times, chosen, options.date_order)
    origin = stated_origin(table)
    table.rows = table.rows.drop("local", "offset")
    series = read_series(table, chosen)
    table.rows = table.rows.select("time", "line")  # the text gives its memory to the readings
    settle_units(table, series, options)
    series = without_impossible(table, series, choice)
    question_units(table, series, options)
    table.warnings += [
        f"{quoted(one.channel.name)} has no values." for one in series if not one.values.count()
    ]
    if not table.named and not options.columns and len(series) > 1:
        table.warnings.append(
            "The columns have no names, so all that could be temperatures were read: choose with --column."
        )
    read = {one.channel: one for one in series}
    columns = [column_of(channel, verdict, read.get(channel)) for channel, verdict in choice.items()]
    readings = readings_of(table.rows, series)
    refuse_if_empty(table, readings)
    skipped = [Skipped(*entry) for entry in sorted(dict(reversed(table.skipped)).items())]
    return LoggerFile(
        table.format, readings, columns, zone, skipped, table.warnings, table.order_used, origin
    )


def without_impossible(table: Table, series: list[ChannelValues], choice: Choice) -> list[ChannelValues]:
    """Takes back the choice of columns that were read on trust and hold something else, if others remain."""
    left = [one.channel for one in series if choice[one.channel].on_trust and not could_be_air(one)]
    if not 0 < len(left) < len(series):
        return series
    choice |= dict.fromkeys(left, Verdict(False, "no air has its values"))
    table.warnings.append(f"Left out, with values that no air has in °C: {listing([c.name for c in left])}.")
    return [one for one in series if choice[one.channel].read]


def column_of(channel: Channel, verdict: Verdict, values: ChannelValues | None) -> Column:
    column = Column(
        channel.name,
        "",
        False,
        channel.height,
        reason=verdict.reason,
        is_air=channel.is_air,
        station=channel.station,
    )
    if values is None:
        return column
    return column._replace(
        unit=values.unit if channel.is_temperature else "",
        chosen=True,
        unit_is_stated=bool(values.stated),
        statistic=channel.statistic,
        interval=channel.interval,
    )


def refuse_if_empty(table: Table, rows: pl.DataFrame) -> None:
    if rows.is_empty():
        cause = (
            "Line {} was skipped: {}.".format(*min(table.skipped))
            if table.skipped
            else "Its values are all missing."
        )
        raise UnreadableError(f"The file has no readings. {cause}")
