"""Keeping the table of episodes in step with the blocks."""

import math
from datetime import datetime, timedelta

import numpy as np
from django.db.models import Max, Min

from cleaning.dbn import episodes as detection
from cleaning.dbn.interface import OBVIOUS, Flag, Reason
from cleaning.dbn.measures import SAME
from cleaning.dbn.sentences import LULLS_LEFT_OUT, explain
from cleaning.dbn.spans import runs
from cleaning.models import Episode
from cleaning.pipeline.own_verdicts import on_own_stamps
from cleaning.results.episode_verdicts import update_verdicts
from cleaning.results.grouping import regroup
from cleaning.results.questions import mark_questions
from cleaning.results.reading import own_results
from cleaning.results.record import Record
from cleaning.results.span import SensorResults, Span
from stations.clock import DAY, EARLIEST, HOUR, LATEST, from_seconds
from stations.models import Station

# A sentinel has no size, and nobody would take it for weather: it counts as a slight error.
NOMINAL_SIZE = 0.5
# How long, in seconds, a fault can pass unflagged and still be open: a lost shield hides at night.
LULLS = {Reason.SUN: DAY, Reason.SWAP: DAY, Reason.SPIKE: 0}
USUAL_LULL = 3 * HOUR
REWRITTEN = [
    field.name
    for field in Episode._meta.fields
    if field.name not in ("id", "sensor", "start", "verdict", "is_group", "group")
]
# Between the flags of these the sensor reads well. Between a lost shield's, it is still without a shield.
INTERMITTENT = (*OBVIOUS, Reason.SPIKE, Reason.PINNED)


def joining_gap(step: int) -> timedelta:
    return timedelta(seconds=max(detection.JOINING_GAP, 2 * step))


def refresh(station: Station, record: Record, start: int, stop: int) -> set[int]:
    """Redo the episodes of a recomputed period. Those whose start stands keep their id.

    Returns the months whose questions changed, which may lie outside the period.
    """
    from cleaning.results.borrowing import standings_of  # it loads the compiler, which pages have no use for

    since, until = widened(
        record,
        from_seconds(start) if start > record.first else EARLIEST,
        from_seconds(stop) if stop <= record.last else LATEST,
    )
    # An episode's ends are stamps, which lie up to half a step from their slots.
    since, until = since - timedelta(seconds=record.step // 2), until + timedelta(seconds=record.step // 2)
    span = own_results(record.sensors, since, until)
    testimonies = [one.testimony for one in standings_of(sensor.pk for sensor in record.sensors).values()]
    detected = detection.find_episodes(span.series, span.verdicts, testimonies)
    stamped = (
        on_own_stamps(one, *span.own[one.sensor][:2]) if one.sensor in span.own else one for one in detected
    )
    results = span.by_sensor()
    found = []
    for one in stamped:
        row = to_row(one, station, record, mean_error(one, results[one.sensor]))
        if one.reason in INTERMITTENT:
            row.runs, row.is_outage = runs_of(one, results[one.sensor]), is_outage(one, span)
            row.explanation += f" {LULLS_LEFT_OUT}" if len(row.runs) > 1 else ""
        found.append(row)
    kept = {(episode.sensor_id, episode.start) for episode in found}
    earlier = Episode.singles.filter(sensor__in=record.sensors, start__range=(since, until))
    gone = [pk for pk, *key in earlier.values_list("pk", "sensor_id", "start") if tuple(key) not in kept]
    Episode.every.filter(pk__in=gone).delete()
    Episode.every.bulk_create(
        found, update_conflicts=True, unique_fields=["sensor", "start", "is_group"], update_fields=REWRITTEN
    )
    regroup(station, REWRITTEN)
    update_verdicts(station, since, until)
    return mark_questions(record, since, until)


def runs_of(episode: detection.Episode, results: SensorResults) -> list[list[int]]:
    """The first and last stamp of each run of flags. Only a good reading ends a run, and a gap does not."""
    first, stop = results.rows.seconds.searchsorted([episode.start, episode.end + 1]).tolist()
    verdicts = results.verdicts.rows(first, stop)
    present = verdicts.flag != Flag.MISSING
    edges = runs(verdicts.suspected[present])
    return results.rows.seconds[first:stop][present][edges - [0, 1]].tolist()


def is_outage(episode: detection.Episode, span: Span) -> bool:
    """Whether, at most of its flags, no sensor of the station gave a temperature."""
    first, last = (
        round((time - span.series.start) / span.series.step) for time in (episode.start, episode.end)
    )
    verdicts = span.verdicts.rows(max(first, 0), last + 1)
    is_out = (np.isin(verdicts.reason, OBVIOUS) | (verdicts.flag == Flag.MISSING)).all(axis=1)
    flagged = verdicts.refused[:, episode.sensor]
    return episode.reason in OBVIOUS and bool(2 * is_out[flagged].sum() > flagged.sum())


def widened(record: Record, since: datetime, until: datetime) -> tuple[datetime, datetime]:
    """Grow the period until no episode lies across or close to either end."""
    gap = joining_gap(record.step)
    while True:
        near = Episode.singles.filter(sensor__in=record.sensors, end__gte=since - gap, start__lte=until + gap)
        ends = near.aggregate(first=Min("start", default=since), last=Max("end", default=until))
        if ends["first"] >= since and ends["last"] <= until:
            return since, until
        since, until = min(since, ends["first"]), max(until, ends["last"])


def mean_error(episode: detection.Episode, results: SensorResults) -> float:
    """°C, over its suspected readings. One that was left as its own estimate counts for its doubt."""
    first, stop = results.rows.seconds.searchsorted([episode.start, episode.end + 1]).tolist()
    verdicts = results.verdicts.rows(first, stop)
    errors = np.abs(results.rows.raw[first:stop] - verdicts.estimate)
    errors = np.where(errors < SAME, verdicts.estimate_sd, errors)
    errors[(verdicts.reason == Reason.SENTINEL) | ~np.isfinite(errors)] = NOMINAL_SIZE
    errors = errors[verdicts.suspected]
    return float(np.maximum(errors, NOMINAL_SIZE).sum() / max(len(errors), 1))


def to_row(episode: detection.Episode, station: Station, record: Record, error: float = 0.0) -> Episode:
    """`error` is its mean_error, for which its size stands in."""
    step = record.sensors[episode.sensor].step or record.step
    is_open = record.stamps[1] - episode.end < max(LULLS.get(episode.reason, USUAL_LULL), step)
    size = None if math.isnan(episode.size) else round(episode.size, 2)
    # Among its neighbours, a lone logger goes by its station's name.
    is_lone = episode.is_by_neighbours and len(record.sensors) == 1
    names = [station.name] if is_lone else [sensor.code for sensor in record.sensors]
    return Episode(
        sensor=record.sensors[episode.sensor],
        partner=None if episode.partner is None else record.sensors[episode.partner],
        start=from_seconds(episode.start),
        end=from_seconds(episode.end),
        kind=episode.reason.name.lower(),
        size=size,
        confidence=round(episode.confidence, 3),
        readings=episode.readings,
        consequence=(error or max(abs(size or 0), NOMINAL_SIZE)) * episode.readings * step / HOUR,
        is_open=is_open,
        is_question=episode.is_question,
        explanation=explain(episode, names, station.zone, is_open),
    )
