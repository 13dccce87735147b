"""Joining the episodes that have one cause, so that an expert is asked, and told, once."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import timedelta
from itertools import groupby
from statistics import fmean

from cleaning.dbn.sentences import explain_outage, explain_recurring
from cleaning.models import Episode
from cleaning.pipeline.label_kinds import TRIVIAL
from cleaning.results.episode_verdicts import verdict_on_parts
from stations.clock import to_seconds
from stations.models import Station

GLITCHES = ("spike", *TRIVIAL)
LONGEST_GLITCH = timedelta(hours=6)  # a longer run of error codes is a fault of its own
RECURRING_GAP = timedelta(days=30)
FEWEST_RECURRING = 3
LONGEST_UNDIVIDED = timedelta(days=90)  # reviews go by the year, so a longer series is cut at New Year


def regroup(station: Station, rewritten: list[str]) -> None:
    """From the stored episodes alone, so that cleaning one month need not read the others."""
    stored = Episode.every.filter(sensor__station=station)
    able = list(stored.filter(is_group=False, runs__isnull=False).select_related("sensor"))
    sensors, overlapping = (
        station.sensors.count(),
        _chains((one for one in able if one.is_outage), timedelta()),
    )
    outages = [parts for parts in overlapping if _is_outage(parts, sensors)]
    taken = {part.pk for parts in outages for part in parts}
    recurring = _recurring([one for one in able if one.pk not in taken], station)
    wanted = [(_joined(parts, station), parts) for parts in outages + recurring]

    earlier = {(one.sensor_id, one.start): one for one in stored.filter(is_group=True)}
    for group, parts in wanted:
        if was := earlier.pop((group.sensor_id, group.start), None):
            group.pk = was.pk
        if not was or any(getattr(was, name) != getattr(group, name) for name in [*rewritten, "verdict"]):
            group.save()
        if joining := [part.pk for part in parts if part.group_id != group.pk]:
            stored.filter(pk__in=joining).update(group=group)
    grouped = {part.pk for _, parts in wanted for part in parts}
    leaving = set(stored.filter(group__isnull=False).values_list("pk", flat=True)) - grouped
    stored.filter(pk__in=leaving).update(group=None)
    stored.filter(pk__in=[one.pk for one in earlier.values()]).delete()


def _chains(episodes: Iterable[Episode], gap: timedelta) -> list[list[Episode]]:
    """`episodes` are by start."""
    chains: list[list[Episode]] = []
    reach = None
    for one in episodes:
        if reach is None or one.start > reach:
            chains.append([])
        chains[-1].append(one)
        reach = max(reach or one.end, one.end + gap)
    return chains


def _is_outage(parts: list[Episode], sensors: int) -> bool:
    """A glitch of a few sensors, where the others merely lack a reading, does not blame the logger."""
    is_most = 2 * len({part.sensor_id for part in parts}) > sensors
    return _is_shared(parts) and (is_most or not all(map(_is_brief, parts)))


def _is_brief(episode: Episode) -> bool:
    return all(end - start <= LONGEST_GLITCH for start, end in episode.periods)


def _is_shared(parts: list[Episode]) -> bool:
    return len({part.sensor_id for part in parts}) > 1


def _recurring(episodes: list[Episode], station: Station) -> list[list[Episode]]:
    """A loose wire gives spikes, error codes and impossible values by turns. A probe stops at each frost."""
    alike = defaultdict(list)
    for one in episodes:
        if one.kind not in GLITCHES or _is_brief(one):
            alike[one.sensor_id, one.kind in GLITCHES, one.is_question].append(one)

    def year(one: Episode) -> int:
        return one.start.astimezone(station.zone).year

    series = []
    for chain in (chain for similar in alike.values() for chain in _chains(similar, RECURRING_GAP)):
        is_long = chain[-1].end - chain[0].start > LONGEST_UNDIVIDED
        series += [list(parts) for _, parts in groupby(chain, year)] if is_long else [chain]
    return [parts for parts in series if len(parts) >= FEWEST_RECURRING]


def _joined(parts: list[Episode], station: Station) -> Episode:
    kinds = Counter(part.kind for part in parts)
    sizes = [part.size for part in parts if part.size is not None and part.kind not in TRIVIAL]
    group = Episode(
        is_group=True,
        is_outage=_is_shared(parts),
        sensor=parts[0].sensor,
        start=parts[0].start,
        end=max(part.end for part in parts),
        kind="spike" if "spike" in kinds else kinds.most_common(1)[0][0],
        size=max(sizes, key=abs, default=None),
        confidence=round(fmean([one.confidence for one in parts], [one.readings for one in parts]), 3),
        readings=sum(part.readings for part in parts),
        consequence=sum(part.consequence for part in parts),
        is_open=any(part.is_open for part in parts),
        is_question=all(part.is_question for part in parts),
        verdict=verdict_on_parts([part.verdict for part in parts]),
    )
    when = to_seconds(group.start), to_seconds(group.end), station.zone, group.is_open
    if group.is_outage:
        names = list(dict.fromkeys(part.sensor.code for part in parts))
        group.explanation = explain_outage(names, *when)
    else:
        group.explanation = explain_recurring(group.sensor.code, kinds, group.size, *when)
    return group
