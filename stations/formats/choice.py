"""Which columns are read, and why.

A column is read when there is evidence that it is air temperature, or when nothing in the table is evidently
another quantity. Otherwise it is listed and left. The user's own choice comes before all this.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection
from typing import NamedTuple

from stations.formats.channels import Channel, listing
from stations.formats.depths import may_be_soil
from stations.formats.sensor_list import SensorList, SensorRow
from stations.formats.statistics import EXTREMES, INSTANT, MAXIMUM, MEAN, MINIMUM, probe_name, statistic_in
from stations.formats.table import Table, quoted
from stations.formats.types import UnreadableError
from stations.formats.vocabulary import (
    Quantity,
    heading_unit,
    is_just_temperature,
    is_plain_temperature,
    is_plainly_not_air,
    may_name_place,
    names_air,
    quantity,
)

# Among this many bare names for each, a word such as `Rain` or `Snow` is more likely a place.
NAMES_TO_A_PLACE = 4
PREFERRED = (MEAN, INSTANT, "", MAXIMUM, MINIMUM)
HIGH_OR_LOW = re.compile(r"(.*?)\b(?:hi|high|lo|low) (temp.*)")
NOT_AIR = {
    Quantity.BOOKKEEPING: "it is no measurement",
    Quantity.OTHER: "its heading names another quantity",
    Quantity.NOT_AIR: "its heading names something other than the open air",
}


class Verdict(NamedTuple):
    read: bool
    reason: str
    on_trust: bool = False  # nothing says that it is a temperature, so its values must be possible for air
    is_guess: bool = False  # it is left only for lack of evidence


Choice = dict[Channel, Verdict]


def choose(
    table: Table, channels: list[Channel], wanted: tuple[str, ...], listed: SensorList | None
) -> Choice:
    if all(channel.blank for channel in channels):
        raise UnreadableError(
            "The file has no readings: each row needs a date, and a number in a column of its own."
        )
    rows = listed.rows_of_columns(channel.name for channel in channels) if listed else {}
    for channel in channels:
        channel.is_air = holds_air(table, channel, rows.get(channel.name))
    choice = by_headings(channels)
    choice |= by_depths(table, choice, warn=not (wanted or listed))
    choice |= by_known_sensors(table, choice)
    choice |= one_for_each_probe(table, choice)
    if wanted:
        choice |= by_user(choice, wanted)
    else:
        choice |= by_list(choice, rows)
    if not any(verdict.read for verdict in choice.values()):
        raise nothing_to_read(choice, wanted)
    if not wanted:
        table.warnings += doubts(choice)
    return choice


def by_headings(channels: list[Channel]) -> Choice:
    other = another_quantity(channels)
    temperatures = [channel for channel in channels if channel.quantity is Quantity.TEMPERATURE]
    air = next((c for c in temperatures if names_air(c.title) or is_just_temperature(c.title)), None)

    def verdict(channel: Channel) -> Verdict:
        if channel.field.wanted:
            return Verdict(True, "the format says that it is air temperature")
        if channel.field.wanted is False:
            return Verdict(False, channel.field.why_not or "the format has its air temperature elsewhere")
        if channel.quantity in NOT_AIR:
            return Verdict(False, NOT_AIR[channel.quantity])
        if channel.blank:
            return Verdict(False, "it is blank")
        if channel.quantity is Quantity.UNKNOWN and other:
            return Verdict(
                False,
                f"nothing says that it is a temperature, and {quoted(other.name)} is not air",
                is_guess=True,
            )
        if channel.quantity is Quantity.UNKNOWN:
            return Verdict(True, "nothing in the table is named as another quantity", on_trust=True)
        if names_air(channel.title):
            return Verdict(True, "it is named as air temperature")
        if air and other and not is_plain_temperature(channel.field.name):
            return Verdict(
                False, f"it is not named as air, and {quoted(air.name)} is likelier", is_guess=True
            )
        return Verdict(True, "its name or unit is that of a temperature")

    return {channel: verdict(channel) for channel in channels}


def by_depths(table: Table, choice: Choice, warn: bool) -> Choice:
    """What may be soil is left if the table has something likelier, and otherwise read with a warning."""
    coded = [channel for channel in may_be_soil(list(choice)) if choice[channel].read]
    read = (channel for channel, verdict in choice.items() if verdict.read)
    if air := next((c for c in read if names_air(c.title) or is_just_temperature(c.title)), None):
        why = f"its name may be a depth in the soil, and {quoted(air.name)} is likelier"
        return dict.fromkeys(coded, Verdict(False, why, is_guess=True))
    if warn and (new := [channel.name for channel in coded if channel.name not in table.known]):
        table.warnings.append(
            f"Read as air, but such a name may be a depth in the soil: {listing(new)}. Choose with --column."
        )
    return {}


def by_known_sensors(table: Table, choice: Choice) -> Choice:
    return {
        channel: Verdict(True, "the station has its sensor", on_trust=channel.quantity is Quantity.UNKNOWN)
        for channel, verdict in choice.items()
        if verdict.is_guess and channel.name in table.known
    }


def another_quantity(channels: list[Channel]) -> Channel | None:
    """A column that shows that the table is more than a list of thermometers."""
    others = [channel for channel in channels if channel.quantity in (Quantity.OTHER, Quantity.NOT_AIR)]
    if plain := next((other for other in others if is_plainly_not_air(other.name, other.notes)), None):
        return plain
    kinds = Counter(channel.quantity for channel in channels)
    is_list_of_places = kinds[Quantity.UNKNOWN] >= NAMES_TO_A_PLACE * (
        len(others) + kinds[Quantity.TEMPERATURE]
    )
    return others[0] if others and not is_list_of_places else None


def one_for_each_probe(table: Table, choice: Choice) -> Choice:
    """One probe's mean, maximum and minimum are one sensor. An extreme serves only if nothing else does."""
    read = [channel for channel, verdict in choice.items() if verdict.read and not channel.field.wanted]
    statistics = {channel: statistic_in(channel.title, channel.notes) for channel in read}
    units = {channel: heading_unit(channel.title, channel.notes) for channel in read}
    probes = defaultdict(list)
    for channel in read:
        probes[channel.key if channel.key_is_place else None, probe_name(channel.title)].append(channel)
    # A HOBO adds statistics to a series that it always logs, so that one is the same in every download.
    order = ("", *PREFERRED) if table.statistic == INSTANT else PREFERRED
    usual = [c for c in read if statistics[c] not in EXTREMES and c.quantity is Quantity.TEMPERATURE]
    left: Choice = {}
    for (place, name), group in probes.items():
        best = min(group, key=lambda channel: (order.index(statistics[channel]), units[channel] != "C"))
        # `High Temp` beside `Temp` is its maximum; beside only `Low Temp`, it is higher on the mast.
        if found := HIGH_OR_LOW.fullmatch(name):
            stem = found[1] + found[2]
            if whole := probes.get((place, stem)) or probes.get((place, f"{stem} out")):
                left |= dict.fromkeys(group, Verdict(False, f"it is an extreme of {quoted(whole[0].name)}"))
        for channel in group:
            statistic = statistics[channel]
            if statistic != statistics[best] or is_converted(channel, best):
                left[channel] = Verdict(False, f"it is the same probe as {quoted(best.name)}")
            elif statistic in EXTREMES and usual and channel.quantity is Quantity.TEMPERATURE:
                left[channel] = Verdict(False, f"it is a {statistic}, and {quoted(usual[0].name)} is not")
    return left


