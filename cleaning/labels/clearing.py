"""Calling part of an episode good, without vouching for any other fault that lies in it."""

from datetime import datetime

import numpy as np

from cleaning.dbn.interface import Reason
from cleaning.labels.reviews import SECOND, Period, merged, on_readings, without
from cleaning.models import Episode, Label
from cleaning.pipeline.label_kinds import DISAGREE
from cleaning.results.episode_verdicts import SETTLED_SHARE
from cleaning.results.judgements import judgements_of
from cleaning.results.reading import own_results
from stations.clock import from_seconds
from stations.models import Sensor

GROSS_JUMP = 5.0  # °C


def clearing(episode: Episode, period: Period) -> list[Label]:
    """A label for each sensor, since what lies in the way differs between them."""
    labels = []
    for sensor, periods in _shown(episode, period).items():
        holes = merged([*_labelled_bad(sensor, period), *_stray_spikes(episode, sensor)], SECOND)
        parts = (on_readings(part, sensor) for whole in periods for part in without(whole, holes))
        labels += [Label(sensor=sensor, start=a, end=b, grade=Label.Grade.GOOD) for a, b in parts if a <= b]
    return labels


def _shown(episode: Episode, period: Period) -> dict[Sensor, list[Period]]:
    """A partner is in a swap only during its own episode of it, and has no part in a copy."""
    if episode.partner is None or episode.kind == "copy":
        return {episode.sensor: [period]}
    theirs = Episode.singles.filter(sensor=episode.partner, start__lte=period.end, end__gte=period.start)
    if episode.kind == DISAGREE:
        shared = without(
            period, [Period(one.start, one.end) for one in theirs if not one.is_twin_of(episode)]
        )
    else:
        twins = (one for one in theirs if one.is_twin_of(episode))
        shared = [Period(max(one.start, period.start), min(one.end, period.end)) for one in twins]
    return {episode.sensor: [period], episode.partner: shared}


def _labelled_bad(sensor: Sensor, period: Period) -> list[tuple[datetime, datetime]]:
    return [
        (label.start, label.end)
        for label in judgements_of(sensor.station_id, *period).labels
        if sensor.pk in (label.sensor_id, label.partner_id) and label.grade in Label.FAULTY
    ]


def _stray_spikes(episode: Episode, sensor: Sensor) -> list[tuple[datetime, datetime]]:
    """A long episode takes in the few spikes that interrupt it, and its sentence does not mention them."""
    results = own_results([sensor], episode.start, episode.end).of(0)
    # One inside a lasting fault bears that fault's name, and shows only as a jump in the error.
    errors = np.pad(results.rows.raw - results.verdicts.estimate, 1, constant_values=np.nan)
    up, down = errors[1:-1] - errors[:-2], errors[1:-1] - errors[2:]
    is_spike = (np.minimum(up, down) > GROSS_JUMP) | (np.maximum(up, down) < -GROSS_JUMP)
    is_spike |= results.verdicts.reason == Reason.SPIKE
    spikes = results.rows.seconds[results.verdicts.suspected & is_spike]
    is_stray = episode.kind != "spike" and len(spikes) < (1 - SETTLED_SHARE) * len(results.rows.seconds)
    return [(moment, moment) for moment in map(from_seconds, spikes.tolist()) if is_stray]