def is_converted(channel: Channel, other: Channel) -> bool:
    """As `Temp (°F)` is beside `Temp (°C)`. Where a row of units differs, the names are two probes' own."""
    units = heading_unit(channel.title, []), heading_unit(other.title, [])
    return all(units) and units[0] != units[1]


def by_user(choice: Choice, wanted: tuple[str, ...]) -> Choice:
    picked = {channel for name in wanted for channel in matching(choice, name)}
    passed_over = {
        channel: Verdict(False, "others were chosen") for channel in choice if choice[channel].read
    }
    return passed_over | dict.fromkeys(picked, Verdict(True, "it was chosen"))


def matching(choice: Choice, wanted: str) -> list[Channel]:
    """By name, then by position; then by name in any case, and without what follows it in brackets."""

    def loose(name: str) -> str:
        return "".join(name.casefold().split())

    tests = (
        lambda channel: channel.name == wanted,
        lambda channel: wanted in (channel.field.name, str(channel.field.index + 1)),
        lambda channel: channel.key == wanted and choice[channel].read,
        lambda channel: loose(wanted) in (loose(channel.name), loose(channel.field.name)),
        lambda channel: loose(wanted) == loose(re.split(r"[(\[,]", channel.name)[0]),
    )
    return next(filter(None, ([channel for channel in choice if test(channel)] for test in tests)), [])


def by_list(choice: Choice, listed: Collection[str]) -> Choice:
    """A network's listed columns are read too: a logger may be named after its plot, as `WS 2` is."""
    return {
        channel: Verdict(True, "it is in the list of sensors", on_trust=channel.is_air)
        for channel, verdict in choice.items()
        if channel.name in listed and not (channel.blank or verdict.read)
    }


def holds_air(table: Table, channel: Channel, row: SensorRow | None) -> bool:
    """False for what its heading, or its `row` in the list of sensors, says is something else."""
    if row and row.is_air is not None:
        return row.is_air
    if channel.field.wanted and not table.ours:
        return True
    # A format that picks its own columns has passed over their headings.
    kind = channel.quantity if channel.field.wanted is None else quantity(channel.title, channel.notes)
    if kind not in (Quantity.NOT_AIR, Quantity.OTHER):
        return not is_plainly_not_air(channel.title, channel.notes)
    return bool(row or table.ours) and may_name_place(channel.name, channel.notes)


def doubts(choice: Choice) -> list[str]:
    warnings = [f"{quoted(channel.name)} is blank." for channel in choice if channel.blank]
    if guessed := [channel.name for channel, verdict in choice.items() if verdict.is_guess]:
        warnings.append(f"Left out, but may be air temperature: {listing(guessed)}. Choose with --column.")
    for channel, verdict in choice.items():
        statistic = statistic_in(channel.title, channel.notes)
        is_extreme = statistic in EXTREMES and channel.quantity is Quantity.TEMPERATURE
        if verdict.read and is_extreme and not channel.field.wanted:
            warnings.append(f"{quoted(channel.name)} is a {statistic}, but was read as a sensor.")
    return warnings


def nothing_to_read(choice: Choice, wanted: tuple[str, ...]) -> UnreadableError:
    names = [channel.name for channel in choice]
    if wanted:
        return no_such_column(wanted[0], names)
    why = next((f" {quoted(c.name)} is left: {c.field.why_not}." for c in choice if c.field.why_not), "")
    return UnreadableError(
        f"No column looks like air temperature.{why} Choose with --column among {listing(names)}.", "columns"
    )


def no_such_column(wanted: str, names: list[str]) -> UnreadableError:
    return UnreadableError(
        f"--column {quoted(wanted)} is not among the columns of numbers: {listing(names)}.", "columns"
    )
